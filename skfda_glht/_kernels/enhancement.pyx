"""Threshold-free cluster enhancement, exactly ("TFCE" in where.md).

The places are joined from the highest down. Each one then stands for its connected set, from its
own height down to that of its parent: the next place that adds to the set. So a place's score is
its own slice of the integral, plus its parent's score.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport sqrt


def enhance(const double[:, ::1] heights, const Py_ssize_t[::1] starts,
            const Py_ssize_t[::1] neighbours):
    """Return the integral of extent^0.5 h^2 dh at each place of each row, with its height's sign.

    The neighbours of place t are ``neighbours[starts[t]:starts[t + 1]]``.
    """
    cdef Py_ssize_t row, n_places = starts.shape[0] - 1
    if heights.shape[1] != n_places:
        raise ValueError(f"There are {heights.shape[1]} values for {n_places} places.")
    scores_array = np.empty((heights.shape[0], n_places))
    cdef double[:, ::1] scores = scores_array
    cdef const Py_ssize_t[::1] ascending
    cdef Py_ssize_t[::1] parents, extents, links, lowest
    parents, extents, links, lowest = np.empty((4, n_places), dtype=np.intp)
    cdef signed char[::1] signs = np.empty(n_places, dtype=np.int8)
    cdef Py_ssize_t[::1] joined = np.empty(np.diff(starts).max(initial=0) + 1, dtype=np.intp)
    for row in range(heights.shape[0]):
        PyErr_CheckSignals()  # lets the user interrupt between rows
        ascending = np.abs(heights[row]).argsort()
        with nogil:
            _join(heights[row], ascending, starts, neighbours, parents, extents, links, lowest,
                  signs, joined)
            _add_up(heights[row], ascending, parents, extents, scores[row])
    return scores_array


cdef void _join(const double[::1] heights, const Py_ssize_t[::1] ascending,
                const Py_ssize_t[::1] starts, const Py_ssize_t[::1] neighbours,
                Py_ssize_t[::1] parents, Py_ssize_t[::1] extents, Py_ssize_t[::1] links,
                Py_ssize_t[::1] lowest, signed char[::1] signs,
                Py_ssize_t[::1] joined) noexcept nogil:
    """Give each place its parent, or itself if it has none, and the extent of its set.

    The other arrays are workspace. The ``links`` lead to one root in each set, whose entry of
    ``lowest`` is the place that stands for the set. A place's sign is 0 until it has been reached.
    """
    cdef Py_ssize_t rank, place, entry, n_joined, root, other, extent, top
    cdef signed char sign
    signs[:] = 0
    for rank in range(heights.shape[0] - 1, -1, -1):
        place = ascending[rank]
        sign = 1 - 2 * (heights[place] < 0)
        # The neighbours to join are listed first, without a branch that would be hard to predict.
        n_joined = 0
        for entry in range(starts[place], starts[place + 1]):
            joined[n_joined] = neighbours[entry]
            n_joined += signs[neighbours[entry]] == sign
        signs[place] = sign
        parents[place] = place
        links[place] = place
        root = place
        extent = 1
        for entry in range(n_joined):
            other = links[links[joined[entry]]]
            while links[other] != other:
                links[other] = links[links[other]]
                other = links[other]
            links[joined[entry]] = other
            if other == root:
                continue
            top = lowest[other]
            parents[top] = place
            if extents[top] >= extent:  # the larger set keeps its root, so that paths stay short
                root, other = other, root
            links[other] = root
            extent += extents[top]
        lowest[root] = place
        extents[place] = extent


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
