"""Threshold-free cluster enhancement, exactly ("TFCE" in where.md).

The places are joined from the highest down. Each one then stands for its connected set, from its
own height down to that of its parent: the next place that adds to the set. So a place's score is
its own slice of the integral, plus its parent's score.
"""

import numpy as np

from libc.math cimport sqrt


def enhance(const double[:, ::1] heights, const Py_ssize_t[::1] starts,
            const Py_ssize_t[::1] neighbours):
    """Return the integral of extent^0.5 h^2 dh at each place of each row, with its height's sign.

    The neighbours of place t are ``neighbours[starts[t]:starts[t + 1]]``.
    """
    cdef Py_ssize_t row, n_places = starts.shape[0] - 1
    if heights.shape[1] != n_places:
        raise ValueError(f"There are {heights.shape[1]} values for {n_places} places.")
    cdef const Py_ssize_t[:, ::1] ascending = np.abs(heights).argsort(axis=1)
    scores_array = np.empty((heights.shape[0], n_places))
    cdef double[:, ::1] scores = scores_array
    cdef Py_ssize_t[::1] parents = np.empty(n_places, dtype=np.intp)
    cdef Py_ssize_t[::1] shortcuts = np.empty(n_places, dtype=np.intp)
    cdef Py_ssize_t[::1] extents = np.empty(n_places, dtype=np.intp)
    with nogil:
        for row in range(heights.shape[0]):
            _join(heights[row], ascending[row], starts, neighbours, parents, shortcuts, extents)
            _add_up(heights[row], ascending[row], parents, extents, scores[row])
    return scores_array


cdef void _join(const double[::1] heights, const Py_ssize_t[::1] ascending,
                const Py_ssize_t[::1] starts, const Py_ssize_t[::1] neighbours,
                Py_ssize_t[::1] parents, Py_ssize_t[::1] shortcuts,
                Py_ssize_t[::1] extents) noexcept nogil:
    """Give each place its parent, or itself if it has none, and the extent of its set.

    A shortcut leads to some ancestor, and is -1 until its place has been reached.
    """
    cdef Py_ssize_t rank, place, entry, other
    shortcuts[:] = -1
    for rank in range(heights.shape[0] - 1, -1, -1):
        place = ascending[rank]
        parents[place] = place
        shortcuts[place] = place
        extents[place] = 1
        for entry in range(starts[place], starts[place + 1]):
            other = neighbours[entry]
            if shortcuts[other] < 0 or (heights[other] < 0) != (heights[place] < 0):
                continue
            while shortcuts[other] != other:
                shortcuts[other] = shortcuts[shortcuts[other]]
                other = shortcuts[other]
            if other != place:
                parents[other] = place
                shortcuts[other] = place
                extents[place] += extents[other]


cdef void _add_up(const double[::1] heights, const Py_ssize_t[::1] ascending,
                  const Py_ssize_t[::1] parents, const Py_ssize_t[::1] extents,
                  double[::1] scores) noexcept nogil:
    """Score the places from the lowest up, so that each parent comes first."""
    cdef Py_ssize_t rank, place, parent
    cdef double top, bottom, score_below
    for rank in range(heights.shape[0]):
        place = ascending[rank]
        parent = parents[place]
        top = heights[place]
        bottom = 0 if parent == place else heights[parent]
        score_below = 0 if parent == place else scores[parent]
        scores[place] = score_below + sqrt(extents[place]) * (_cube(top) - _cube(bottom)) / 3


cdef inline double _cube(double value) noexcept nogil:
    return value * value * value
