"""Negative positions as R writes them: ``make.names`` turns -100 into "X.100", and 50 into "X50".

Such labels fall into two runs, whose patterns differ by a point. The point could also be a decimal
point, a plus or R's mark of a repeat, so it is read as a minus only where the order proves it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from .doubts import Doubt, Doubts
from .numbers import to_number
from .patterns import HeaderPattern, Run, Runs, match_patterns

_NEGATIVE = "X."  # what R puts for the minus sign at the start of a name


class _Twins(NamedTuple):
    """The patterns of a run, and of the run that has a point before its numbers."""

    plain: HeaderPattern
    pointed: HeaderPattern


def with_minus_signs(runs: Runs, labels: Sequence[Any], *, need_proof: bool = True) -> Runs:
    """Join each run such as "X.100", "X.50" to its "X0", "X50", with negative numbers.

    Without `need_proof`, that is done in whatever order they stand.
    """
    joined = dict(runs)
    for plain, pointed in _twins(runs, labels):
        if not need_proof or _order_proves_minus(runs[plain], runs[pointed]):
            joined[plain] = _join(runs[plain], joined.pop(pointed), "-")
    return joined


def check_no_hidden_minus(labels: Sequence[Any], places: Iterable[int], advice: str) -> None:
    """Refuse positions, the labels at `places`, that may have lost a minus sign in R."""
    runs = with_minus_signs(match_patterns(labels), labels)
    places = set(places)
    doubtful = [
        runs[pointed]
        for plain, pointed in _twins(runs, labels)
        if not places.isdisjoint([*runs[plain], *runs[pointed]])
    ]
    doubtful += [
        run
        for pattern, run in runs.items()
        if set(run) == places and _may_all_be_negative(pattern, run) and _direction(run) < 0
    ]
    if doubtful:
        raise ValueError(
            f"The point in {labels[min(doubtful[0])]!r} may be a minus sign, as R writes it, but "
            f"the order of the positions does not prove that. {advice} In R, "
            "read.csv(check.names = FALSE) keeps the signs."
        )


def doubt_all_negative(runs: Runs, labels: Sequence[Any]) -> Doubts:
    """Doubt a lone run such as "X.10", "X.20", which may be depths of -10 and -20."""
    pattern, run = next(iter(runs.items()))
    if len(runs) > 1 or not _may_all_be_negative(pattern, run) or _count_from_one(run):
        return ()
    fact = f"The point in {labels[min(run)]!r} is not read as a minus sign, which R writes so."
    return (Doubt(fact, "Pass the numbers as positions=, with their signs."),)


def _may_all_be_negative(pattern: HeaderPattern, run: Run) -> bool:
    """Tell "X.30" and "X.20" from a variable X at "X.0" and "X.10": R writes no minus zero."""
    if pattern.prefix != _NEGATIVE or not all(map(_is_unsigned, run.values())):
        return False
    return all(to_number(written, ".") for written in run.values())


def _count_from_one(run: Run) -> bool:
    return set(run.values()) == {str(number + 1) for number in range(len(run))}


def _twins(runs: Runs, labels: Sequence[Any]) -> Iterator[_Twins]:
    for plain, plain_run in runs.items():
        pointed = replace(plain, prefix=f"{plain.prefix}.")
        if not plain.prefix or pointed not in runs:
            continue
        are_numbers = all(map(_is_unsigned, [*plain_run.values(), *runs[pointed].values()]))
        has_bare_label = any(isinstance(label, str) and label == plain.prefix for label in labels)
        if are_numbers and not (has_bare_label and _may_be_repeats(plain_run, runs[pointed])):
            yield _Twins(plain, pointed)


def _is_unsigned(written: Any) -> bool:
    return isinstance(written, str) and written[0].isdigit() and to_number(written, ".") is not None


def _may_be_repeats(plain: Run, pointed: Run) -> bool:
    """Tell whether "X.1" and "X.2" may repeat a label "X", as R's names for empty headers do."""
    fall_into_the_run = pointed[min(pointed)] != "1" and max(pointed) + 1 == min(plain)
    return _count_from_one(pointed) and not fall_into_the_run


def _join(plain: Run, pointed: Run, mark: str) -> Run:
    """Return one run from left to right, in which `mark` stands for the point."""
    marked = {place: f"{mark}{written}" for place, written in pointed.items()}
    return dict(sorted((plain | marked).items()))


def _order_proves_minus(plain: Run, pointed: Run) -> bool:
    """Tell whether the positions are in order with minus signs, and in no other likely reading."""
    as_negative = _direction(_join(plain, pointed, "-"))
    # "X.10", "X.5", "X0" rise to zero; nobody writes +10, +5, 0.
    fits_plus = as_negative < 0 and _direction(_join(plain, pointed, "")) != 0
    fits_fractions = _may_be_decimals(pointed) and _direction(_join(plain, pointed, ".")) != 0
    return as_negative != 0 and not fits_plus and not fits_fractions


def _may_be_decimals(pointed: Run) -> bool:
    """Tell whether digits may be those of .25 and .5, or of .25 and .50; .100 and .50 are not."""
    digits = list(pointed.values())
    have_one_length = len(set(map(len, digits))) == 1
    end_in_zero = any(text.endswith("0") for text in digits)
    return all(map(str.isdigit, digits)) and (have_one_length or not end_in_zero)


def _direction(run: Run) -> int:
    """Return 1 if the numbers rise throughout, -1 if they fall throughout, and else 0."""
    neighbours = list(pairwise(to_number(written, ".") or 0 for written in run.values()))
    if all(left < right for left, right in neighbours):
        return 1
    return -1 if all(left > right for left, right in neighbours) else 0
