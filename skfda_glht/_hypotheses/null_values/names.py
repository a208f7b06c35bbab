"""Match the names on a null value with those of the channels, the rows and a surface's axes."""

from collections.abc import Hashable, Sequence

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import clean, folded, label_text
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.grid import Grid


def find_names(wanted: Sequence[str], given: Sequence[Hashable]) -> list[int] | None:
    """Return where each wanted name stands among the given ones, if each stands there once.

    Names are compared as they are spelt and, failing that, without regard to case and the like.
    """
    for spelling in (_exact_spelling, folded):
        wanted_texts = list(map(spelling, wanted))
        given_texts = list(map(spelling, given))
        are_distinct = len(set(wanted_texts)) == len(wanted_texts)
        if are_distinct and all(given_texts.count(text) == 1 for text in wanted_texts):
            return [given_texts.index(text) for text in wanted_texts]
    return None


def shares_a_name(wanted: Sequence[Hashable], given: Sequence[Hashable]) -> bool:
    """Tell whether any name, other than None, is in both, without regard to case and the like."""
    wanted_texts = {folded(name) for name in wanted if name is not None}
    return any(name is not None and folded(name) in wanted_texts for name in given)


def match_channels(values: Floats, given: Sequence[Hashable], grid: Grid, name: str) -> Floats:
    """Turn values of shape (rows, points, `given` channels) into those of the grid's channels.

    Channels are matched by name, or by position if either side has no names. Names that differ
    draw a warning about the argument `name`, or an error if a match by position cannot be meant.
    """
    channel_names = grid.channel_names
    if tuple(given) == channel_names or _all_unnamed(given):
        return values
    places = find_names(grid.channels, given)
    if places is not None:
        return values[:, :, places]
    if _all_unnamed(channel_names):
        return values

    mismatch = (
        f"{name} has the channels {quoted_list(given)}, but X has {quoted_list(channel_names)}"
    )
    if len(given) == len(channel_names) and not _any_out_of_place(given, channel_names):
        reading = "They are matched by position"
    elif len(given) <= 1 and not shares_a_name(channel_names, given):
        reading = "It serves for them all"
    else:
        raise ValueError(f"{mismatch}. Give it a value for each channel of X, under the same name.")
    warn(f"{mismatch}. {reading}; to match by name, give both the same names.")
    return values


def match_rows(values: Floats, given: Sequence[Hashable] | None, rows: Sequence[str]) -> Floats:
    """Put values whose `given` names are those of the contrast's `rows` in the order of these.

    Values keep their order if none is named after a row. If only some are, they are refused.
    """
    if given is None or not shares_a_name(rows, given) or list(given) == list(rows):
        return values
    places = find_names(rows, given)
    if places is None:
        raise ValueError(
            f"The null value names the rows {quoted_list(given)}, but the contrast has "
            f"{quoted_list(rows)}. Give a value for each row, under the same name."
        )
    return values[places]


def match_axes(given: Sequence[Hashable], grid: Grid) -> list[int]:
    """Return, for each axis of the grid, its place among the `given` names of a surface's axes.

    Unless all are found by name, the given axes keep their order.
    """
    if len(given) > 1 and None not in grid.axis_names:
        places = find_names([str(name) for name in grid.axis_names], given)
        if places is not None:
            return places
    return list(range(len(given)))


def _exact_spelling(name: Hashable) -> str:
    return label_text(clean(name))


def _all_unnamed(names: Sequence[Hashable]) -> bool:
    return all(name is None for name in names)


def _any_out_of_place(given: Sequence[Hashable], channel_names: Sequence[Hashable]) -> bool:
    """Tell whether a given name is that of a channel, but stands in the place of another."""
    return any(
        shares_a_name(channel_names, [name]) and not shares_a_name([channel_name], [name])
        for name, channel_name in zip(given, channel_names, strict=True)
    )
