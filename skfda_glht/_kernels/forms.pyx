"""The baselines' quadratic forms at each grid point, a span of LANES points at a time.

An axis ``entry`` lists the lower triangle of a symmetric p x p matrix by rows.
"""

import numpy as np

from .lane_loops cimport LANES, sum_forms


def quadratic_forms(const double[:, :, ::1] matrices, const double[:, :, ::1] vectors,
                    Py_ssize_t p):
    """Return the sum of v' inv(S) v over the vectors v, as (resample, point).

    ``matrices[resample, entry, point]`` are the p x p matrices S, with entries of order 1, and
    ``vectors[resample, (vector, channel), point]`` lists vectors of length p one after another.
    """
    cdef Py_ssize_t n_entries = matrices.shape[1]
    cdef Py_ssize_t n_points = matrices.shape[2]
    cdef Py_ssize_t i, span, start, n_lanes, entry, lane, point

    result_array = np.empty((matrices.shape[0], n_points))
    cdef double[:, ::1] result = result_array
    cdef double[:, ::1] span_matrix = np.zeros((n_entries, LANES))
    cdef double[:, ::1] span_vectors = np.zeros((vectors.shape[1], LANES))
    cdef double[:, ::1] pivot_scale = np.ones((n_entries, LANES))
    cdef double[:, ::1] work = np.empty((p + 1, LANES))  # the last row gets the span's sums

    with nogil:
        for i in range(matrices.shape[0]):
            for span in range((n_points + LANES - 1) // LANES):
                start = span * LANES
                n_lanes = min(LANES, n_points - start)
                for entry in range(n_entries):
                    for lane in range(LANES):  # those beyond the grid repeat its last matrix
                        point = start + min(lane, n_lanes - 1)
                        span_matrix[entry, lane] = matrices[i, entry, point]
                for entry in range(vectors.shape[1]):
                    for lane in range(n_lanes):
                        span_vectors[entry, lane] = vectors[i, entry, start + lane]
                sum_forms(&work[p, 0], &span_matrix[0, 0], &pivot_scale[0, 0], &span_vectors[0, 0],
                          &work[0, 0], vectors.shape[1] // p, p)
                for lane in range(n_lanes):
                    result[i, start + lane] = work[p, lane]
    return result_array
