"""Cautions and notes as a paper states them: the facts, without the advice to the analyst."""

import re
from collections.abc import Iterable

# Advice follows the facts, as sentences of its own or a last clause. These words open it.
_VERBS = (
    "Add|Check|Choose|Compare|Consider|Drop|Fit|Give|Leave|Look|Lower|Pass|Quote|Raise|Refit|"
    "Remove|Report|Run|See|Set|Transform|Try|Use"
)
_OPENERS = "If these are|If they are|That takes|It takes|A transformation"
_ADVICE = re.compile(
    rf"\. (?:{_VERBS}|{_OPENERS}) (?:[a-z]|\w+GLHT|Wilks).*|; (?:check the|quote Wilks).*",
    re.DOTALL,
)


def without_advice(text: str) -> str:
    """Return the sentences of a caution or note that state facts."""
    return _ADVICE.sub(".", text)


def limitations_text(cautions: Iterable[str]) -> str:
    """Return the facts of the cautions, each once, as the last sentences of a paragraph."""
    facts = list(dict.fromkeys(without_advice(caution) for caution in cautions))
    if not facts:
        return ""
    opening = "One limitation applies." if len(facts) == 1 else "These limitations apply."
    return " ".join([opening, *facts])
