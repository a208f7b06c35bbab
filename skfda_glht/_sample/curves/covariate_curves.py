"""Read the covariates that are curves, on the grid of `X`."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import clean, label_text
from skfda_glht._arguments.limits import MAX_COLUMNS
from skfda_glht._arrays import Floats, Mask
from skfda_glht._phrases import count, quoted_list
from skfda_glht._tolerances import VALUE_ROUNDING

from .other_curves import read_like
from .reader import CurveCovariate, Curves
from .target import Target
from .xarrays import is_dataset

_UNNAMED = "covariate"
_FEWEST_COLUMNS_OF_A_CURVE = 10  # fewer may well be so many covariates, whatever the grid


class Split(NamedTuple):
    """A table of covariates or predictors, with its curves set apart."""

    rest: Any  # as it was given, but for the curves
    curves: dict[str, Any]  # as they were given


def holds_curves(column: Any) -> bool:
    """Tell whether a column has a whole curve for each curve of X, rather than one value."""
    if isinstance(column, FData) or is_dataset(column):
        return True
    shape = getattr(column, "shape", ())
    if len(shape) > 1:
        return bool(np.prod(shape[1:]) > 1)
    is_collection = isinstance(column, list | tuple) or len(shape) == 1
    if not is_collection or len(column) == 0:
        return False
    first = next(iter(column))  # a tuple there is a label
    return isinstance(first, FData | list) or bool(getattr(first, "shape", ()))


def split_curves(given: Any) -> Split:
    """Set apart the columns that hold curves. A bare table of numbers is one of covariates."""
    if isinstance(given, pd.DataFrame | Mapping):
        columns = list(given.items())
        is_curve = np.array([holds_curves(column) for _, column in columns], dtype=bool)
        if not is_curve.any():
            return Split(given, {})
        names = [label_text(clean(name)) for name, _ in columns]
        for place in np.flatnonzero(is_curve):
            if names.count(names[place]) > 1:
                raise ValueError(f"Two columns are named {names[place]!r}. Drop or rename one.")
        curves = {names[place]: columns[place][1] for place in np.flatnonzero(is_curve)}
        if isinstance(given, pd.DataFrame):
            return Split(given.loc[:, ~is_curve], curves)
        return Split(dict(columns[place] for place in np.flatnonzero(~is_curve)), curves)

    if isinstance(given, pd.Series) and holds_curves(given):
        return Split({}, {_UNNAMED if given.name is None else label_text(given.name): given})
    if isinstance(given, FData) or len(getattr(given, "shape", ())) > 2:
        return Split({}, {_UNNAMED: given})
    return Split(given, {})


def check_is_no_bare_curve(table: pd.DataFrame, curves: Curves) -> None:
    """Say how to pass a curve, if the covariates are as many numbers as X has points."""
    n_curves, n_points, n_channels = curves.values.shape
    n_columns = table.shape[1]
    if n_columns < _FEWEST_COLUMNS_OF_A_CURVE or n_columns not in (n_points, n_points * n_channels):
        return
    if any(dtype.kind not in "fiu" for dtype in table.dtypes):
        return
    way_out = "If they are one curve, give it a name, as in covariates={'baseline': values}."
    if n_columns >= min(n_curves - 2, MAX_COLUMNS):
        raise ValueError(
            f"covariates has {n_columns:,} columns, too many for a slope each with "
            f"{count(n_curves, 'curve')}. {way_out} Otherwise use fewer covariates."
        )
    warn(f"Each of the {n_columns} columns of covariates gets a slope of its own. {way_out}")


def with_covariates(
    curves: Curves, given: Mapping[str, Any], missing: str, noun: str
) -> tuple[Curves, Mask]:
    """Return the curves with these covariates, and mark those that lack one altogether.

    A gap in a covariate becomes one in its curve of X. `noun` is what errors call a covariate.
    """
    values = curves.values
    is_absent = np.zeros(len(values), dtype=bool)
    covariates = []
    for name, column in given.items():
        title = f"the {noun} {name!r}"
        own = _read(column, curves, title)
        _check_no_infinity(own, curves, title)
        is_gap = np.isnan(own)
        new_gaps = is_gap & ~np.isnan(curves.in_region())
        if curves.places.region is not None:
            new_gaps &= curves.places.region
        if missing == "raise" and new_gaps.any():
            raise _gap_error(new_gaps, curves, title)
        is_empty = is_gap.all(axis=(1, 2))
        is_absent |= is_empty
        if is_gap.any():
            values = np.where(is_gap, np.nan, values)
        adds_gaps = bool(new_gaps[~is_empty].any())
        covariates.append(CurveCovariate(name, _without_rounding(own), own.shape[2] > 1, adds_gaps))
    return replace(curves, values=values, covariates=tuple(covariates)), is_absent


def _read(given: Any, curves: Curves, title: str) -> Floats:
    """Return the values (n, M, 1 or p), in double precision."""
    template = curves.template
    one_channel = replace(template, grid=replace(template.grid, channel_names=(None,)))
    if template.n_channels == 1:
        return _read_all(given, Target(one_channel, title), len(curves.values))
    with contextlib.suppress(TypeError, ValueError):  # the next reading names the fault
        return _read_all(given, Target(one_channel, title), len(curves.values))
    try:
        return _read_all(given, Target(template, title), len(curves.values))
    except ValueError as error:
        raise ValueError(f"{error} It may have one channel, or one for each of X's.") from error


def _read_all(given: Any, target: Target, n_curves: int) -> Floats:
    values, _ = read_like(given, target, may_have_gaps=True)
    if len(values) != n_curves:
        raise ValueError(
            f"X has {n_curves} curves, but {target.name} has {len(values)}. Give one for each "
            "curve of X; repeat a subject's for each of its curves."
        )
    return np.asarray(values, dtype=np.float64)


def _check_no_infinity(values: Floats, curves: Curves, title: str) -> None:
    if np.isinf(values).any():
        curve, point, _ = np.argwhere(np.isinf(values))[0]
        raise ValueError(
            f"In curve {curve}, counting from 0, {title} is infinite at position "
            f"{curves.grid.position(int(point))}. Correct that value, or make it NaN."
        )


def _gap_error(gaps: Mask, curves: Curves, title: str) -> ValueError:
    affected = np.flatnonzero(gaps.any(axis=(1, 2))).tolist()
    position = curves.grid.position(int(gaps[affected[0]].any(axis=1).argmax()))
    return ValueError(
        f"In curve {quoted_list(affected)}, counting from 0, {title} has NaN, first at position "
        f"{position}. Pass missing='available' to use the other points, or missing='drop' to leave "
        "those subjects out; in a family, set it on test=."
    )


def _without_rounding(values: Floats) -> Floats:
    """Make the curves equal where they differ by only the rounding of their largest values.

    That happens where they were pinned to one value, and such noise must not get a slope.
    """
    highest = np.fmax.reduce(values)
    lowest = np.fmin.reduce(values)
    sizes = np.fmax.reduce(np.fmax(np.abs(highest), np.abs(lowest)))
    is_constant = highest - lowest <= VALUE_ROUNDING * sizes
    return np.where(is_constant & ~np.isnan(values), highest, values)
