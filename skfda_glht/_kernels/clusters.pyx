"""Connected sets of places whose values pass a threshold on the same side, by union-find.

The neighbours of place t that come before it are ``earlier[starts[t]:starts[t + 1]]``. A cluster
is a tree whose root is its first place.
"""

import numpy as np


def label_clusters(const double[:] values, double threshold, const Py_ssize_t[::1] starts,
                   const Py_ssize_t[::1] earlier):
    """Return the first place of each place's cluster, or -1 if it is within the threshold."""
    cdef Py_ssize_t place, n_places = starts.shape[0] - 1
    cdef double largest[2]
    _check_length(values.shape[0], n_places)
    parents_array = np.full(n_places, -1, dtype=np.intp)
    cdef Py_ssize_t[::1] parents = parents_array
    cdef double[::1] masses = np.empty(n_places)
    cdef Py_ssize_t[::1] passing = np.empty(n_places, dtype=np.intp)
    with nogil:
        _join(values, threshold, starts, earlier, &passing[0], &parents[0], &masses[0], largest)
        for place in range(n_places):
            if parents[place] >= 0:
                parents[place] = _root(&parents[0], place)
    return parents_array


def largest_masses(const double[:, :] values, double threshold, const Py_ssize_t[::1] starts,
                   const Py_ssize_t[::1] earlier):
    """Return each row's largest mass above the threshold and below its negative, as two rows."""
    cdef Py_ssize_t row, n_places = starts.shape[0] - 1
    cdef double largest[2]
    _check_length(values.shape[1], n_places)
    result_array = np.empty((2, values.shape[0]))
    cdef double[:, ::1] result = result_array
    cdef Py_ssize_t[::1] parents = np.empty(n_places, dtype=np.intp)
    cdef double[::1] masses = np.empty(n_places)
    cdef Py_ssize_t[::1] passing = np.empty(n_places, dtype=np.intp)
    with nogil:
        for row in range(values.shape[0]):
            _join(values[row], threshold, starts, earlier, &passing[0], &parents[0], &masses[0],
                  largest)
            result[0, row] = largest[0]
            result[1, row] = largest[1]
    return result_array


def _check_length(n_values, n_places):
    if n_values != n_places:
        raise ValueError(f"There are {n_values} values for {n_places} places.")


cdef void _join(const double[:] values, double threshold, const Py_ssize_t[::1] starts,
                const Py_ssize_t[::1] earlier, Py_ssize_t *passing, Py_ssize_t *parents,
                double *masses, double *largest) noexcept nogil:
    """Build the trees, with each one's mass at its root, and find the largest on either side.

    The entries of places within the threshold are neither written nor read.
    """
    cdef Py_ssize_t i, place, entry, root, other, side, n_passing = 0
    cdef double sign
    largest[0] = 0
    largest[1] = 0
    # The few places that pass are listed first, without a branch that would be hard to predict.
    for place in range(values.shape[0]):
        passing[n_passing] = place
        n_passing += abs(values[place]) > threshold
    for i in range(n_passing):
        place = passing[i]
        side = values[place] < 0
        sign = 1 - 2 * side
        root = place
        parents[root] = root
        masses[root] = sign * values[place]
        for entry in range(starts[place], starts[place + 1]):
            if not sign * values[earlier[entry]] > threshold:
                continue
            other = _root(parents, earlier[entry])
            if other == root:
                continue
            if other < root:
                root, other = other, root
            parents[other] = root
            masses[root] += masses[other]
        largest[side] = max(largest[side], masses[root])


cdef inline Py_ssize_t _root(Py_ssize_t *parents, Py_ssize_t place) noexcept nogil:
    """Return the root of a place's tree, and halve the path to it on the way."""
    while parents[place] != place:
        parents[place] = parents[parents[place]]
        place = parents[place]
    return place
