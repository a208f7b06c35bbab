"""Keep the history of each channel with an FDataGrid, for as long as it is true.

Like a reader's `Preparation` it rides on the `interpolation`, which scikit-fda hands on to
selections, but also to sums, logarithms and copies with other values. So it comes with a digest of
each curve in each channel, and counts only for a channel whose name, grid and curves are unchanged.
`concatenate` hands on that of its first part alone, which a namesake in another must not inherit.
"""

import hashlib
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from skfda import FDataGrid

from skfda_glht._arrays import Floats
from skfda_glht._storage.records import from_plain, to_plain

from .grid import Grid
from .steps import History

_ATTRIBUTE = "_skfda_glht_histories"
_DIGEST_BYTES = 8


def attach_histories(X: FDataGrid, histories: Sequence[History]) -> None:
    """Keep a history for each channel with new curves, as plain data that any pickle opens."""
    values = X.data_matrix
    entries = []
    for channel, (name, history) in enumerate(zip(X.coordinate_names, histories, strict=True)):
        if history:
            digests = _digests(values[:, :, channel], X.grid_points)
            entries.append((name, digests, to_plain(history)))
    setattr(X.interpolation, _ATTRIBUTE, entries)


def histories_of(X: Any, values: Floats, grid: Grid) -> tuple[History, ...]:
    """Return the history of each channel of `values`, which were read from `X`; () for none."""
    entries = getattr(X.interpolation, _ATTRIBUTE, ()) if isinstance(X, FDataGrid) else ()
    if not entries:
        return ()
    unclaimed = list(entries)
    histories = []
    for channel, name in enumerate(grid.channel_names):
        digests = _digests(values[:, :, channel], grid.points)
        history = ()
        for place, (known_name, known_digests, known_history) in enumerate(unclaimed):
            if known_name == name and _is_selection(digests, known_digests, grid):
                history = from_plain(known_history)
                del unclaimed[place]
                break
        histories.append(history)
    return tuple(histories) if any(histories) else ()


def _is_selection(digests: np.ndarray, known: np.ndarray, grid: Grid) -> bool:
    """Tell whether curves are among the known ones."""
    if grid.size == 1:  # single values, such as positions, also recur in other features
        return Counter(digests.tolist()) <= Counter(known.tolist())
    return bool(np.isin(digests, known).all())


def _digests(curves: Floats, points: Sequence[Floats]) -> np.ndarray:
    """Return a number for each curve of one channel, which changes with any value or position."""
    of_grid = hashlib.blake2b(np.concatenate(points).tobytes(), digest_size=_DIGEST_BYTES)
    digests = []
    for curve in curves:
        of_curve = of_grid.copy()
        of_curve.update(curve.tobytes())
        digests.append(of_curve.digest())
    return np.frombuffer(b"".join(digests), dtype="<u8")
