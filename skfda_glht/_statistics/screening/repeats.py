"""Values that repeat more than chance allows: flat curves, flat stretches, and copies of a curve.

A `probe` holds all the curves at a few of their points. It picks the suspects, and only these are
then read in full. Counts, scores and curves that rest at zero repeat by chance, so a repeat is a
fault only where the other curves, the witnesses, come nowhere near one.
"""

import functools

import numpy as np

from skfda_glht._arrays import Floats, Indices

from .observed import thinned

_MOST_WITNESSES = 200  # curves that stand for the whole sample

# The probe of a large sample at few points is too coarse to use, unless the sorted values of some
# point and channel rise in enough distinct steps.
_LARGE_SAMPLE = 1000
_FEW_PROBED_POINTS = 4
_FEWEST_DISTINCT_STEPS = 20

# Flat curves.
_FEWEST_FLAT_POINTS = 4
_FEWEST_WITNESSES = 3
_LEAST_SHARE_MOVING = 0.25  # of a channel's curves
_MOST_STEPS_COUNTED = 8  # as separate chances of a tie
_MOST_FLAT_BY_CHANCE = 0.002  # the expected number of such curves in the sample
_MOST_SHARE_RESTING = 0.02  # of the witnesses that take a flat curve's value, at the median point

# Flat stretches.
_SHORTEST_STRETCH = 5  # points
_MOST_STRETCHES_IN_A_CURVE = 25  # a stretch also takes one in so many of the points
_MOST_SHARE_STUCK = 0.25  # of the curves, at one point or in all; more rest by nature
_MOST_SHORT_STRETCHES = 0.02  # for each value

# Copies.
_FEWEST_PROBED_VALUES = 4  # of a curve, over all channels
_MOST_VALUES_COUNTED = 200  # as separate chances of agreeing
_MOST_COPIES_BY_CHANCE = 0.0001  # the expected number of such pairs in the sample
_MOST_SHARE_AGREEING = 0.6  # of a suspect's probed values, that any witness may have too


def flat_curves(values: Floats, probe: Floats) -> tuple[tuple[int, Indices, Floats], ...]:
    """Return each channel that has flat curves, with those curves and their values.

    `values` has the shape (n, M, p), and `probe` the shape (n, a few points, p).
    """
    if values.shape[1] < _FEWEST_FLAT_POINTS or _all_plainly_move(probe) or _is_too_coarse(probe):
        return ()
    moves = np.fmax.reduce(probe, axis=1) > np.fmin.reduce(probe, axis=1)  # (n, p)
    flat_by_channel = []
    for channel in np.flatnonzero(~moves.all(axis=0)).tolist():
        is_moving = moves[:, channel]
        witnesses = thinned(probe[is_moving, :, channel], _MOST_WITNESSES)
        if len(witnesses) < _FEWEST_WITNESSES or is_moving.mean() < _LEAST_SHARE_MOVING:
            continue
        suspects = np.flatnonzero(~is_moving)
        curves, levels = _flat_beyond_chance(values[:, :, channel], suspects, witnesses)
        if len(curves):
            flat_by_channel.append((channel, curves, levels))
    return tuple(flat_by_channel)


def _all_plainly_move(probe: Floats) -> bool:
    """Tell whether two points alone show that no curve is flat in any channel."""
    n_probed = probe.shape[1]
    earlier = probe.take(n_probed // 4, axis=1)
    later = probe.take(n_probed // 2, axis=1)
    differs = (earlier < later) | (earlier > later)  # unlike !=, this is false for NaN
    return bool(np.count_nonzero(differs) == differs.size)


def _flat_beyond_chance(
    values: Floats, suspects: Indices, witnesses: Floats
) -> tuple[Indices, Floats]:
    """Return the suspects that are flat throughout, and not by chance, with the value of each.

    `values` are one channel's whole curves, and `witnesses` the probes of curves that move.
    """
    # The chance of a tie between two probed points: its lower quartile over the steps.
    n_ties = np.sort((witnesses[:, 1:] == witnesses[:, :-1]).sum(axis=0))
    tie_rate = (n_ties[len(n_ties) // 4] + 1) / (len(witnesses) + 1)

    whole_curves = values[suspects]
    levels = np.fmax.reduce(whole_curves, axis=1)
    n_observed = np.isfinite(whole_curves).sum(axis=1)
    is_flat = (levels == np.fmin.reduce(whole_curves, axis=1)) & (n_observed >= _FEWEST_FLAT_POINTS)
    n_steps = (n_observed - 1).clip(0, _MOST_STEPS_COUNTED)
    expected_by_chance = len(values) * tie_rate**n_steps
    is_flat &= expected_by_chance < _MOST_FLAT_BY_CHANCE
    for level in np.unique(levels[is_flat]):
        share_resting = np.median((witnesses == level).mean(axis=0))
        if share_resting > _MOST_SHARE_RESTING:
            is_flat &= levels != level
    return suspects[is_flat], levels[is_flat]


def stuck_curves(values: Floats) -> Indices:
    """Return the length of each curve's longest stretch of one value, or 0 if it is no surprise.

    The values are one channel's, of shape (curves, points).
    """
    n_curves, n_points = values.shape
    longest = np.zeros(n_curves, dtype=np.intp)
    most_curves_stuck = max(_MOST_SHARE_STUCK * n_curves, 1)
    is_tie = values[:, 1:] == values[:, :-1]
    many_rest_here = is_tie.sum(axis=0) > most_curves_stuck
    is_tie[:, many_rest_here] = False

    # Each stretch has a curve, a length and a level. It starts at an edge of 1, and ends at -1.
    edges = np.diff(is_tie.astype(np.int8), axis=1, prepend=0, append=0)
    curves, starts = np.nonzero(edges == 1)
    _, ends = np.nonzero(edges == -1)
    lengths = ends - starts + 1
    levels = values[curves, starts]

    is_long = lengths >= max(_SHORTEST_STRETCH, n_points // _MOST_STRETCHES_IN_A_CURVE)
    short_ones_are_common = np.count_nonzero(~is_long) > _MOST_SHORT_STRETCHES * values.size
    long_ones_are_common = len(set(curves[is_long])) > most_curves_stuck
    if short_ones_are_common or long_ones_are_common:
        return longest
    for level in np.unique(levels[is_long]):
        is_at_level = is_long & (levels == level)
        stuck = curves[is_at_level]
        # A value at which curves rest by nature is also touched briefly, and by other curves.
        others_touch_it = (np.delete(values, stuck, axis=0) == level).any()
        if not others_touch_it:
            np.maximum.at(longest, stuck, lengths[is_at_level])
    return longest


def copied_curves(values: Floats, probe: Floats) -> tuple[Indices, ...]:
    """Return the sets of curves that are equal at every point, gaps included.

    `values` has the shape (n, M, p), and `probe` the shape (n, a few points, p).
    """
    rows = probe.reshape(len(probe), -1)
    if rows.shape[1] < _FEWEST_PROBED_VALUES or _all_plainly_differ(rows) or _is_too_coarse(probe):
        return ()
    fingerprints = _fingerprints(np.where(np.isfinite(rows), rows, 0))
    _, distinct, fingerprint_codes, counts = np.unique(
        fingerprints, return_index=True, return_inverse=True, return_counts=True
    )
    if counts.max() == 1:
        return ()

    witnesses = thinned(np.sort(distinct), _MOST_WITNESSES)
    suspects = distinct[counts > 1]
    is_beyond_chance = _log_expected_pairs(rows, distinct, suspects) < np.log(
        _MOST_COPIES_BY_CHANCE
    )
    copies = []
    for suspect in suspects[is_beyond_chance]:
        witness_rows = rows[witnesses[witnesses != suspect]]
        if _is_unlike_all(rows[suspect], witness_rows):
            alike_in_probe = np.flatnonzero(fingerprint_codes == fingerprint_codes[suspect])
            copies += _equal_in_full(values, alike_in_probe)
    return tuple(sorted(copies, key=lambda curves: curves[0]))


def _all_plainly_differ(rows: Floats) -> bool:
    """Tell whether the fingerprints alone show that no two rows are equal; NaN leaves it open."""
    fingerprints = _fingerprints(rows)
    fingerprints.sort()
    return bool(np.count_nonzero(fingerprints[1:] > fingerprints[:-1]) == len(rows) - 1)


def _fingerprints(rows: Floats) -> Floats:
    """Return one number a row, which is the same for equal rows and hardly ever for others."""
    return np.einsum("ij,j->i", rows, _fingerprint_weights(rows.shape[1]))


@functools.lru_cache(maxsize=16)
def _fingerprint_weights(size: int) -> Floats:
    """Return numbers without simple ratios, so that different rows get different sums."""
    return np.random.default_rng(0).uniform(1, 2, size) / size


def _log_expected_pairs(rows: Floats, distinct: Indices, suspects: Indices) -> Floats:
    """Return the log of how many pairs would agree on values as common as each suspect's.

    The columns count as independent. `distinct` has one row for each fingerprint.
    """
    n_pairs = len(distinct) ** 2 / 2
    log_expected = np.full(len(suspects), np.log(n_pairs))
    for column in thinned(rows.T, _MOST_VALUES_COUNTED):
        ordered = np.sort(column[distinct])
        wanted = column[suspects]
        n_equal = ordered.searchsorted(wanted, "right") - ordered.searchsorted(wanted, "left")
        log_expected += np.where(np.isfinite(wanted), np.log(n_equal / len(distinct)), 0)
    return log_expected


def _is_unlike_all(row: Floats, witness_rows: Floats) -> bool:
    """Tell whether there are witnesses, and none comes near to being a copy of the row too."""
    if not len(witness_rows):
        return False
    most_agreeing = (witness_rows == row).sum(axis=1).max()
    return bool(most_agreeing <= _MOST_SHARE_AGREEING * np.isfinite(row).sum())


def _equal_in_full(values: Floats, candidates: Indices) -> list[Indices]:
    """Return the sets of equal curves among the candidates. Flat curves are named as flat only."""
    curves_with_bytes: dict[bytes, list[int]] = {}
    for curve in candidates.tolist():
        # Give every NaN the same bytes, and -0.0 those of 0.0.
        whole = np.where(np.isnan(values[curve]), np.nan, values[curve] + 0.0)
        moves = (np.fmax.reduce(whole) > np.fmin.reduce(whole)).any()
        if moves:
            curves_with_bytes.setdefault(whole.tobytes(), []).append(curve)
    return [np.array(curves) for curves in curves_with_bytes.values() if len(curves) > 1]


def _is_too_coarse(probe: Floats) -> bool:
    """Tell whether a large sample has so few probed values that most curves would be suspects."""
    if len(probe) < _LARGE_SAMPLE or probe.shape[1] > _FEW_PROBED_POINTS:
        return False
    ordered = np.sort(thinned(probe, _MOST_WITNESSES), axis=0)
    n_distinct_steps = (ordered[1:] > ordered[:-1]).sum(axis=0)
    return bool(n_distinct_steps.max() < _FEWEST_DISTINCT_STEPS)
