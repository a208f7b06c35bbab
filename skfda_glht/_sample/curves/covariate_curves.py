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

from .containers import check_no_curve_is_absent, first_present
from .other_curves import read_like
from .reader import CurveCovariate, Curves
from .target import Target
from .xarrays import is_dataset

_UNNAMED = "covariate"
_FEWEST_COLUMNS_OF_A_CURVE = 10  # fewer may well be so many covariates, whatever the grid


class GivenCurves(NamedTuple):
    """A covariate's curves before they are read."""

    values: Any
    expression: str  # as the user would type them, such as "covariates['baseline']"


class Split(NamedTuple):
    """A table of covariates or predictors, with its curves set apart."""

    rest: Any  # as it was given, but for the curves
    curves: dict[str, GivenCurves]


def holds_curves(column: Any) -> bool:
    """Tell whether a column has a whole curve for each curve of X, rather than one value."""
    if isinstance(column, FData):
        return True
    if is_dataset(column):
        return any(variable.ndim > 1 for variable in column.values())
    shape = getattr(column, "shape", ())
    if len(shape) > 1:
        return tuple(shape[1:]) != (1,)
    is_collection = isinstance(column, list | tuple) or len(shape) == 1
    if not is_collection or len(column) == 0:
        return False
    first = first_present(column)  # a tuple there is a label
    return isinstance(first, FData | list) or bool(getattr(first, "shape", ()))


def split_curves(given: Any, argument: str) -> Split:
    """Set apart the columns that hold curves. A bare table of numbers is one of covariates."""
    if isinstance(given, pd.DataFrame | Mapping):
        columns = list(given.items())
        is_curve = np.array([holds_curves(column) for _, column in columns], dtype=bool)
        if not is_curve.any():
            return Split(given, {})
        names = [label_text(clean(name)) for name, _ in columns]
        curves = {}
        for place in np.flatnonzero(is_curve):
            name = names[place]
            if names.count(name) > 1:
                raise ValueError(f"{argument} has two columns named {name!r}. Drop or rename one.")
            key, column = columns[place]
            curves[name] = GivenCurves(column, f"{argument}[{clean(key)!r}]")
        if isinstance(given, pd.DataFrame):
            return Split(given.loc[:, ~is_curve], curves)
        return Split(dict(columns[place] for place in np.flatnonzero(~is_curve)), curves)

    if isinstance(given, pd.Series) and holds_curves(given):
        name = _UNNAMED if given.name is None else label_text(given.name)
        return Split({}, {name: GivenCurves(given, argument)})
    if isinstance(given, FData) or len(getattr(given, "shape", ())) > 2:
        return Split({}, {_UNNAMED: GivenCurves(given, argument)})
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
    curves: Curves, given: Mapping[str, GivenCurves], missing: str, noun: str
) -> tuple[Curves, Mask]:
    """Return the curves with these covariates, and mark those that lack one altogether.

    A gap in a covariate becomes one in its curve of X. `noun` is what errors call a covariate.
    """
    values = curves.values
    is_absent = np.zeros(len(values), dtype=bool)
    covariates = []
    for name, column in given.items():
        title = f"the {noun} {name!r}"
        own = _read(column.values, curves, column.expression)
        if curves.places.region is not None:  # outside which X need not be finite either
            own = np.where(np.isinf(own) & ~curves.places.region, np.nan, own)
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
        own = _with_exact_copies(_without_rounding(own), curves.values)
        covariates.append(CurveCovariate(name, own, own.shape[2] > 1, adds_gaps))
    return replace(curves, values=values, covariates=tuple(covariates)), is_absent


def _read(given: Any, curves: Curves, name: str) -> Floats:
    """Return the values (n, M, 1 or p), in double precision."""
    is_series_of_objects = isinstance(given, pd.Series) and given.dtype == object
    if is_series_of_objects or isinstance(given, list | tuple):
        check_no_curve_is_absent(given, name)
    template = curves.template
    one_channel = replace(template, grid=replace(template.grid, channel_names=(None,)))
    if template.n_channels == 1:
        return _read_all(given, Target(one_channel, name), len(curves.values))
    with contextlib.suppress(TypeError, ValueError):  # the next reading names the fault
        return _read_all(given, Target(one_channel, name), len(curves.values))
    try:
        return _read_all(given, Target(template, name), len(curves.values))
    except ValueError as error:
        noun = template.grid.channel_noun
        raise ValueError(f"{error} It may have one {noun}, or one for each of X's.") from error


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


def _with_exact_copies(own: Floats, of_x: Floats) -> Floats:
    """Put the values of X wherever a covariate holds just those, rounded to single precision.

    Their residuals would be that rounding alone, which must not pass for noise.
    """
    with np.errstate(over="ignore"):
        rounded = of_x.astype(np.float32)
    is_seen = ~np.isnan(own) & ~np.isnan(of_x)
    varies = np.fmax.reduce(own) > np.fmin.reduce(own)
    is_copy = varies & (own == rounded).all(axis=0, where=is_seen)  # (M, p)
    if not is_copy.any():
        return own
    exact = np.where(is_copy & is_seen, of_x, own)
    if own.shape == exact.shape:
        return exact
    copied_channels = is_copy.argmax(axis=1).reshape(1, -1, 1)  # as one channel serves them all
    return np.take_along_axis(exact, copied_channels, axis=2)
