"""The bootstrap's statistics for a block of resamples.

A resample gives each subject a weight, and B and E follow from a few weighted sums of curves. These
come from one matrix product for each group, a panel at a time, and never exist whole.

A span is WIDTH neighbouring grid points, and a lane is a place within it. A panel has the sums of a
batch of resamples, from the resample ``first`` on, at a stretch of a few spans. An axis ``entry``
lists the lower triangle of a symmetric p x p matrix by rows, for p channels.
"""

import numpy as np

from .blas cimport product, triangular_product
from .curve_loops cimport rotate_and_weight
from .lane_loops cimport (LANES, add_integrals, form, outer_squares, raise_sides, solve_traces,
                          traces_by_channels, traces_by_sums)

WIDTH = LANES

cdef enum:
    BATCH = 64  # resamples in one matrix product
    STRIP = 16  # channels in one product of `wide_integrals`
    PANEL_SIZE = 32768  # numbers that a panel should not exceed, to stay in the cache
    STEPS_UNCHECKED = 500000000  # multiplications between two calls of a `checkpoint`
    N_SIDES = 2  # of a maximum: the traces, and their negatives
    N_KINDS = 2  # of an integral: plain, and weighted
    N_TOTALS = 4  # matrices of a resample: the sums' part of E of each kind, then B of each kind

cdef enum:  # the workspace of `_solve`, which is matrices[matrix, entry, lane]
    ERROR = 0
    SECOND_MOMENT = 1
    HYPOTHESIS = 2
    N_MATRICES = 3


cdef class Sums:
    """The weighted sums of one block of resamples, for use by one thread.

    Group g sums the rows ``starts[g]:starts[g + 1]`` of ``curves[row, span, copy, channel, lane]``
    with ``weights[resample, columns[g]:]``, times ``scales[g]``. Without ``weights``, its rows are
    its sums already, one a resample. B is the outer squares of ``mixing @ sums``. E is a second
    moment less the outer squares of the first ``subtracted`` groups' sums, plus those of the rest.

    A kernel calls ``checkpoint()`` now and then, which may raise an exception to stop it.
    """

    cdef const double[:, :, :, :, ::1] curves
    cdef const double[:, ::1] mixing, weights
    cdef const Py_ssize_t[::1] starts, columns
    cdef const double[::1] scales
    cdef double[:, ::1] buffer  # the panel in hand, with a row for each group
    cdef form shape
    cdef bint already_summed
    cdef Py_ssize_t n_resamples, n_spans, spans_per_panel
    cdef Py_ssize_t span_size  # numbers in one span of one curve
    cdef Py_ssize_t resample_stride  # numbers from one resample to the next, in the panel in hand
    cdef object checkpoint
    cdef double n_steps  # multiplications since its last call

    def __init__(self, curves, starts, mixing, Py_ssize_t subtracted, checkpoint, weights=None,
                 columns=None, scales=None):
        checkpoint()
        self.checkpoint = checkpoint
        self.curves = curves
        self.starts = starts
        self.mixing = mixing
        self.already_summed = weights is None
        self.shape = form(mixing=&self.mixing[0, 0], q=self.mixing.shape[0], k=self.mixing.shape[1],
                          subtracted=subtracted, copies=self.curves.shape[2],
                          p=self.curves.shape[3], stride=0)
        self.n_spans = self.curves.shape[1]
        self.span_size = self.shape.copies * self.shape.p * LANES
        self.spans_per_panel = max(1, PANEL_SIZE // (BATCH * self.shape.k * self.span_size))
        if self.already_summed:
            self.n_resamples = self.starts[1]
            self.spans_per_panel *= BATCH
        else:
            self.weights = weights
            self.columns = columns
            self.scales = scales
            self.n_resamples = self.weights.shape[0]
            self.buffer = np.empty(
                (self.shape.k, BATCH * self.spans_per_panel * self.span_size + LANES))

    cdef int count_steps(self, double n_steps) except -1 nogil:
        """Note some work, and call the `checkpoint` after enough of it."""
        self.n_steps += n_steps
        if self.n_steps > STEPS_UNCHECKED:
            self.n_steps = 0
            with gil:
                self.checkpoint()
        return 0

    cdef const double *panel(self, Py_ssize_t first, Py_ssize_t n_resamples, Py_ssize_t first_span,
                             Py_ssize_t n_spans) except NULL nogil:
        """Return sums[group, resample, span, copy, channel, lane]; set its first two strides."""
        cdef Py_ssize_t curve_size = self.n_spans * self.span_size
        cdef Py_ssize_t g
        if self.already_summed:
            self.resample_stride = curve_size
            self.shape.stride = self.n_resamples * curve_size
            return &self.curves[first, first_span, 0, 0, 0]
        self.resample_stride = n_spans * self.span_size
        self.shape.stride = self.buffer.shape[1]
        self.count_steps(<double>n_resamples * self.curves.shape[0] * self.resample_stride)
        for g in range(self.shape.k):
            product(flip_left=False, flip_right=False, rows=n_resamples,
                    columns=self.resample_stride, inner=self.starts[g + 1] - self.starts[g],
                    scale=self.scales[g], left=&self.weights[first, self.columns[g]],
                    left_stride=self.weights.shape[1],
                    right=&self.curves[self.starts[g], first_span, 0, 0, 0],
                    right_stride=curve_size, keep=0, out=&self.buffer[g, 0])
        return &self.buffer[0, 0]


cpdef enum Moment:  # where `traces` gets the second moment in E(t)
    GIVEN  # it is ``second[span, entry, lane]``
    IDENTITY  # the curves were whitened by it
    WEIGHTED  # the curves' outer squares, with the resample's weights, plus ``second``


def traces(Sums sums, Moment moment, const double[:, :, ::1] second,
           const double[:, :, ::1] direction, bint whole):
    """Return tr(inv(E(t)) B(t)) as (resample, point) if ``whole``, else maxima (resample, side).

    Where the departure points against ``direction[span, (row, copy, channel), lane]``, which may
    be None, the trace is negated. The maxima are of the traces and of their negatives.
    """
    cdef Py_ssize_t p = sums.shape.p
    cdef Py_ssize_t n_sums = sums.shape.k * sums.shape.copies
    cdef Py_ssize_t n_curves = sums.curves.shape[0]
    cdef Py_ssize_t step = sums.spans_per_panel
    cdef Py_ssize_t triangle = p * (p + 1) // 2 * LANES  # numbers in the matrices of one span
    cdef Py_ssize_t stretch, first_span, n_spans, batch, first, n_resamples, i, curve
    cdef bint has_direction = direction is not None
    cdef bint is_weighted = moment == WEIGHTED
    cdef const double *panel
    cdef const double *second_moment
    cdef const double *panel_direction = NULL
    cdef double *written  # where one resample's traces go

    if whole:
        result_array = np.empty((sums.n_resamples, sums.n_spans * LANES))
    else:
        result_array = np.zeros((sums.n_resamples, N_SIDES * LANES))
    cdef double[:, ::1] result = result_array
    # At one stretch: each curve's outer squares, a batch's second moments, one resample's traces.
    cdef double[::1] squares = np.empty(n_curves * step * triangle if is_weighted else 1)
    cdef double[::1] moments = np.empty(BATCH * step * triangle if is_weighted else 1)
    cdef double[::1] span_traces = np.empty(step * LANES)
    # The workspace that lane_loops.h asks for, by either route.
    cdef Py_ssize_t work_by_sums = (3 * n_sums * (n_sums + 1) // 2 + n_sums) * LANES
    cdef Py_ssize_t work_by_channels = triangle + p * LANES
    cdef double[::1] work = np.empty(work_by_sums if moment == IDENTITY else work_by_channels)

    with nogil:
        for stretch in range((sums.n_spans + step - 1) // step):
            first_span = stretch * step
            n_spans = min(step, sums.n_spans - first_span)
            if has_direction:
                panel_direction = &direction[first_span, 0, 0]
            if is_weighted:
                for curve in range(n_curves):
                    outer_squares(&squares[curve * n_spans * triangle],
                                  &sums.curves[curve, first_span, 0, 0, 0], n_spans, sums.shape)
            for batch in range((sums.n_resamples + BATCH - 1) // BATCH):
                first = batch * BATCH
                n_resamples = min(BATCH, sums.n_resamples - first)
                panel = sums.panel(first, n_resamples, first_span, n_spans)
                if is_weighted:
                    sums.count_steps(<double>n_resamples * n_curves * n_spans * triangle)
                    _weight_squares(sums, first, n_resamples, n_spans * triangle,
                                    &second[first_span, 0, 0], squares, moments)
                for i in range(n_resamples):
                    written = &result[first + i, first_span * LANES] if whole else &span_traces[0]
                    if moment == IDENTITY:
                        traces_by_sums(written, panel + i * sums.resample_stride, &work[0], n_spans,
                                       sums.shape)
                    else:
                        second_moment = &second[first_span, 0, 0]
                        if is_weighted:
                            second_moment = &moments[i * n_spans * triangle]
                        traces_by_channels(written, panel + i * sums.resample_stride, second_moment,
                                           panel_direction, &work[0], n_spans, sums.shape)
                    if not whole:
                        raise_sides(&result[first + i, 0], written, n_spans)
    return result_array if whole else result_array.reshape(-1, N_SIDES, LANES).max(axis=2)


cdef void _weight_squares(Sums sums, Py_ssize_t first, Py_ssize_t n_resamples, Py_ssize_t size,
                          const double *fixed, const double[::1] squares,
                          double[::1] moments) noexcept nogil:
    """Set moments (n_resamples, size) = fixed (size) + weights[first:] @ squares (curves, size)."""
    cdef Py_ssize_t n_curves = sums.weights.shape[1]
    cdef Py_ssize_t i, j
    for i in range(n_resamples):
        for j in range(size):
            moments[i * size + j] = fixed[j]
    product(flip_left=False, flip_right=False, rows=n_resamples, columns=size, inner=n_curves,
            scale=1, left=&sums.weights[first, 0], left_stride=n_curves, right=&squares[0],
            right_stride=size, keep=1, out=&moments[0])


def integrals(Sums sums, const double[:, ::1] weights, const double[:, :, ::1] second):
    """Return tr(inv(E) B) as (kind, resample): summed plainly, and with ``weights[span, lane]``.

    There is one copy. ``second[resample, kind, entry]`` has the summed second moments; if it has
    one resample, that stands for all.
    """
    cdef Py_ssize_t batch, first, n_resamples

    result_array = np.empty((N_KINDS, sums.n_resamples))
    cdef double[:, ::1] result = result_array
    cdef double[:, :, ::1] totals = np.empty((BATCH, N_TOTALS, second.shape[2]))
    cdef double[:, :, ::1] matrices = np.empty((N_MATRICES, second.shape[2], LANES))
    cdef double[::1] work = np.empty(sums.shape.q * sums.spans_per_panel * sums.span_size)

    with nogil:
        for batch in range((sums.n_resamples + BATCH - 1) // BATCH):
            first = batch * BATCH
            n_resamples = min(BATCH, sums.n_resamples - first)
            totals[...] = 0
            _add_totals(sums, weights, first, work, totals[:n_resamples])
            _solve(totals, second, sums.shape.p, first, n_resamples, matrices, work, result)
    return result_array


def integral_totals(Sums sums, const double[:, ::1] weights):
    """Return the matrices that `integrals` adds up, unsolved, as (resample, N_TOTALS, entry)."""
    cdef Py_ssize_t p = sums.shape.p
    cdef Py_ssize_t first
    totals = np.zeros((sums.n_resamples, N_TOTALS, p * (p + 1) // 2))
    cdef double[:, :, ::1] of_batch
    cdef double[::1] work = np.empty(sums.shape.q * sums.spans_per_panel * sums.span_size)
    for first in range(0, sums.n_resamples, BATCH):
        of_batch = totals[first:first + BATCH]
        with nogil:
            _add_totals(sums, weights, first, work, of_batch)
    return totals


cdef int _add_totals(Sums sums, const double[:, ::1] weights, Py_ssize_t first, double[::1] work,
                     double[:, :, ::1] totals) except -1 nogil:
    """Add the whole grid's part to the ``totals`` of one batch."""
    cdef Py_ssize_t step = sums.spans_per_panel
    cdef Py_ssize_t stretch, first_span, n_spans, i
    cdef const double *panel
    for stretch in range((sums.n_spans + step - 1) // step):
        first_span = stretch * step
        n_spans = min(step, sums.n_spans - first_span)
        panel = sums.panel(first, totals.shape[0], first_span, n_spans)
        for i in range(totals.shape[0]):
            add_integrals(&totals[i, 0, 0], panel + i * sums.resample_stride,
                          &weights[first_span, 0], &work[0], n_spans, sums.shape)
    return 0


def wide_integrals(const double[:, :, :, ::1] sums, const double[:, ::1] rotation,
                   const double[::1] lengths, const double[::1] weights,
                   const double[:, :, ::1] second):
    """Return `integrals` by BLAS, for many channels, from sums[group, resample, point, channel].

    All sums are subtracted, so any ``rotation`` of the groups gives the same E. B weights the outer
    squares of the rotated sums by ``lengths[group]``, and so takes no product of its own.
    """
    cdef Py_ssize_t k = sums.shape[0]
    cdef Py_ssize_t n_all = sums.shape[1]  # resamples
    cdef Py_ssize_t n_points = sums.shape[2]
    cdef Py_ssize_t p = sums.shape[3]
    cdef Py_ssize_t batch, first, n_resamples, i, g

    result_array = np.empty((N_KINDS, n_all))
    cdef double[:, ::1] result = result_array
    cdef double[:, ::1] rotated = np.empty((n_points, p))  # one sum of one resample
    cdef double[:, :, ::1] of_kinds = np.empty((n_points, p, N_KINDS))  # it, plain and weighted
    cdef double[::1] squares = np.empty(STRIP * N_KINDS * p)
    cdef double[:, :, ::1] totals = np.empty((LANES, N_TOTALS, second.shape[2]))
    cdef double[:, :, ::1] matrices = np.empty((N_MATRICES, second.shape[2], LANES))
    cdef double[::1] work = np.empty(p * LANES)

    with nogil:
        for batch in range((n_all + LANES - 1) // LANES):
            first = batch * LANES
            n_resamples = min(LANES, n_all - first)
            totals[...] = 0
            for i in range(n_resamples):
                for g in range(k):
                    rotate_and_weight(&rotated[0, 0], &of_kinds[0, 0, 0], &sums[0, first + i, 0, 0],
                                      n_all * n_points * p, &rotation[g, 0], k, &weights[0],
                                      n_points, p)
                    _add_squares(rotated, of_kinds, lengths[g], squares, totals[i])
            _solve(totals, second, p, first, n_resamples, matrices, work, result)
    return result_array


cdef inline void _add_squares(double[:, ::1] curve, double[:, :, ::1] of_kinds, double length,
                              double[::1] squares, double[:, ::1] totals) noexcept nogil:
    """Take a curve's summed outer squares from a resample's E, and add them to B times ``length``.

    ``squares`` is workspace for a strip, with the axes (channel, kind, channel).
    """
    cdef Py_ssize_t p = curve.shape[1]
    cdef Py_ssize_t kind, strip, start, end, a, b
    cdef double value
    # At this size, strips of a general product beat the symmetric one.
    for strip in range((p + STRIP - 1) // STRIP):
        start = strip * STRIP
        end = min(start + STRIP, p)
        product(flip_left=True, flip_right=False, rows=N_KINDS * (end - start), columns=end,
                inner=curve.shape[0], scale=1, left=&of_kinds[0, start, 0], left_stride=N_KINDS * p,
                right=&curve[0, 0], right_stride=p, keep=0, out=&squares[0])
        for a in range(start, end):
            for kind in range(N_KINDS):
                for b in range(a + 1):
                    value = squares[((a - start) * N_KINDS + kind) * end + b]
                    totals[kind, a * (a + 1) // 2 + b] -= value
                    totals[N_KINDS + kind, a * (a + 1) // 2 + b] += length * value


cdef void _solve(const double[:, :, ::1] totals, const double[:, :, ::1] second, Py_ssize_t p,
                 Py_ssize_t first, Py_ssize_t n_resamples, double[:, :, ::1] matrices,
                 double[::1] work, double[:, ::1] result) noexcept nogil:
    """Write tr(inv(E) B) of a batch to result[kind, first:], with one resample in each lane.

    ``totals`` is (resample, N_TOTALS, entry), and ``second`` is that of `integrals`.
    """
    cdef Py_ssize_t kind, run, start, lane, source, entry
    cdef double lane_traces[LANES]
    for kind in range(N_KINDS):
        for run in range((n_resamples + LANES - 1) // LANES):
            start = run * LANES
            for entry in range(second.shape[2]):
                for lane in range(LANES):
                    source = min(first + start + lane, second.shape[0] - 1)
                    matrices[SECOND_MOMENT, entry, lane] = second[source, kind, entry]
                    matrices[ERROR, entry, lane] = (
                        second[source, kind, entry] + totals[start + lane, kind, entry])
                    matrices[HYPOTHESIS, entry, lane] = totals[start + lane, N_KINDS + kind, entry]
            solve_traces(lane_traces, &matrices[ERROR, 0, 0], &matrices[SECOND_MOMENT, 0, 0],
                         &matrices[HYPOTHESIS, 0, 0], &work[0], p)
            for lane in range(min(LANES, n_resamples - start)):
                result[kind, first + start + lane] = max(lane_traces[lane], 0.0)


def multiply_rows(double[:, ::1] rows, const double[:, ::1] lower):
    """Replace ``rows`` by ``rows @ lower.T``, for a lower triangular matrix."""
    with nogil:
        triangular_product(rows.shape[0], rows.shape[1], &lower[0, 0], &rows[0, 0])
