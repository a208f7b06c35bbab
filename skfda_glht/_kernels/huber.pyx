"""The iteration of Huber's fit ("The robust test" in methods.md).

Each lane works on one place. When that has settled, the lane takes the next place that waits.
"""

import numpy as np

from .lane_loops cimport LANES


cdef extern from "huber_loops.h" nogil:
    void row_lengths(double *lengths, const double *residuals, Py_ssize_t n,
                     Py_ssize_t copies) noexcept
    void sort_scaled(double *ascending, const double *lengths, const double *scales,
                     Py_ssize_t n) noexcept
    void clipping_weights(double *weights, const double *lengths, const double *limits,
                          const double *spreads, const double *precisions, Py_ssize_t n) noexcept
    void subtract_fit(double *residuals, double *changes, const double *weights,
                      const double *basis, double *work, Py_ssize_t n, Py_ssize_t copies,
                      Py_ssize_t k) noexcept
    void largest_of_rows(double *largest, const double *values, Py_ssize_t n) noexcept


cdef enum:
    STEPS_WITH_A_NEW_SCALE = 60  # after which it is held, since a median can cycle
    MOST_STEPS = 500
    IDLE = -1  # the place of a lane that has none


def iterate(double[:, :] residuals, const double[:, ::1] basis, const double[:, :] spreads,
            const double[:, :] precisions, const double[:, :] to_limit,
            const Py_ssize_t[:, :] middle, const double[:] least_limits, const double[:] rounding,
            double tolerance):
    """Refit residuals[(row, copy), place] on ``basis[row, column]``, in place; return the limits.

    A place's limit is the mean of the rows' lengths times ``to_limit[row, place]`` at the two ranks
    ``middle[:, place]``, and no less than its ``least_limits``. A row is clipped at that limit
    times ``spreads[row, place]``, and weighs ``precisions[row, place]``. A place has settled once
    no row moves by more than ``tolerance`` times its limit, plus its ``rounding``.
    """
    cdef Py_ssize_t n = basis.shape[0], k = basis.shape[1], n_places = residuals.shape[1]
    cdef Py_ssize_t copies = residuals.shape[0] // n
    cdef Py_ssize_t lane, place, n_started = 0, n_settled = 0
    cdef const double *columns = &basis[0, 0] if k else NULL
    cdef double median
    result_array = np.empty(n_places)
    cdef double[::1] result = result_array

    # Each of these has the lane as its last axis.
    cdef Py_ssize_t[::1] places = np.full(LANES, IDLE, dtype=np.intp)
    cdef Py_ssize_t[::1] n_steps = np.zeros(LANES, dtype=np.intp)
    cdef double[::1] limits = np.ones(LANES), moved = np.empty(LANES)
    cdef double[:, ::1] own_residuals, changes
    cdef double[:, ::1] own_spreads, own_precisions, own_to_limit, lengths, ascending, weights
    own_residuals, changes = np.zeros((2, n * copies, LANES))
    own_spreads, own_precisions, own_to_limit, lengths, ascending, weights = np.ones((6, n, LANES))
    cdef double[::1] work = np.empty((k * (k + 1) // 2 + k + 1) * LANES)

    with nogil:
        while n_settled < n_places:
            for lane in range(LANES):
                if places[lane] == IDLE and n_started < n_places:
                    place = n_started
                    n_started += 1
                    places[lane] = place
                    n_steps[lane] = 0
                    _copy_column(own_residuals, lane, residuals, place)
                    _copy_column(own_spreads, lane, spreads, place)
                    _copy_column(own_precisions, lane, precisions, place)
                    _copy_column(own_to_limit, lane, to_limit, place)

            row_lengths(&lengths[0, 0], &own_residuals[0, 0], n, copies)
            sort_scaled(&ascending[0, 0], &lengths[0, 0], &own_to_limit[0, 0], n)
            for lane in range(LANES):
                place = places[lane]
                if place != IDLE and n_steps[lane] < STEPS_WITH_A_NEW_SCALE:
                    median = ascending[middle[0, place], lane] + ascending[middle[1, place], lane]
                    limits[lane] = max(median / 2, least_limits[place])

            clipping_weights(&weights[0, 0], &lengths[0, 0], &limits[0], &own_spreads[0, 0],
                             &own_precisions[0, 0], n)
            subtract_fit(&own_residuals[0, 0], &changes[0, 0], &weights[0, 0], columns, &work[0],
                         n, copies, k)
            row_lengths(&lengths[0, 0], &changes[0, 0], n, copies)
            largest_of_rows(&moved[0], &lengths[0, 0], n)

            for lane in range(LANES):
                place = places[lane]
                n_steps[lane] += 1
                if place == IDLE:
                    continue
                if moved[lane] > tolerance * limits[lane] + rounding[place]:
                    if n_steps[lane] < MOST_STEPS:
                        continue
                _copy_column(residuals, place, own_residuals, lane)
                result[place] = limits[lane]
                places[lane] = IDLE
                n_settled += 1
    return result_array


cdef inline void _copy_column(double[:, :] target, Py_ssize_t to_column, const double[:, :] source,
                              Py_ssize_t from_column) noexcept nogil:
    cdef Py_ssize_t row
    for row in range(source.shape[0]):
        target[row, to_column] = source[row, from_column]
