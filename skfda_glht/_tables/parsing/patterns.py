"""Group the labels that differ in one number or time alone, such as "knee_0" and "knee_25".

A label is a header or a cell, and its place is its index among the labels. The text that a group
shares is its `HeaderPattern`, and its numbers or times are its `Run`.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from skfda_glht._tables.parsing.times.kinds import Moment
from skfda_glht._tables.parsing.times.moments import find_moment
from skfda_glht._tables.tidying.frame import is_unnamed

from .numbers import normalise
from .vocabulary import marks_a_channel

_NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d+)*|^[.,]\d+)(?:[eE][-+]?\d+)?)")
_PLURAL_UNIT = re.compile(r"^(sec|second|min|minute|hr|hour|day|wk|week|month|yr|year)s$")

# Numbers below this have too few digits to be dates such as 202403 or 20240301.
_TOO_SMALL_FOR_A_DATE = 100_000

# Labels that could be something else count as times once they show so many values of `Moment.form`.
_LEAST_FORMS = 2
_LEAST_MONTH_NAMES = 3

Run = dict[int, Any]  # by place, the number as written, or a Moment
_Labels = dict[int, Any]  # by place

# A label cut at its numbers, which stand at the odd indices, the slots: "ch8_t0" is
# ["ch", "8", "_t", "0", ""].
_Pieces = list[Any]


@dataclass(frozen=True)
class HeaderPattern:
    """The text before and after the number or time that a run of labels shares."""

    prefix: str
    suffix: str
    variable: str | None = None  # if the labels are pairs (variable, position)

    @property
    def lead(self) -> str:
        """All that stands before the number or time."""
        return self.prefix if self.variable is None else f"{self.variable} {self.prefix}"


Runs = dict[HeaderPattern, Run]


def match_patterns(labels: Sequence[Any]) -> dict[HeaderPattern, Run]:
    """Group labels that differ in one number or time alone; leave out those that have neither.

    A pair (variable, position) is grouped by its position, under the variable's name.
    """
    if _are_small_numbers(labels):
        return {HeaderPattern("", ""): dict(enumerate(labels))}

    runs: dict[HeaderPattern, Run] = {}
    for variable, variable_labels in _split_by_variable(labels).items():
        time_runs = _match_times(variable_labels)
        number_runs = _match_numbers(_labels_outside(variable_labels, time_runs))
        for pattern, run in [*time_runs.items(), *number_runs.items()]:
            full_pattern = HeaderPattern(pattern.prefix, pattern.suffix, variable)
            # Where times and numbers have the same pattern, the longer run has it.
            if full_pattern not in runs or len(run) > len(runs[full_pattern]):
                runs[full_pattern] = run
    return runs


def _are_small_numbers(labels: Sequence[Any]) -> bool:
    """Tell whether the labels are all ints or all floats, with no NaN and no possible date."""
    types = set(map(type, labels))
    if types not in ({int}, {float}):
        return False
    return all(abs(label) < _TOO_SMALL_FOR_A_DATE for label in labels)


def _split_by_variable(labels: Sequence[Any]) -> dict[str | None, _Labels]:
    """Put the position of a pair ("knee", 25) under "knee", and any other label under None."""
    by_variable: dict[str | None, _Labels] = defaultdict(dict)
    for place, label in enumerate(labels):
        if isinstance(label, tuple) and len(label) == 2:
            variable, position = label
            by_variable[str(variable)][place] = position
        else:
            by_variable[None][place] = label
    return by_variable


def _labels_outside(labels: _Labels, runs: dict[HeaderPattern, Run]) -> _Labels:
    taken = {place for run in runs.values() for place in run}
    return {place: label for place, label in labels.items() if place not in taken}


def _is_real_and_not_nan(label: Any) -> bool:
    return isinstance(label, Real) and label == label


def _match_times(labels: _Labels) -> dict[HeaderPattern, Run]:
    """Return the runs of labels that are times, and cannot as well be something else."""
    candidates = _group_possible_times(labels)
    if not candidates:
        return {}
    untimed = {
        place: label
        for place, label in _labels_outside(labels, candidates).items()
        if isinstance(label, str) or _is_real_and_not_nan(label)
    }
    untimed_skeletons = {_skeleton(label) for label in untimed.values()}

    runs = {}
    for pattern, run in candidates.items():
        # "1:20" and "1:40" are no times beside "1:80".
        written = [labels[place] for place in run if isinstance(labels[place], str | Real)]
        look_like_untimed = any(_skeleton(label) in untimed_skeletons for label in written)
        if look_like_untimed or not _show_enough_forms(run) or _are_seasons(run):
            continue
        are_durations = all(moment.kind == "duration" for moment in run.values())
        if are_durations and not pattern.prefix:
            # Zero needs no unit, as in "0", "30 min", "1 h".
            zeros = [place for place, label in untimed.items() if label in (0, "0")]
            run |= dict.fromkeys(zeros, Moment("duration", text="0"))
        runs[pattern] = dict(sorted(run.items()))
    return runs


def _group_possible_times(labels: _Labels) -> dict[HeaderPattern, Run]:
    """Group the labels that may be times by the text around them, whatever its case and blanks.

    A group's pattern is as its first label writes it.
    """
    first_spelling: dict[tuple[str, str], HeaderPattern] = {}
    runs: dict[HeaderPattern, Run] = defaultdict(dict)
    for place, label in labels.items():
        time = find_moment(label)
        if time is None:
            continue
        folded = (time.prefix.strip().casefold(), time.suffix.strip().casefold())
        pattern = first_spelling.setdefault(folded, HeaderPattern(time.prefix, time.suffix))
        runs[pattern][place] = time.moment
    return runs


def _skeleton(label: Any) -> str:
    """Return a label in lower case with 0 for each run of digits; any number is "0"."""
    if not isinstance(label, str):
        return "0"
    return re.sub(r"\d+", "0", label.casefold())


def _show_enough_forms(run: Run) -> bool:
    """Tell whether one of the moments is surely a time, or they differ enough in their `form`."""
    forms = {moment.form for moment in run.values()}
    if None in forms:
        return True
    are_months = all(moment.kind == "month" for moment in run.values())
    return len(forms) >= (_LEAST_MONTH_NAMES if are_months else _LEAST_FORMS)


def _are_seasons(run: Run) -> bool:
    """Tell "2009-10" and "2010-11", which are pairs of years, from months."""
    return len(run) > 1 and all(map(_may_be_season, run.values()))


def _may_be_season(moment: Moment) -> bool:
    """Tell whether a moment is a month whose number is the next year's last two digits."""
    if not moment.readings:
        return False
    year, month, day = moment.readings[0]
    return year is not None and month == (year + 1) % 100 and day == 1


def _match_numbers(labels: _Labels) -> dict[HeaderPattern, Run]:
    """Return the runs of labels that hold a number. Any further numbers are part of the pattern."""
    runs: dict[HeaderPattern, Run] = {}
    for pieces_by_place in _group_by_words(labels):
        group = list(pieces_by_place.values())
        position_slot = _position_slot(group)
        other_slots = [slot for slot in _slots(group[0]) if slot != position_slot]
        hyphen_joins = _hyphen_joins(group, position_slot)

        first_spelling: dict[tuple[str, ...], HeaderPattern] = {}
        for place, pieces in pieces_by_place.items():
            prefix = "".join(pieces[:position_slot])
            suffix = "".join(pieces[position_slot + 1 :])
            other_numbers = tuple(pieces[slot] for slot in other_slots)
            pattern = first_spelling.setdefault(other_numbers, HeaderPattern(prefix, suffix))
            position = pieces[position_slot]
            if hyphen_joins:
                position = position.removeprefix("-")
            runs.setdefault(pattern, {})[place] = position
    return runs


def _group_by_words(labels: _Labels) -> list[dict[int, _Pieces]]:
    """Cut the labels at their numbers, and group those that have the same words between them.

    Case, blanks and the plural of a unit make no difference: "1 day" goes with "2 Days".
    """
    groups: dict[tuple[str, ...], dict[int, _Pieces]] = defaultdict(dict)
    for place, label in labels.items():
        if not isinstance(label, bool | np.timedelta64) and _is_real_and_not_nan(label):
            groups["", ""][place] = ["", label, ""]
        elif isinstance(label, str) and not is_unnamed(label):
            pieces = _NUMBER.split(normalise(label))
            if len(pieces) > 1:
                words = [_PLURAL_UNIT.sub(r"\1", text.strip().casefold()) for text in pieces[::2]]
                groups[tuple(words)][place] = pieces
    return list(groups.values())


def _slots(pieces: _Pieces) -> range:
    return range(1, len(pieces), 2)


def _position_slot(group: list[_Pieces]) -> int:
    """Return the slot that holds the position: that with most values, and of equals the last."""
    first_label = group[0]
    slots = list(reversed(_slots(first_label)))
    n_values = {slot: len({pieces[slot] for pieces in group}) for slot in slots}
    # The 8 of "ch8_t0" numbers a channel, even if there are more channels than positions.
    likely_slots = [
        slot for slot in slots if n_values[slot] > 1 and not marks_a_channel(first_label[slot - 1])
    ]
    return max(likely_slots or slots, key=lambda slot: n_values[slot])


def _hyphen_joins(group: list[_Pieces], slot: int) -> bool:
    """Tell whether every label has a hyphen after a letter or a digit, which is no minus sign."""
    text_before = group[0][slot - 1]
    follows_letter = text_before[-1:].isalpha()
    follows_number = slot > 1 and not text_before
    if not (follows_letter or follows_number):
        return False
    return all(pieces[slot].startswith("-") for pieces in group)
