"""Decide whether the curves of a wide table are its rows or its columns, or ask."""

import re
from typing import Any, Literal

import numpy as np
import pandas as pd

from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.numbers import holds_text, to_number
from skfda_glht._tables.parsing.positions import Pattern, Run, is_timed, longest_run, unmangle
from skfda_glht._tables.parsing.vocabulary import (
    find_electrode,
    is_well,
    marks_a_position,
    marks_a_subject,
    names_a_note,
    names_a_subject,
    names_a_time,
    names_a_visit,
    names_an_axis,
    names_an_id,
)

from .by_columns import without_leftover_index
from .by_rows import position_patterns

Runs = dict[Pattern, Run]
Headers = Literal["positions", "names", "unclear"]
_HOURS_OF_A_DAY = (24, 48, 96)


def orientation(table: pd.DataFrame) -> str:
    """Return "rows" or "columns"."""
    table = without_leftover_index(table)
    runs = position_patterns(list(table.columns))
    headers = judge_headers(table, runs)
    found = _by_times(table, runs, headers) or _by_first_column(table, runs, headers)
    if found == "rows" and runs:
        _check_rows(table, runs, headers)
    return found


def judge_headers(table: pd.DataFrame, runs: Runs) -> Headers:
    """Say whether the numbers in the headers are like positions, or like parts of names."""
    if not runs:
        return "names"
    pattern, run = next(iter(runs.items()))
    if is_timed(run) or marks_a_position(pattern.suffix.strip()):
        return "positions"
    names = [table.columns[place] for own in runs.values() for place in own]
    plate = all(map(is_well, names)) and (len(runs) > 1 or pattern.prefix in "ABC")
    if plate or any(marks_a_subject(own.prefix) for own in runs):
        return "names"
    numbers = np.sort([to_number(number, ".") or 0 for number in run.values()])
    counted = (np.diff(numbers) == 1).all()
    if marks_a_position(pattern.prefix) or numbers[0] == 0:
        return "positions"
    if not pattern.prefix and (not counted or len(run) in _HOURS_OF_A_DAY or len(run) > 100):
        return "positions"
    return "unclear"


def are_electrodes(table: pd.DataFrame, runs: Runs) -> bool:
    """Tell whether the headers read as F3, F4, C3, Cz do, and not as one numbered run."""
    sites = [find_electrode(str(name)) for name in table.columns]
    own = [site for run in runs.values() for place in run if (site := sites[place])]
    if not own or len(own) < sum(map(len, runs.values())):
        return False
    regions = {site["region"].casefold() for site in own}
    beside = [site for site in sites if site and site not in own and site[0] == site.string]
    midline = any(site["side"] in "zZ" for site in beside)
    pair = {site["side"] for site in own} == {"3", "4"} and own[0]["region"] in ("F", "C", "P")
    # In "p1_t0" one number names something and the other runs on.
    numbered = any(len(re.findall(r"\d+", site.string)) > 1 for site in own)
    return (len(regions) > 1 or len(beside) > 1 or midline or pair) and not numbered


def _by_times(table: pd.DataFrame, runs: Runs, headers: Headers) -> str | None:
    """Decide for a table whose first column holds times: of points, or of whole curves."""
    first = table.iloc[:, 0]
    pattern, run = longest_run(first.tolist())
    if not is_timed(run) or 2 * len(run) <= len(first) or first.dtype.kind in "fiu":
        return None
    named = (pattern.prefix and headers != "names") or "." in pattern.suffix
    if named or (names_an_id(first.name) and first.name != "index"):
        return None  # ids, or names of files
    moments = list(run.values())
    dated = moments[0].kind in ("date", "month")
    repeats = first.duplicated().mean() > 0.25
    labels = _label_columns(table, runs, min(run))
    if headers == "names":
        # A logger's line has a time of day, and perhaps the name of the device.
        logged = any(moment.nanoseconds for moment in moments) and not repeats
        groups = any(table.iloc[:, place].nunique() > 1 for place in labels)
        if dated and not groups and len(runs) == 1 and table.shape[1] > max(48, len(table)):
            raise _either(table)  # s1 to s500 may well be the samples of a signal
        return "rows" if groups and not logged else "columns"
    made_up = first.name == "index" and list(table.columns[1:]) == list(range(table.shape[1] - 1))
    if made_up and table.shape[1] - 1 not in _HOURS_OF_A_DAY:
        raise _either(table)  # pandas numbered the columns
    if labels or (dated and (repeats or headers == "positions")):
        return "rows"
    if headers == "unclear" and not dated:
        return "columns"
    raise _either(table)


def _by_first_column(table: pd.DataFrame, runs: Runs, headers: Headers) -> str:
    first = table.iloc[:, 0]
    pattern, run = longest_run(first.tolist())
    top = min(run, default=len(first))
    if top > len(first) - 2 or first.iloc[top:].duplicated().mean() > 0.25:
        return "rows"
    if runs and 2 * len(run) < len(first):
        return "rows"  # the first column has names with numbers in them, in many forms
    in_runs = {place for own in runs.values() for place in own}
    is_axis = names_an_axis(first.name) or (names_a_time(first.name) and headers == "names")
    # A column of labels beside the first one rules out that all those columns are curves.
    if labels := _label_columns(table, runs, top):
        return "columns" if is_axis and headers == "names" and 1 not in labels else "rows"
    if not is_axis and _text_columns(table, runs, top) and (runs or names_an_id(first.name)):
        return "rows"
    if top and runs and not is_axis and _all_numbers(table.iloc[:top, 1:]):
        if pattern.prefix and not marks_a_position(pattern.prefix):
            return "rows"  # ids in two forms, such as NT1 and Tg1
        distinct = unmangle(list(table.columns)) == list(table.columns)
        if headers == "positions" and distinct and not _are_codes(table.iloc[top - 1, 1:]):
            raise _either(table)
    nameless = top and names_a_subject(first.name) and pd.isna(first.iloc[top - 1])
    if nameless and _all_numbers(table.iloc[[top - 1], 1:]):
        raise ValueError(
            f"The line under the header holds numbers, but no {first.name!r}. If they are the "
            "positions, read the file with header=[0, 1]. If each column is a curve, pass "
            "curves='columns'."
        )
    if top or is_axis:
        return "columns"
    fractional = first.dtype.kind == "f" and (first % 1 > 0).any()
    if runs and (0 in in_runs or (any(map(names_an_id, table.columns)) and not fractional)):
        return "rows"
    visits = names_an_id(first.name) and any(map(names_a_visit, table.columns[1:]))
    if names_a_subject(first.name) or visits:
        if not runs:
            return "rows"
    elif len(in_runs) < (table.shape[1] - 1) / 2:
        return "columns"
    raise _either(table)


def _text_columns(table: pd.DataFrame, runs: Runs, top: int) -> list[int]:
    in_runs = {place for run in runs.values() for place in run}
    return [
        place
        for place in range(1, table.shape[1])
        if place not in in_runs and holds_text(table.iloc[top:, place])
    ]


def _label_columns(table: pd.DataFrame, runs: Runs, top: int) -> list[int]:
    return [p for p in _text_columns(table, runs, top) if not names_a_note(table.columns[p])]


def _all_numbers(block: pd.DataFrame) -> bool:
    cells = block.to_numpy(dtype=object).ravel()
    return all(to_number(c, ".") is not None or to_number(c, ",") is not None for c in cells)


def _are_codes(cells: pd.Series) -> bool:
    """Tell whether a row of numbers could label curves: it repeats itself, or it counts."""
    numbers = np.array([to_number(cell, ".") or 0 for cell in cells.tolist()])
    return bool(cells.duplicated().any() or (np.diff(numbers) == 1).all())


def _check_rows(table: pd.DataFrame, runs: Runs, headers: Headers) -> None:
    """Ask before names with numbers in them are taken for positions."""
    data = sorted(place for run in runs.values() for place in run)
    names = [table.columns[place] for place in data]
    others = table.iloc[:, np.setdiff1d(np.arange(table.shape[1]), data)]
    clock = _other_axis(others) if headers == "names" else None
    wells = all(map(is_well, names)) and sum(pattern.prefix <= "H" for pattern in runs) > 1
    groups = len(runs) > 1 and all(len(p.prefix) > 2 and marks_a_subject(p.prefix) for p in runs)
    electrodes = are_electrodes(table, runs)
    if not (electrodes or wells or groups or clock is not None):
        return
    what = "electrodes" if electrodes else "wells" if wells else "curves"
    axis = "name the column of positions with positions="
    axis = axis if clock is None else f"positions={clock!r}"
    raise ValueError(
        f"The headers {quoted_list(names, 6)} look like names of {what}, not like positions. If "
        "each "
        f"column is a curve, pass curves='columns' and {axis}. If each row is one curve across "
        "these columns, pass design= and one number a column as positions=. If their numbers "
        "really are positions, pass curves='rows'."
    )


def _other_axis(others: pd.DataFrame) -> Any:
    """Return the header of a column of positions, unless ids or labels describe the rows."""
    axes = []
    for name, cells in others.items():
        named = names_an_axis(name) or names_a_time(name)
        timed = is_timed(longest_run(cells.tolist())[1]) and not names_an_id(name)
        if (named or timed) and cells.nunique() > 2:
            axes.append(name)
        elif names_a_subject(name) or (holds_text(cells) and not (timed or names_a_note(name))):
            return None
    return axes[0] if axes else None


def _either(table: pd.DataFrame) -> ValueError:
    name, *others = table.columns
    axes = [other for other in others if names_an_axis(other) or names_a_time(other)]
    return ValueError(
        f"The table could hold one curve a row, with {name!r} as ids, or one a column, with "
        f"{name!r} as positions. Pass curves='rows' or curves='columns'; if another "
        f"column holds the positions, name it with positions={repr(axes[0]) if axes else ''}."
    )
