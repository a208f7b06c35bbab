"""Which way a row departs from its null value, for tables and for paragraphs."""

from skfda_glht._arguments.labels import label_text
from skfda_glht._phrases import and_list
from skfda_glht._reporting.facts.directions import Direction, Quantity
from skfda_glht._reporting.facts.effects import Carrier, Departure, Leader
from skfda_glht._sample.design.meaning import LevelPair, Meaning

from .centre import centre_words
from .levels import level_in_prose, level_text, with_preposition

_SIGNIFICANT_DIGITS = 12  # of a null value, which is shown as it was typed


def short_direction(direction: Direction, rises: bool, channel: str | None = None) -> str:
    """Return a form for tables, such as "a > b in knee"."""
    sign = ">" if rises else "<"
    pair = direction.pair
    if pair is not None:
        first, second = level_text(pair.first, pair.factor), level_text(pair.second, pair.factor)
        held = _held_text(direction, " = ", ", ")
        text = f"{first} {sign} {second} ({held})" if held else f"{first} {sign} {second}"
    elif direction.slope is not None:
        text = f"slope of {direction.slope} {sign} 0"
    elif direction.quantity == Quantity.PREDICTOR:
        text = f"coefficient of {direction.name} {sign} 0"
    elif direction.quantity == Quantity.MEAN:
        text = f"{centre_words(direction.robust).name} {sign} {null_text(direction.null)}"
    else:
        text = f"{direction.name} {sign} {null_text(direction.null)}"
    return text if channel is None else f"{text} in {channel}"


def carrier_direction(departure: Departure, carrier: Carrier | Leader) -> str:
    """Return a carrier's short direction, with its channel if several were tested."""
    channel = departure.channels[carrier.channel] if len(departure.channels) > 1 else None
    return short_direction(departure.directions[carrier.row], carrier.rises, channel)


def direction_clause(direction: Direction, rises: bool, channel: str | None) -> str:
    """Return a clause such as "knee was lower before treatment than at week 12"."""
    measured = channel or centre_words(direction.robust).definite
    match direction.meaning:
        case Meaning(pairs=(pair,), slopes=()):
            return f"{measured} was {_comparison(pair, rises)}"
        case Meaning(pairs=(), slopes=(predictor,)):
            return f"{measured} {'rose' if rises else 'fell'} with {predictor}"
        case Meaning(pairs=(pair,), slopes=(predictor,)):
            return f"the slope of {measured} on {predictor} was {_comparison(pair, rises)}"
        case Meaning(pairs=(inner, outer), slopes=()):
            first, second = _levels_in_prose(inner)
            where = f" in {channel}" if channel else ""
            return f"the difference {first} minus {second}{where} was {_comparison(outer, rises)}"
    return _named_clause(direction, rises, channel)


def setting_text(direction: Direction) -> str:
    """Say where the other variables stand, as in "averaged over sex"; empty if there are none."""
    meaning = direction.meaning
    if meaning is None:
        return ""
    parts = []
    if meaning.held:
        parts.append(f"where {_held_text(direction, ' was ', ' and ')}")
    if meaning.averaged_over:
        parts.append(f"averaged over {and_list(meaning.averaged_over)}")
    if meaning.at_average_of:
        parts.append(f"at the average {and_list(meaning.at_average_of)}")
    if meaning.at_zero_of:
        parts.append(f"with {and_list(meaning.at_zero_of)} at 0")
    return " and ".join(parts)


def size_name(direction: Direction) -> str:
    """Return what a row's departure is called: "slope", "difference" or "estimate"."""
    if direction.slope is not None:
        return "slope"
    if direction.null != 0 and direction.quantity == Quantity.CONTRAST:
        return "departure"
    if direction.pair is not None or direction.quantity == Quantity.MEAN:
        return "difference"
    return "estimate"


def null_text(null: float | None) -> str:
    """Give a null value that is one number, or else name it."""
    return "the null value" if null is None else f"{null:.{_SIGNIFICANT_DIGITS}g}"


def _named_clause(direction: Direction, rises: bool, channel: str | None) -> str:
    """Word a row that has nothing but its name."""
    state = f"{'above' if rises else 'below'} {null_text(direction.null)}"
    if direction.quantity == Quantity.MEAN and direction.robust:
        of_channel = f" of {channel}" if channel else ""
        return f"Huber's centre{of_channel} was {state}"
    if direction.quantity == Quantity.MEAN:
        return f"mean {channel} was {state}" if channel else f"the mean was {state}"
    if direction.null == 0:
        state = "positive" if rises else "negative"
    if direction.quantity != Quantity.CONTRAST:
        noun = "coefficient of"
    else:
        noun = "contrast" if direction.meaning is None else "interaction"
    text = f"the {noun} {direction.name} was {state}"
    return f"{text} in {channel}" if channel else text


def _comparison(pair: LevelPair, rises: bool) -> str:
    return f"{'higher' if rises else 'lower'} {levels_compared(pair)}"


def levels_compared(pair: LevelPair) -> str:
    """Return "for a than for b", or "before treatment than at week 12"."""
    first, second = map(with_preposition, _levels_in_prose(pair))
    return f"{first} than {second}"


def _levels_in_prose(pair: LevelPair) -> list[str]:
    levels = pair.first, pair.second
    return [level_in_prose(level, pair.factor, within=pair.within) for level in levels]


def _held_text(direction: Direction, verb: str, separator: str) -> str:
    """Return "sex = f" for the factors of which only some levels take part."""
    held = () if direction.meaning is None else direction.meaning.held
    clauses = [f"{factor}{verb}{' or '.join(map(label_text, levels))}" for factor, levels in held]
    return separator.join(clauses)
