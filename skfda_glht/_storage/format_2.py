"""Open pickles of format 2, which held as text what later formats hold as facts.

Those facts can only be read back from the names and sentences that format 2 stored. No other
module reads the package's own words.
"""

import itertools
import re
from typing import Any

_Record = dict[str, Any]

# In format 2, advice followed a caution's facts as sentences of its own or a last clause.
_VERBS = (
    "Add|Check|Choose|Compare|Consider|Drop|Fit|Give|Leave|Look|Lower|Pass|Quote|Raise|Refit|"
    "Remove|Report|Run|See|Set|Transform|Try|Use"
)
_OPENERS = "If these are|If they are|That takes|It takes|A transformation"
_ADVICE = re.compile(
    rf"\. (?:{_VERBS}|{_OPENERS}) (?:[a-z]|\w+GLHT|Wilks).*|; (?:check the|quote Wilks).*",
    re.DOTALL,
)


def upgrade(state: dict[str, Any]) -> dict[str, Any]:
    """Return the state of format 3 for one of format 2, whose records are completed in place."""
    if "_sentence" in state:
        return _upgrade_summary(state)
    for found in _records_in(list(state.values()), seen=set()):
        if found["record"] == "layout" and found.get("coefficients") is not None:
            _complete_regression(found)
        elif found["record"] == "statement" and found.get("place") is not None:
            _complete_comparison(found)
    return state


def _records_in(value: Any, seen: set[int]) -> list[_Record]:
    """List the records in a value, each once."""
    if type(value) in (list, tuple):
        return [found for item in value for found in _records_in(item, seen)]
    if type(value) is not dict or "record" not in value or id(value) in seen:
        return []
    seen.add(id(value))
    return [value, *_records_in(list(value.values()), seen)]


def _upgrade_summary(state: dict[str, Any]) -> dict[str, Any]:
    facts = list(dict.fromkeys(_ADVICE.sub(".", caution) for caution in state["cautions"]))
    upgraded = {**state, "_caution_facts": facts, "_limitations": facts}
    drivers = upgraded.pop("_drivers", None)
    shown = state["_table"]
    if state["_facts"].get("Test", "").startswith("the adaptive "):  # a family
        shown = shown.drop(columns="statistic")
        if drivers is not None:
            shown["driven_by"] = ["all three" if "," in names else names for names in drivers]
    elif "mc_error" in shown and "Test" not in state["_facts"] and "adaptive" in shown.index:
        shown = shown.astype({"statistic": object})
        shown.loc["adaptive", "statistic"] = ""
    return {**upgraded, "_shown_table": shown}


def _complete_comparison(statement: _Record) -> None:
    """Note whether a post hoc comparison is named by its equation."""
    contrast = statement["contrast"]
    contrast["names_are_equations"] = "=" in statement["name"].partition(" | ")[0]


def _complete_regression(layout: _Record) -> None:
    """Recover the differences and plain slopes among a formula's coefficients, by their names."""
    names = layout["coefficients"]
    meaning_of_name = {}
    for factor in layout["design"]["factors"]:
        label = str(factor["name"])
        if label.startswith("C("):
            label = label.removeprefix("C(").removesuffix(")")
        first, *later = factor["levels"]
        for level in later:
            pair = {"factor": label, "first": level, "second": first, "within": factor["within"]}
            meaning = {"pairs": ({"record": "level pair", **pair},)}
            meaning_of_name[f"{factor['name']}[{level} - {first}]"] = meaning

    adjustment = layout.get("adjustment")
    if adjustment is not None:
        adjustment["is_centred"] = any(not _has_a_number(name, adjustment) for name in names)
        entangled = set()
        for inner, outer in itertools.permutations(adjustment["names"], 2):
            if re.search(rf"\(.*(?<!\w){re.escape(inner)}(?!\w)", outer):  # as in I(age**2)
                entangled |= {inner, outer}
        for name in set(adjustment["names"]) - entangled:
            meaning_of_name[name] = {"slopes": (name,)}

    layout["coefficient_facts"] = tuple(
        _coefficient(meaning_of_name.get(name), name, layout["design"]) for name in names
    )


def _has_a_number(coefficient: str, adjustment: _Record) -> bool:
    """Tell whether a numeric predictor is one of a coefficient's factors."""
    parts = f":{coefficient}:"
    return any(f":{name}:" in parts or f":{name}[" in parts for name in adjustment["names"])


def _coefficient(meaning: _Record | None, name: str, design: _Record) -> _Record:
    """Return a coefficient's record, with the size of the smallest level of its factors."""
    sizes = []
    for place, factor in enumerate(design["factors"]):
        if f"{factor['name']}[" in name:
            codes = design["cells"][:, place]
            sizes += [int(design["sizes"][codes == code].sum()) for code in set(codes)]
    return {
        "record": "coefficient",
        "meaning": None if meaning is None else {"record": "meaning", **meaning},
        "fewest": min(sizes, default=None),
    }
