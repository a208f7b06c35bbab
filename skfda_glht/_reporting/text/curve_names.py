"""Single curves named in a sentence, by their rows in X and any ids."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from skfda_glht._arguments.labels import clean
from skfda_glht._phrases import and_list, plural
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.screening.faults import Fault

CurveIds = Sequence[Hashable] | None

MOST_CHANNELS = 4  # named for one curve or set of curves
_MOST_SETS = 4  # of curves that open one sentence


class NamedCurves(NamedTuple):
    """The opening of a sentence about some curves, such as "Counting from 0, curve 3 in knee"."""

    opening: str
    are_several: bool

    def agree(self, for_one: str, for_several: str) -> str:
        """Return the form of a verb or pronoun that goes with these curves."""
        return for_several if self.are_several else for_one


def list_curves(curves: Iterable[int], ids: CurveIds) -> str:
    """Return "curve 3" or "curves 3, 4 and 9", each with its id if that says more."""
    names = [_curve_name(int(curve), ids) for curve in curves]
    return f"{plural('curve', len(names))} {and_list(names)}"


def name_faulty_curves(faults: Sequence[Fault], ids: CurveIds, grid: Grid) -> NamedCurves:
    """Name the curves of these faults, with their channels unless a fault is in all of them."""
    channels_by_set: dict[tuple[int, ...], list[str]] = {}
    for fault in faults:
        channel = grid.channels[fault.channel or 0]
        channels_by_set.setdefault(tuple(fault.curves), []).append(channel)
    sets = []
    for curves, channels in channels_by_set.items():
        named = list_curves(curves, ids)
        if len(channels) < len(grid.channels):
            named += f" in {and_list(channels, MOST_CHANNELS)}"
        sets.append(named)
    opening = f"Counting from 0, {'; '.join(sets[:_MOST_SETS])}"
    if len(sets) > _MOST_SETS:
        opening += " and others"
    return NamedCurves(opening, are_several=len(sets) > 1 or len(faults[0].curves) > 1)


def _curve_name(curve: int, ids: CurveIds) -> str:
    curve_id = None if ids is None else clean(ids[curve])
    if curve_id is None or str(curve_id) == str(curve):
        return str(curve)
    return f"{curve} ({curve_id!r})"
