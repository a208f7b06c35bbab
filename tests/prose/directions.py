"""Check a direction and its size: "Ca was higher for Da than for Db (difference 2.1 at 4, ...)"."""

import re

import numpy as np

from .huber import check_centre_word, is_withheld
from .reading import Rules, shows

_MEASURED = r"(the mean|Huber's centre|C[abc])"
_COMPARISON = r"was (higher|lower) for <L> than for <L>"
_UPWARDS = ("higher", "rose", "above", "positive", ">")

# Each check sets `claim`: the channel, the word for the direction, and the true curve.
CLAUSES = Rules()


def _channel(reader, measured):
    if measured in ("the mean", "Huber's centre"):
        check_centre_word(reader, measured)
        measured = None
    if measured is None:
        (measured,) = reader.truth.channels
    assert measured in reader.truth.channels
    return measured


@CLAUSES(rf"{_MEASURED} {_COMPARISON}")
def _levels(reader, measured, word, first, second):
    channel = _channel(reader, measured)
    reader.claim = channel, word, reader.truth.difference(channel, first, second)
    reader.factor = reader.truth.factor_of(first)


@CLAUSES(rf"{_MEASURED} (rose|fell) with Age")
def _slope(reader, measured, word):
    channel = _channel(reader, measured)
    reader.claim = channel, word, reader.truth.slope(channel)


@CLAUSES(rf"the slope of {_MEASURED} on Age {_COMPARISON}")
def _slopes(reader, measured, word, first, second):
    channel, slope = _channel(reader, measured), reader.truth.slope
    reader.claim = channel, word, slope(channel, first) - slope(channel, second)


@CLAUSES(rf"the difference <L> minus <L> in (C[abc]) {_COMPARISON}")
def _interaction(reader, first, second, channel, word, one, other):
    at_one, at_other = (reader.truth.difference(channel, first, second, at) for at in (one, other))
    reader.claim = channel, word, at_one - at_other


@CLAUSES(r"(mean|Huber's centre of) (C[abc]) was (above|below) <N>")
def _mean(reader, centre, channel, word, null):
    check_centre_word(reader, centre)
    assert float(null) == reader.options["null_value"]
    reader.claim = channel, word, reader.truth.mean(channel) - float(null)


@CLAUSES(r"the coefficient of (Age|I\(Age \*\* 2\)) was (positive|negative) in (C[abc])")
def _coefficient(reader, name, word, channel):
    reader.claim = channel, word, reader.truth.coefficients(channel)[1 if name == "Age" else 2]


@CLAUSES(r", (averaged over \w+|at the average Age)")
def check_setting(reader, setting):
    """The other variable must interact with the hypothesis's."""
    other = setting.split()[-1]
    assert other != reader.name
    assert any(":" in name and other in name for name in reader.tests)


_SIZED = re.compile(
    r"(in part of it )?(.+?) \((?:difference|slope|estimate) ([^ ,)]+)"
    r"(?: at (?:Axis = )?([^ ,)]+))?(?:, CI (?:(\S+) to ([^)]+)|unbounded))?\)(?:, | and |$)"
)


def check_sized(reader, text, *, is_widest=False):
    """Check each of some clauses with sizes, in the reader's region."""
    while text:
        match = _SIZED.match(text)
        assert match, text
        in_part, clause, size, position, lower, upper = match.groups()
        text = text[match.end() :]
        reader.factor = None
        CLAUSES.read(reader, clause)
        channel, word, curve = reader.claim
        (place,) = reader.places if position is None else [reader.truth.place(position)]
        assert place in reader.places
        assert shows(size, curve[place]), curve[place]
        agrees = (curve > 0) == (word in _UPWARDS)
        assert agrees[place]
        if is_widest:
            sizes = np.abs(curve)
            if reader.factor and reader.study.kind != "post hoc":
                sizes = reader.truth.spread(channel, reader.factor)
            assert np.isclose(abs(curve[place]), sizes[reader.places].max(), rtol=1e-6, atol=0)
        else:
            assert agrees[reader.places].all() == (not in_part)
            assert (", CI " in match[0]) != is_withheld(reader)
            _check_limits(reader, channel, place, curve[place], lower or "-inf", upper or "inf")


def _check_limits(reader, channel, place, estimate, lower, upper):
    """The limits must be those of the band's row that has this estimate."""
    is_joint = reader.study.kind == "post hoc" and reader.fitted.correction_ != "none"
    owner = reader.fitted if is_joint else reader.test
    band = reader.once(("band", id(owner)), lambda: owner.confidence_band().to_frame())
    rows = band[band["position"] == reader.study.positions[place]]
    rows = rows[["estimate", "lower", "upper"]] - reader.options.get("null_value", 0)
    row = rows.iloc[(rows["estimate"] - estimate).abs().argmin()]
    assert np.isclose(row["estimate"], estimate, rtol=1e-6, atol=0)
    assert shows(lower, row["lower"])
    assert shows(upper, row["upper"])


_SHORT = re.compile(r"(.+) ([<>]) (\S+?)(?: in (C[abc]))?")


def short_claim(reader, text):
    """Return the true curve of a direction such as "Da > Db in Ca", and whether it should rise."""
    left, sign, right, channel = _SHORT.fullmatch(text).groups()
    channel, truth = _channel(reader, channel), reader.truth
    levels = re.findall(r"\b[DSK][a-d]\b", f"{left} {right}")
    if left in ("mean", "Huber's centre"):
        check_centre_word(reader, left)
        curve = truth.mean(channel) - float(right)
    elif left.startswith("coefficient of"):
        curve = truth.coefficients(channel)[1 if left == "coefficient of Age" else 2]
    elif left == "slope of Age":
        curve = truth.slope(channel)
    elif left.endswith(":Age"):
        curve = truth.slope(channel, levels[0]) - truth.slope(channel, levels[1])
    elif len(levels) == 2:
        curve = truth.difference(channel, *levels)
    else:
        at_one, at_other = (truth.difference(channel, *levels[:2], at) for at in levels[2:])
        curve = at_one - at_other
    return curve, sign == ">"


def check_directions(reader, text, places):
    """Check "Da > Db in Ca and Cb, ..." to hold somewhere among the places."""
    pieces = re.split(r"(?:, | and )(?!C[abc]\b)", re.sub(r" and \d+ more$", "", text))
    for piece in pieces:
        direction, _, channels = piece.partition(" in ")
        for channel in re.findall("C[abc]", channels) or reader.truth.channels:
            curve, rises = short_claim(reader, f"{direction} in {channel}")
            assert ((curve[places] > 0) == rises).any()
