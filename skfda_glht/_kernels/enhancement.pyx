"""Threshold-free cluster enhancement, exactly ("TFCE" in where.md).

The places are joined from the highest down. Each one then stands for its connected set, from its
own height down to that of its parent: the next place that adds to the set. So a place's score is
its own slice of the integral, plus its parent's score.

The joining knows each place by its rank, from 0 for the lowest, and so reads its memory in order.
"""

import numpy as np

from libc.limits cimport INT_MAX
from libc.math cimport sqrt


cdef struct Pair:  # of neighbours with the same sign, by their ranks
    int lower
    int higher


cdef struct Node:
    int parent  # itself if it has none
    int extent  # of the set that it stands for
    int link  # leads to the one root of its set
    int lowest  # of a root: the node that stands for its set


def enhance(const double[:, ::1] heights, const Py_ssize_t[::1] earlier,
            const Py_ssize_t[::1] later):
    """Return the integral of extent^0.5 h^2 dh at each place of each row, with its height's sign.

    Each place of ``earlier`` is a neighbour of that of ``later``.
    """
    cdef Py_ssize_t row, n_pairs, n_places = heights.shape[1]
    if n_places > INT_MAX:
        raise ValueError(f"TFCE takes at most {INT_MAX:,} places. Use a region, or fewer points.")
    cdef const Py_ssize_t[:, ::1] ascending = np.abs(heights).argsort(axis=1)
    scores_array = np.empty((heights.shape[0], n_places))
    cdef double[:, ::1] scores = scores_array
    cdef int[::1] ranks = np.empty(n_places, dtype=np.intc)
    cdef Pair[::1] pairs = np.empty(earlier.shape[0], dtype=[("", np.intc)] * 2)
    cdef Py_ssize_t[::1] starts = np.empty(n_places + 1, dtype=np.intp)
    cdef int[::1] higher = np.empty(earlier.shape[0], dtype=np.intc)
    cdef Node[::1] nodes = np.empty(n_places, dtype=[("", np.intc)] * 4)
    with nogil:
        for row in range(heights.shape[0]):
            n_pairs = _list_pairs(heights[row], ascending[row], earlier, later, ranks, pairs)
            _sort_pairs(pairs[:n_pairs], starts, higher)
            _join(starts, higher, nodes)
            _add_up(heights[row], ascending[row], nodes, scores[row])
    return scores_array


cdef Py_ssize_t _list_pairs(const double[::1] heights, const Py_ssize_t[::1] ascending,
                            const Py_ssize_t[::1] earlier, const Py_ssize_t[::1] later,
                            int[::1] ranks, Pair[::1] pairs) noexcept nogil:
    """List the pairs and count them, without a branch that would be hard to predict."""
    cdef Py_ssize_t rank, i, n_pairs = 0
    cdef int first, second
    for rank in range(heights.shape[0]):
        ranks[ascending[rank]] = <int>rank
    for i in range(earlier.shape[0]):
        first = ranks[earlier[i]]
        second = ranks[later[i]]
        pairs[n_pairs].lower = min(first, second)
        pairs[n_pairs].higher = max(first, second)
        n_pairs += (heights[earlier[i]] < 0) == (heights[later[i]] < 0)
    return n_pairs


cdef void _sort_pairs(Pair[::1] pairs, Py_ssize_t[::1] starts, int[::1] higher) noexcept nogil:
    """List the higher neighbours of each rank r as ``higher[starts[r]:starts[r + 1]]``."""
    cdef Py_ssize_t rank, i
    starts[:] = 0
    for i in range(pairs.shape[0]):
        starts[pairs[i].lower] += 1
    for rank in range(1, starts.shape[0]):
        starts[rank] += starts[rank - 1]
    for i in range(pairs.shape[0]):  # each list is filled from its end
        starts[pairs[i].lower] -= 1
        higher[starts[pairs[i].lower]] = pairs[i].higher


cdef void _join(const Py_ssize_t[::1] starts, const int[::1] higher,
                Node[::1] nodes) noexcept nogil:
    """Give each node its parent and its extent."""
    cdef Py_ssize_t entry
    cdef int rank, root, other, child, extent
    for rank in range(<int>nodes.shape[0] - 1, -1, -1):
        nodes[rank].parent = nodes[rank].link = root = rank
        extent = 1
        for entry in range(starts[rank], starts[rank + 1]):
            other = _root(nodes, higher[entry])
            if other == root:
                continue
            child = nodes[other].lowest
            nodes[child].parent = rank
            if nodes[child].extent >= extent:  # the larger set keeps its root, so paths stay short
                root, other = other, root
            nodes[other].link = root
            extent += nodes[child].extent
        nodes[root].lowest = rank
        nodes[rank].extent = extent


cdef inline int _root(Node[::1] nodes, int rank) noexcept nogil:
    """Return the root of a node's set, and link the node to it. Two steps mostly reach it."""
    cdef int root = nodes[nodes[rank].link].link
    while nodes[root].link != root:
        root = nodes[root].link
    nodes[rank].link = root
    return root


cdef void _add_up(const double[::1] heights, const Py_ssize_t[::1] ascending, Node[::1] nodes,
                  double[::1] scores) noexcept nogil:
    """Score the places from the lowest up, so that each parent comes first."""
    cdef Py_ssize_t rank, place, parent
    cdef double top, bottom, score_below
    for rank in range(heights.shape[0]):
        place = ascending[rank]
        parent = ascending[nodes[rank].parent]
        top = heights[place]
        bottom = 0 if parent == place else heights[parent]
        score_below = 0 if parent == place else scores[parent]
        scores[place] = score_below + sqrt(nodes[rank].extent) * (_cube(top) - _cube(bottom)) / 3


cdef inline double _cube(double value) noexcept nogil:
    return value * value * value
