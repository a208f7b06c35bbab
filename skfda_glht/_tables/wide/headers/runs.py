"""Find the runs of headers that could be positions.

A run is a set of headers that differ in one number or time alone, such as "t0", "t5" and "t10".
The text that they share around it is their pattern.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from skfda_glht._tables.parsing.minus_signs import with_minus_signs
from skfda_glht._tables.parsing.numbers import to_number
from skfda_glht._tables.parsing.patterns import Runs, match_patterns
from skfda_glht._tables.parsing.positions import is_timed, longest_run, restore_repeated_headers
from skfda_glht._tables.parsing.times.moments import find_moment
from skfda_glht._tables.parsing.vocabulary import find_electrode, marks_a_position


def as_headers(names: Sequence[Any]) -> pd.Index:
    """Return an index that keeps each name as it is, and makes no levels of pairs."""
    return pd.Index(names, dtype=object, tupleize_cols=False)


def position_runs(headers: Iterable[Any], *, read_numbers: bool = True) -> Runs:
    """Return the runs of headers that are positions: the longest, and those over half as long.

    Without `read_numbers` the caller has other positions, so a doubtful minus sign does not matter.
    """
    labels = restore_times(list(headers))
    runs = with_minus_signs(match_patterns(labels), labels, need_proof=read_numbers)
    longest = max(map(len, runs.values()), default=0)
    return {pattern: run for pattern, run in runs.items() if len(run) > max(1, longest / 2)}


def places_in(runs: Runs) -> list[int]:
    """Return the places of all the headers in the runs, from left to right."""
    return sorted(place for run in runs.values() for place in run)


def restore_times(headers: list[Any]) -> list[Any]:
    """Undo pandas' renaming of a time that comes again on the next day, "08:00.1"."""
    restored = []
    for header, stem in zip(headers, restore_repeated_headers(headers), strict=True):
        was_renamed = stem is not header
        restored.append(stem if was_renamed and _is_surely_a_time(stem) else header)
    return restored


def _is_surely_a_time(header: Any) -> bool:
    located = find_moment(header)
    if located is None:
        return False
    _prefix, moment, _suffix = located
    return moment.form is None


def is_position(cell: Any) -> bool:
    """Tell whether a single cell is a number, a time, or a number marked as in "t10" or "5 nm"."""
    pattern, run = longest_run([cell])
    if not run:
        return False
    is_marked = marks_a_position(pattern.prefix) or marks_a_position(pattern.suffix)
    return is_timed(run) or is_marked or to_number(cell, ".") is not None


def are_electrodes(headers: Iterable[Any], runs: Runs) -> bool:
    """Tell whether the headers read as F3, F4, C3, Cz do, and not as one numbered run."""
    sites = [find_electrode(str(header)) for header in headers]
    in_runs = []
    for run in runs.values():
        for place in run:
            site = sites[place]
            if site is None:
                return False
            in_runs.append(site)
    # In "p1_t0" one number names something and the other runs on.
    if not in_runs or any(len(re.findall(r"\d+", site.string)) > 1 for site in in_runs):
        return False

    # Other headers count only if they are a site and nothing more.
    bare_sites = [site for site in sites if site is not None and site[0] == site.string]
    beside_runs = [site for site in bare_sites if site not in in_runs]
    regions = {site["region"].casefold() for site in in_runs}
    sides = {site["side"] for site in in_runs}
    has_midline = any(site["side"] in ("z", "Z") for site in beside_runs)
    is_usual_pair = sides == {"3", "4"} and in_runs[0]["region"] in ("F", "C", "P")
    return len(regions) > 1 or len(beside_runs) > 1 or has_midline or is_usual_pair
