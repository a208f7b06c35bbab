"""The bootstrap's statistics for a block of sign patterns, and the baselines' pointwise forms.

Signs leave the residuals' second moment unchanged, so only the group means move. They come from
one matrix product for each group, a few grid points at a time, and never exist whole.

``curves[subject, span, copy, channel, lane]`` are residuals at spans of WIDTH grid points, scaled
so that E is their second moment less the outer squares of their signed sums by group. ``mixing``
turns these sums into the rows whose outer squares make B.
"""

import numpy as np

from .blas cimport product
from .lane_loops cimport LANES, add_integrals, raise_to_trace, solve_traces, sum_forms

WIDTH = LANES

cdef enum:
    ROWS = 64  # sign patterns in one matrix product
    CACHED = 32768  # numbers that the signed sums should not exceed


cdef inline Py_ssize_t _spans_at_once(Py_ssize_t k, Py_ssize_t span_size) noexcept nogil:
    return max(1, CACHED // (ROWS * k * span_size))


cdef inline void _signed_sums(const double[:, ::1] signs, Py_ssize_t top, Py_ssize_t rows,
                              const Py_ssize_t[::1] starts, const double *curves,
                              Py_ssize_t stride, Py_ssize_t width,
                              double[:, ::1] out) noexcept nogil:
    """Write out[group][pattern][column] for ``width`` columns of the curves."""
    cdef Py_ssize_t g
    for g in range(starts.shape[0] - 1):
        product(False, False, rows, width, starts[g + 1] - starts[g], 1, &signs[top, starts[g]],
                signs.shape[1], curves + starts[g] * stride, stride, 0, &out[g, 0])


def maxima(const double[:, ::1] signs, const Py_ssize_t[::1] starts,
           const double[:, :, :, :, ::1] curves, const double[:, :, ::1] second,
           const double[:, ::1] mixing):
    """Return the maximum over t of tr(inv(E(t)) B(t)) for each row of ``signs``.

    ``second[span, entry, lane]`` is the lower triangle of the second moment at each point.
    """
    cdef Py_ssize_t n_spans = curves.shape[1], copies = curves.shape[2], p = curves.shape[3]
    cdef Py_ssize_t q = mixing.shape[0], k = mixing.shape[1], size = copies * p * LANES
    cdef Py_ssize_t step = _spans_at_once(k, size), panel, block, first, spans, top, rows, i, span
    best_array = np.zeros((signs.shape[0], LANES))
    cdef double[:, ::1] best = best_array, sums = np.empty((k, ROWS * step * size + LANES))
    cdef double[::1] work = np.empty((second.shape[1] + p) * LANES)
    with nogil:
        for panel in range((n_spans + step - 1) // step):
            first = panel * step
            spans = min(step, n_spans - first)
            for block in range((signs.shape[0] + ROWS - 1) // ROWS):
                top = block * ROWS
                rows = min(ROWS, signs.shape[0] - top)
                _signed_sums(signs, top, rows, starts, &curves[0, first, 0, 0, 0], n_spans * size,
                             spans * size, sums)
                for i in range(rows):
                    for span in range(spans):
                        raise_to_trace(&best[top + i, 0], &sums[0, (i * spans + span) * size],
                                       sums.shape[1], &second[first + span, 0, 0], &mixing[0, 0],
                                       &work[0], q, k, copies, p)
    return best_array.max(axis=1)


def integrals(const double[:, ::1] signs, const Py_ssize_t[::1] starts,
              const double[:, :, :, :, ::1] curves, const double[:, ::1] weights,
              const double[:, ::1] second, const double[:, ::1] mixing):
    """Return tr(inv(E) B) for each row of ``signs``: summed plainly, and with ``weights``.

    There is one copy. ``second[2, entry]`` is the lower triangle of both summed second moments.
    """
    cdef Py_ssize_t n_spans = curves.shape[1], p = curves.shape[3], pairs = second.shape[1]
    cdef Py_ssize_t q = mixing.shape[0], k = mixing.shape[1], size = p * LANES
    cdef Py_ssize_t step = _spans_at_once(k, size), panel, block, first, spans, top, rows, i
    out_array = np.empty((2, signs.shape[0]))
    cdef double[:, ::1] out = out_array, sums = np.empty((k, ROWS * step * size + LANES))
    cdef double[:, :, ::1] totals = np.empty((ROWS, 4, pairs)), lanes = np.empty((3, pairs, LANES))
    cdef double[::1] work = np.empty(q * step * size)
    with nogil:
        for block in range((signs.shape[0] + ROWS - 1) // ROWS):
            top = block * ROWS
            rows = min(ROWS, signs.shape[0] - top)
            totals[...] = 0
            for panel in range((n_spans + step - 1) // step):
                first = panel * step
                spans = min(step, n_spans - first)
                _signed_sums(signs, top, rows, starts, &curves[0, first, 0, 0, 0], n_spans * size,
                             spans * size, sums)
                for i in range(rows):
                    add_integrals(&totals[i, 0, 0], &sums[0, i * spans * size], sums.shape[1],
                                  &weights[first, 0], &mixing[0, 0], &work[0], q, k, spans, p)
            _solve(totals, second, p, top, rows, lanes, work, out)
    return out_array


cdef void _solve(const double[:, :, ::1] totals, const double[:, ::1] second, Py_ssize_t p,
                 Py_ssize_t top, Py_ssize_t rows, double[:, :, ::1] lanes, double[::1] work,
                 double[:, ::1] out) noexcept nogil:
    """Turn the summed matrices into traces, with one sign pattern in each lane."""
    cdef Py_ssize_t kind, run, entry, lane, first
    cdef double traces[LANES]
    for kind in range(2):
        for run in range((rows + LANES - 1) // LANES):
            first = run * LANES
            for entry in range(second.shape[1]):
                for lane in range(LANES):
                    lanes[0, entry, lane] = second[kind, entry] - totals[first + lane, kind, entry]
                    lanes[1, entry, lane] = second[kind, entry]
                    lanes[2, entry, lane] = totals[first + lane, 2 + kind, entry]
            solve_traces(traces, &lanes[0, 0, 0], &lanes[1, 0, 0], &lanes[2, 0, 0], &work[0], p)
            for lane in range(min(LANES, rows - first)):
                out[kind, top + first + lane] = max(traces[lane], 0.0)


def quadratic_forms(const double[:, :, ::1] matrices, const double[:, :, ::1] vectors,
                    Py_ssize_t p):
    """Return the sum of v' inv(S) v for each resample and point.

    ``matrices[resample, entry, point]`` are lower triangles with entries of order 1, and
    ``vectors[resample, entry, point]`` lists vectors of length p one after another.
    """
    cdef Py_ssize_t n_points = matrices.shape[2], pairs = matrices.shape[1]
    cdef Py_ssize_t i, span, entry, lane, first, width
    out_array = np.empty((matrices.shape[0], n_points))
    cdef double[:, ::1] out = out_array, matrix = np.zeros((pairs, LANES))
    cdef double[:, ::1] scale = np.ones((pairs, LANES)), work = np.empty((p + 1, LANES))
    cdef double[:, ::1] vector = np.zeros((vectors.shape[1], LANES))
    with nogil:
        for i in range(matrices.shape[0]):
            for span in range((n_points + LANES - 1) // LANES):
                first = span * LANES
                width = min(LANES, n_points - first)
                for entry in range(pairs):
                    for lane in range(LANES):
                        matrix[entry, lane] = matrices[i, entry, first + min(lane, width - 1)]
                for entry in range(vectors.shape[1]):
                    for lane in range(width):
                        vector[entry, lane] = vectors[i, entry, first + lane]
                sum_forms(&work[p, 0], &matrix[0, 0], &scale[0, 0], &vector[0, 0], &work[0, 0],
                          vectors.shape[1] // p, p)
                for lane in range(width):
                    out[i, first + lane] = work[p, lane]
    return out_array
