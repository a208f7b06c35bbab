"""Match the labels on curves with those of `X`: axes, positions and channels."""

import itertools
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._tolerances import SAME_POSITION, SINGLE_ROUNDING

from .headers import states_positions
from .labelled import Labelled, are_numbers, counts_rows, holds_numbers_or_times, is_default_index
from .names import find_names, shares_a_name
from .target import Target, describe_labels
from .template import Template, label_texts


def match(given: Labelled, target: Target) -> Floats:
    """Return labelled values as (n, M, p), on the ascending grid and with the channels of `X`.

    Whatever both sides label is matched by its labels, and the rest is taken in the order in
    which `X` was given. The `target` decides what becomes of anything that does not fit.
    """
    template = target.template
    if len(given.axes) == len(template.grid.shape):
        given = with_axes_in_order(given, template)
        values = _match_points(given, target)
    else:
        values = target.from_other_grid(given)
    return _match_channels(values, given.channel_names, target)


def with_axes_in_order(given: Labelled, template: Template) -> Labelled:
    """Turn a surface whose axes have the names of those of `X`, in another order."""
    n_axes = len(given.axes)
    order = axis_order([given.axis_names, given.dimensions[1 : 1 + n_axes]], template)
    return given._replace(
        values=given.values.transpose(0, *(1 + axis for axis in order), -1),
        axes=tuple(given.axes[axis] for axis in order),
        axis_names=tuple(given.axis_names[axis] for axis in order),
        point_labels=tuple(given.point_labels[axis] for axis in order if given.point_labels),
        dimensions=(),
    )


def with_words_in_order(table: pd.Series | pd.DataFrame, template: Template) -> Any:
    """Put labels that give no positions, such as months, in the order that they had in `X`."""
    for axis, labels in reversed(list(enumerate(table.axes))):
        places = _find_columns(labels, template, template.grid.size)
        if places is not None and not states_positions(labels) and not are_numbers(labels):
            return table.take(places, axis=axis)
    return table


def axis_order(namings: Sequence[Sequence[Hashable]], template: Template) -> list[int]:
    """Return the place of each axis of `X` among other axes, which have one or more `namings`.

    Unless all are found by name, the other axes keep their order.
    """
    n_axes = len(template.grid.shape)
    namings_of_x = [template.grid.axis_names, template.dimensions[1 : 1 + n_axes]]
    for wanted, given in itertools.product(namings_of_x, namings):
        if n_axes > 1 and None not in wanted:
            places = find_names([str(name) for name in wanted], given)
            if places:
                return places
    return list(range(n_axes))


def find_points(positions: Floats, points: Floats) -> Indices | None:
    """Return the place of each ascending point among distinct positions, if all are there."""
    if len(np.unique(positions)) < len(positions) or not np.isfinite(positions).all():
        return None
    # Positions may have been rounded on their way through a file, or to single precision.
    if len(points) > 1:
        slack = SAME_POSITION * np.diff(points).min()
    else:
        slack = 10 * SINGLE_ROUNDING * abs(points[0])
    order = positions.argsort()
    nearest = pd.Index(positions[order]).get_indexer(points, method="nearest", tolerance=slack)
    return None if (nearest < 0).any() else order[nearest]


def take_points(values: np.ndarray, places: Sequence[Indices]) -> Floats:
    """Return as (n, M, p) the values that stand at these places along each axis of the domain."""
    for axis, places_on_axis in enumerate(places):
        values = values.take(places_on_axis, axis=1 + axis)
    return values.reshape(len(values), -1, values.shape[-1])


def _match_points(given: Labelled, target: Target) -> Floats:
    if given.values.shape[1:-1] != target.grid.shape:
        return target.from_other_grid(given)
    places = []
    for axis in range(len(given.axes)):
        places_on_axis = _match_axis(given, axis, target)
        if places_on_axis is None:
            return target.from_other_grid(given)
        places.append(places_on_axis)
    return take_points(given.values, places)


def _match_axis(given: Labelled, axis: int, target: Target) -> Indices | None:
    """Return the place of each ascending point of `X` along an axis, or None for other points."""
    template = target.template
    positions = given.axes[axis]
    points = template.grid.points[axis]
    if not given.point_labels:
        return find_points(positions, points)

    labels = given.point_labels[axis]
    order_of_x = template.order_along(axis)
    if is_default_index(labels):
        return order_of_x
    places_of_columns = _find_columns(labels, template, len(points))
    if places_of_columns is not None:
        return places_of_columns[order_of_x]

    if counts_rows(labels):  # a list of curves is read with even positions in their place
        positions = labels.to_numpy(dtype=float)
    if states_positions(labels):
        places = find_points(positions, points)
        if places is not None:
            is_same_scale = are_numbers(labels) or _is_same_scale(given, axis, target)
            return places if is_same_scale else None
        if template.has_positions(axis) and not counts_rows(labels):
            return order_of_x if _passes_for_column_numbers(labels, positions, target) else None
    _check_taken_in_order(labels, positions, points, target)
    return order_of_x


def _passes_for_column_numbers(labels: pd.Index, positions: Floats, target: Target) -> bool:
    """Tell whether new curves have headers such as "V1", "V2" where X had none, and warn if so."""
    if holds_numbers_or_times(labels) or target.template.columns or not target.expects_sample():
        return False
    if positions[0] not in (0, 1) or (np.diff(positions) != 1).any():
        return False
    warn(
        f"The labels of {target.name}, {describe_labels(labels.tolist())}, are not the positions "
        "of X. They are taken for column numbers, and passed over. If that is right, pass the "
        "values as an array."
    )
    return True


def _find_columns(labels: pd.Index, template: Template, n_points: int) -> Indices | None:
    """Return the place of each label of `X`, if these are the same labels in any order."""
    if template.columns is None or not len(labels) == len(template.columns) == n_points:
        return None
    texts = label_texts(labels)
    if texts == template.columns:
        return np.arange(n_points)
    if len(set(texts)) < n_points or set(texts) != set(template.columns):
        return None
    return pd.Index(texts).get_indexer(template.columns)


def _is_same_scale(given: Labelled, axis: int, target: Target) -> bool:
    """Tell whether positions that were read from text or dates have the unit of those of `X`.

    Equal numbers do not settle that: dates count from their first, and "1 h" is not "1 min".
    """
    own_name = given.axis_names[axis]
    name_in_x = target.grid.axis_names[axis]
    if own_name is None or name_in_x is None or own_name == name_in_x:
        return True
    own_unit = own_name.partition("(")[2]
    unit_in_x = name_in_x.partition("(")[2]
    if own_unit and unit_in_x:
        return own_unit == unit_in_x
    columns = target.template.columns
    if columns is not None and pd.isna(pd.to_numeric(columns[0], errors="coerce")):
        target.doubt(_other_labels(given.point_labels[axis], target), "Their numbers are matched")
    return True


def _check_taken_in_order(
    labels: pd.Index, positions: Floats, points: Floats, target: Target
) -> None:
    """Say what speaks against passing over labels that cannot be matched with those of `X`."""
    name = target.name
    steps = np.diff(positions)
    are_row_numbers = np.array_equal(np.sort(positions), np.arange(len(positions)))
    is_slice = isinstance(labels, pd.RangeIndex) and counts_rows(labels)
    columns = target.template.columns
    are_of_one_kind = columns and states_positions(pd.Index(columns)) == states_positions(labels)
    # A null value is mostly derived from X, so labels that only descend are no cause for doubt.
    is_turned = (steps > 0).any() or are_row_numbers or target.expects_sample()
    if are_of_one_kind and not is_slice:
        target.doubt(_other_labels(labels, target), "Its values are taken as they stand")
    elif counts_rows(labels) and len(points) > 2 and (np.diff(points) == 1).all():
        warn(
            f"The labels of {name} run from {labels[0]} to {labels[-1]}, and the positions of X "
            f"from {points[0]:g} to {points[-1]:g}. They are taken for row numbers, and passed "
            f"over. If that is right, pass {name}.to_numpy()."
        )
    elif (steps < 0).any() and is_turned:
        warn(
            f"The labels of {name} are out of order, and X has no positions to match them with, "
            f"so its values are taken as they stand. Sort them, as {name}.sort_index() does for a "
            f"Series, or pass {name}.to_numpy() to keep their order."
        )


def _other_labels(labels: pd.Index, target: Target) -> str:
    return (
        f"The points of {target.name} are labelled {describe_labels(labels.tolist())}, but those "
        f"of X {describe_labels(target.template.columns or ())}"
    )


def _match_channels(values: Floats, given: Sequence[Hashable], target: Target) -> Floats:
    """Put channels in the order of those of `X`: by name, or by place if a side has no names."""
    names_in_x = target.grid.channel_names
    if tuple(given) == names_in_x or _all_unnamed(given):
        return values
    places = find_names(target.grid.channels, given)
    if places is not None:
        chosen = values[:, :, places]
        return chosen if len(places) == len(given) else target.from_more_channels(chosen)
    if _all_unnamed(names_in_x):
        return values

    noun = target.grid.channel_noun
    mismatch = (
        f"{target.name} has the {noun}s {quoted_list(given)}, but X has {quoted_list(names_in_x)}"
    )
    if len(given) == len(names_in_x) and not _any_out_of_place(given, names_in_x):
        pairs = zip(given, names_in_x, strict=True)
        if any(None not in pair and not shares_a_name(pair[:1], pair[1:]) for pair in pairs):
            target.doubt(mismatch, "They are matched by position")
    elif len(given) == 1 and not shares_a_name(names_in_x, given):
        target.doubt(mismatch, "It serves for them all")
    else:
        raise ValueError(f"{mismatch}. Give it a value for each {noun} of X, under the same name.")
    return values


def _all_unnamed(names: Sequence[Hashable]) -> bool:
    return all(name is None for name in names)


def _any_out_of_place(given: Sequence[Hashable], names_in_x: Sequence[Hashable]) -> bool:
    """Tell whether a given name is that of a channel, but stands in the place of another."""
    return any(
        shares_a_name(names_in_x, [name]) and not shares_a_name([name_in_x], [name])
        for name, name_in_x in zip(given, names_in_x, strict=True)
    )
