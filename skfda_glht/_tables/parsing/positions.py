"""Positions written as text, such as "t10", "900 nm", "knee_25" or "22:30"."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats, Indices
from skfda_glht._tables.tidying.frame import is_unnamed

from .notation import Notation
from .numbers import find_decimal, normalise, to_number
from .times.elapsed import elapsed
from .times.moments import Moment, find_moment, from_format
from .vocabulary import marks_a_channel

_NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d+)*|^[.,]\d+)(?:[eE][-+]?\d+)?)")
_PLURAL = re.compile(r"^(sec|second|min|minute|hr|hour|day|wk|week|month|yr|year)s$")
_CYCLES = (7, 12, 24, 52, 53, 60, 360, 365, 366, 2400)

Run = dict[int, Any]  # by place, the number as written, or a Moment


@dataclass(frozen=True)
class Pattern:
    """The text around the number that a run of headers shares."""

    prefix: str
    suffix: str


@dataclass(frozen=True, eq=False)
class Axis:
    """Positions in the table's order; `time_unit` is set if they were written as times."""

    points: Floats
    pattern: Pattern = Pattern("", "")
    time_unit: str | None = None

    def name(self, title: Any = None) -> str | None:
        """Name the axis after its column or prefix, and its unit."""
        parts = (self.pattern.prefix, self.pattern.suffix)
        prefix, unit = (text.strip(" _-.:=()[]") for text in parts)
        name = prefix if title is None else str(title)
        if self.time_unit is not None:
            name = re.sub(r" *[(\[].*", "", name)  # a unit in the title no longer holds
            return f"{name or 'time'} ({self.time_unit})"
        return f"{name} ({unit})" if name and unit and unit not in name else name or unit or None


def match_patterns(labels: Sequence[Any]) -> dict[Pattern, Run]:
    """Group labels that differ in one number or time alone.

    A pair (variable, position) is grouped by its position, under the variable's name.
    """
    if set(map(type, labels)) in ({int}, {float}) and all(abs(x) < 1e5 for x in labels):
        return {Pattern("", ""): dict(enumerate(labels))}  # too small for 20240301, and no NaN
    variables: dict[Any, Run] = defaultdict(dict)
    for place, label in enumerate(labels):
        paired = isinstance(label, tuple) and len(label) == 2
        variables[f"{label[0]} " if paired else ""][place] = label[1] if paired else label
    patterns: dict[Pattern, Run] = {}
    for variable, own in variables.items():
        times = _match_times(own)
        timed = {place for run in times.values() for place in run}
        numbers = _match_numbers({place: own[place] for place in own if place not in timed})
        for pattern, run in [*times.items(), *numbers.items()]:
            kept = patterns.setdefault(Pattern(variable + pattern.prefix, pattern.suffix), run)
            if len(run) > len(kept):
                patterns[Pattern(variable + pattern.prefix, pattern.suffix)] = run
    return patterns


def longest_run(labels: Sequence[Any]) -> tuple[Pattern, Run]:
    """Return the pattern that most labels have, and those labels."""
    runs = match_patterns(labels).items()
    return max(runs, key=lambda item: len(item[1]), default=(Pattern("", ""), {}))


def count_header_rows(cells: Sequence[Any]) -> int:
    """Count the cells above the first position."""
    return min(longest_run(cells)[1], default=len(cells))


def is_timed(run: Run) -> bool:
    """Tell whether a run holds times."""
    return isinstance(next(iter(run.values()), None), Moment)


def _skeleton(label: Any) -> str:
    return re.sub(r"\d+", "0", label.casefold()) if isinstance(label, str) else "0"


def _match_times(labels: Run) -> dict[Pattern, Run]:
    groups: dict[tuple[str, str], tuple[Pattern, Run]] = {}
    for place, label in labels.items():
        if found := find_moment(label):
            prefix, moment, suffix = found
            key = (prefix.strip().casefold(), suffix.strip().casefold())
            groups.setdefault(key, (Pattern(prefix, suffix), {}))[1][place] = moment
    if not groups:
        return {}
    timed = {place for _, run in groups.values() for place in run}
    others = {p: label for p, label in labels.items() if p not in timed and _has_number(label)}
    # "1:20" and "1:40" are no times beside "1:80".
    rivals = {_skeleton(label) for label in others.values()}
    patterns = {}
    for pattern, run in groups.values():
        forms = {moment.form for moment in run.values()}
        kinds = {moment.kind for moment in run.values()}
        enough = None in forms or len(forms) > (2 if kinds == {"month"} else 1)
        written = {_skeleton(labels[p]) for p in run if isinstance(labels[p], str | Real)}
        if enough and not written & rivals and not _are_seasons(run):
            if kinds == {"duration"} and not pattern.prefix:  # zero needs no unit
                zeros = [p for p, label in others.items() if label in (0, "0")]
                run |= dict.fromkeys(zeros, Moment("duration", text="0"))
            patterns[pattern] = dict(sorted(run.items()))
    return patterns


def _has_number(label: Any) -> bool:
    return isinstance(label, str) or (isinstance(label, Real) and label == label)


def _are_seasons(run: Run) -> bool:
    """Tell "2009-10" and "2010-11", which are pairs of years, from months."""
    days = [moment.days[0] if moment.days else (None, 0, 0) for moment in run.values()]
    return len(days) > 1 and all(y and (m, d) == ((y + 1) % 100, 1) for y, m, d in days)


def _match_numbers(labels: Run) -> dict[Pattern, Run]:
    by_text: dict[tuple[str, ...], dict[int, list[Any]]] = defaultdict(dict)
    for place, label in labels.items():
        if (
            isinstance(label, Real)
            and not isinstance(label, bool | np.timedelta64)
            and label == label
        ):
            by_text["", ""][place] = ["", label, ""]
        elif isinstance(label, str) and not is_unnamed(label):
            parts = _NUMBER.split(normalise(label))
            if len(parts) > 1:
                texts = (_PLURAL.sub(r"\1", text.strip().casefold()) for text in parts[::2])
                by_text[tuple(texts)][place] = parts

    patterns: dict[Pattern, Run] = {}
    for members in by_text.values():
        first = next(iter(members.values()))
        slots = range(1, len(first), 2)
        counts = {i: len({parts[i] for parts in members.values()}) for i in reversed(slots)}
        # The 8 of "ch8_t0" numbers a channel, even if there are more channels than positions.
        likely = [i for i in counts if counts[i] > 1 and not marks_a_channel(first[i - 1])]
        slot = max(likely or counts, key=counts.__getitem__)
        # A hyphen that every label has after a letter or a digit joins; it is no minus sign.
        follows = first[slot - 1][-1:].isalpha() or (slot > 1 and not first[slot - 1])
        joins = follows and all(parts[slot][0] == "-" for parts in members.values())
        names: dict[tuple[str, ...], Pattern] = {}
        for place, parts in members.items():
            pattern = Pattern("".join(parts[:slot]), "".join(parts[slot + 1 :]))
            pattern = names.setdefault(tuple(parts[i] for i in slots if i != slot), pattern)
            patterns.setdefault(pattern, {})[place] = parts[slot][1:] if joins else parts[slot]
    return patterns


def read_written(numbers: Sequence[Any], decimal: str | None) -> list[float | None]:
    """Return the numbers that `match_patterns` found; None for one that is malformed."""
    mark = find_decimal(numbers, decimal)
    return [to_number(number, mark) for number in numbers]


def with_format(cells: Sequence[Any], time_format: str | None) -> list[Any]:
    """Replace the cells that fit the caller's format by their times."""
    if time_format is None:
        return list(cells)
    return [from_format(cell, time_format) or cell for cell in cells]


def read_positions(
    cells: Sequence[Any],
    notation: Notation,
    locate: Callable[[int], str],
    *,
    title: Any = None,
    codes: Indices | None = None,
    curves: list[Indices] | None = None,
    aligned: bool = True,
) -> Axis:
    """Read cells that must all be positions in one pattern; `elapsed` explains the options."""
    time_format = notation.time_format
    if time_format is None and re.search(r"(?<![\w:])m+(in)?:s+(ec)?\b", str(title), re.IGNORECASE):
        time_format = "%M:%S"
    pattern, run = longest_run(with_format(cells, time_format))
    if notation.time_format is not None and not is_timed(run):
        raise ValueError(f"time_format={time_format!r} does not fit {cells[0]!r}. Correct it.")
    if not is_timed(run):
        numbers = read_written(list(run.values()), notation.decimal)
        run = {p: x for p, x in zip(run, numbers, strict=True) if x is not None and np.isfinite(x)}
    for place, cell in enumerate(cells):
        if place not in run:
            raise ValueError(
                f"The position {cell!r}, at {locate(place)}, is missing or is not a number or a "
                "time in the same form as the others. Correct it, or drop that line. For dates "
                "and times in an unusual form, pass time_format=."
            )
    if is_timed(run):
        points, unit = elapsed(list(run.values()), notation, codes, curves, aligned)
        return Axis(points, pattern, unit)
    points = np.array(list(run.values()), dtype=float)
    return Axis(points if codes is None else points[codes], pattern)


def read_column(
    column: pd.Series,
    notation: Notation,
    owners: Indices,
    aligned: bool,
    locate: Callable[[int], str],
) -> Axis:
    """Read the positions of many curves from one column; `owners` numbers each row's curve."""
    if column.dtype.kind in "fiu" and notation.time_format is None:
        points = column.to_numpy(float, na_value=np.nan)
        if np.isfinite(points).all() and not find_moment(points[0]):
            return Axis(points)
    codes, cells = pd.factorize(column, use_na_sentinel=False)
    order = owners.argsort(kind="stable")
    return read_positions(
        cells.tolist(),
        notation,
        lambda i: locate(int(np.argmax(codes == i))),
        title=column.name,
        codes=codes,
        curves=np.split(order, np.flatnonzero(np.diff(owners[order])) + 1),
        aligned=aligned,
    )


def warn_of_restart(points: Floats, time_unit: str | None = None) -> None:
    """Warn of numbers such as 22, 23, 0, 1, which sorting would tear apart."""
    steps = np.diff(points)
    back = np.flatnonzero(steps < 0)
    if len(points) < 4 or len(back) != 1 or points[-1] >= points[0] or points.min() < 0:
        return
    usual = np.median(np.delete(steps, back))
    # Times have been put in order, except for minutes and seconds that pass the hour.
    for cycle in _CYCLES if time_unit is None else [] if "since" in time_unit else [60]:
        over = steps[back[0]] + cycle
        if points.max() <= cycle and 0 < over <= (3 if cycle in (24, 2400) else 1.001) * usual:
            warn(
                f"The positions start again, from {points[back[0]]:g} to {points[back[0] + 1]:g}, "
                "as hours or months do, but are read as plain numbers and sorted. If they run on, "
                f"add {cycle} to the later ones or pass time_format=, such as '%H'; if not, sort "
                "the table."
            )
            return


def unmangle(headers: Sequence[Any]) -> list[Any]:
    """Undo the ".1", ".2" that pandas appends to repeated headers, and the like of polars."""
    seen: Counter[Any] = Counter()
    restored = []
    for header in headers:
        stem, _, number = header.rpartition(".") if isinstance(header, str) else ("", "", "")
        stem = stem.strip()
        if isinstance(header, str) and (polars := re.fullmatch(r"(.+)_duplicated_\d+", header)):
            stem, number = polars[1].strip(), "1"
        if seen[stem] and number.isdigit() and 0 < int(number) <= seen[stem]:
            header = stem
        seen[header] += 1
        restored.append(header)
    return restored
