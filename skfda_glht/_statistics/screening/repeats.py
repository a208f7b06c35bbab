"""Values that repeat more than chance allows: flat curves, and copies of a curve.

A `probe` holds all the curves at a few of their points. It picks the suspects, and only these are
then read in full. Counts, scores and curves that rest at zero repeat by chance, so a repeat is a
fault only where the other curves come nowhere near one.
"""

import functools

import numpy as np

from skfda_glht._arrays import Floats, Indices

_MOST_WITNESSES = 200  # curves that stand for the whole sample


def flat_curves(values: Floats, probe: Floats) -> tuple[tuple[int, Indices, Floats], ...]:
    """Return each channel that has flat curves, with those curves and their values."""
    first, second = probe.take(probe.shape[1] // 4, 1), probe.take(probe.shape[1] // 2, 1)
    if values.shape[1] < 4 or np.count_nonzero((first < second) | (first > second)) == first.size:
        return ()
    if _coarse(probe):
        return ()
    moves = np.fmax.reduce(probe, axis=1) > np.fmin.reduce(probe, axis=1)
    found = []
    for channel in np.flatnonzero(~moves.all(axis=0)).tolist():
        witnesses = _thin(probe[moves[:, channel], :, channel])
        if len(witnesses) < 3 or moves[:, channel].mean() < 0.25:
            continue
        ties = np.sort((witnesses[:, 1:] == witnesses[:, :-1]).sum(axis=0))
        tie_rate = (ties[len(ties) // 4] + 1) / (len(witnesses) + 1)
        suspects = np.flatnonzero(~moves[:, channel])
        whole = values[suspects, :, channel]
        levels = np.fmax.reduce(whole, axis=1)
        steps = np.isfinite(whole).sum(axis=1) - 1
        flat = (levels == np.fmin.reduce(whole, axis=1)) & (steps >= 3)
        flat &= len(values) * tie_rate ** steps.clip(0, 8) < 0.002
        for level in np.unique(levels[flat]):
            if np.median((witnesses == level).mean(axis=0)) > 0.02:  # the others rest there too
                flat &= levels != level
        if flat.any():
            found.append((channel, suspects[flat], levels[flat]))
    return tuple(found)


def stuck_curves(values: Floats) -> Indices:
    """Return the length of each curve's longest stretch of one value, or 0 if it is no surprise.

    The values are one channel's, of shape (curves, points).
    """
    n, n_points = values.shape
    ties = values[:, 1:] == values[:, :-1]
    longest, least = np.zeros(n, dtype=np.intp), max(5, n_points // 25)
    ties[:, ties.sum(axis=0) > max(0.25 * n, 1)] = False  # where many curves rest
    edges = np.diff(ties.astype(np.int8), axis=1, prepend=0, append=0)
    (curves, starts), ends = np.nonzero(edges == 1), np.nonzero(edges == -1)[1]
    lengths, levels = ends - starts + 1, values[curves, starts]
    long = lengths >= least
    if np.count_nonzero(~long) > 0.02 * values.size or len(set(curves[long])) > max(0.25 * n, 1):
        return longest
    for level in np.unique(levels[long]):
        its = long & (levels == level)
        # A value at which curves rest by nature is also touched briefly, and by other curves.
        if np.count_nonzero(np.delete(values, curves[its], axis=0) == level) == 0:
            np.maximum.at(longest, curves[its], lengths[its])
    return longest


def copied_curves(values: Floats, probe: Floats) -> tuple[Indices, ...]:
    """Return the sets of curves that are equal at every point, gaps included."""
    rows = probe.reshape(len(probe), -1)
    keys = np.einsum("ij,j->i", rows, _weights(rows.shape[1]))
    keys.sort()
    if rows.shape[1] < 4 or np.count_nonzero(keys[1:] > keys[:-1]) == len(keys) - 1:
        return ()
    if _coarse(probe):
        return ()
    keys = np.einsum("ij,j->i", np.where(np.isfinite(rows), rows, 0), _weights(rows.shape[1]))
    _, firsts, codes, counts = np.unique(keys, True, True, True)
    if counts.max() == 1:
        return ()
    witnesses = _thin(np.sort(firsts))
    suspects = firsts[counts > 1]
    found = []
    for suspect in suspects[_log_chance(rows, firsts, suspects) < np.log(1e-4)]:
        seen = np.isfinite(rows[suspect])
        others = rows[witnesses[witnesses != suspect]]
        if not len(others) or (others == rows[suspect]).sum(axis=1).max() > 0.6 * seen.sum():
            continue
        alike: dict[bytes, list[int]] = {}
        for curve in np.flatnonzero(codes == codes[suspect]).tolist():
            whole = np.where(np.isnan(values[curve]), np.nan, values[curve] + 0.0)
            if (np.fmax.reduce(whole) > np.fmin.reduce(whole)).any():  # flat ones are named as such
                alike.setdefault(whole.tobytes(), []).append(curve)
        found += [np.array(curves) for curves in alike.values() if len(curves) > 1]
    return tuple(sorted(found, key=lambda curves: curves[0]))


def _log_chance(rows: Floats, distinct: Indices, suspects: Indices) -> Floats:
    """Return the log of how many pairs would agree on values this common, were they independent."""
    total = np.full(len(suspects), np.log(len(distinct) ** 2 / 2))
    for column in _thin(rows.T):
        ordered, own = np.sort(column[distinct]), column[suspects]
        shared = ordered.searchsorted(own, "right") - ordered.searchsorted(own, "left")
        total += np.where(np.isfinite(own), np.log(shared / len(distinct)), 0)
    return total


def _coarse(probe: Floats) -> bool:
    """Tell whether a large sample has so few probed values that most curves would be suspects."""
    if len(probe) < 1000 or probe.shape[1] > 4:
        return False
    ordered = np.sort(_thin(probe), axis=0)
    return bool((ordered[1:] > ordered[:-1]).sum(axis=0).max() < 20)


def _thin(rows: np.ndarray) -> np.ndarray:
    return rows[:: len(rows) // _MOST_WITNESSES + 1]


@functools.lru_cache(maxsize=16)
def _weights(size: int) -> Floats:
    """Return numbers without simple ratios, so that different rows get different sums."""
    return np.random.default_rng(0).uniform(1, 2, size) / size
