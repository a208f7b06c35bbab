"""First and second moments of grouped curves, and the variation matrices of a hypothesis.

B, E and H are those of methods.md. There are p channels; in the loops, a, b and c are channels and
t is a grid point. ``root_weights[point]`` are the square roots of the quadrature weights.
"""

import numpy as np

from libc.math cimport sqrt
from scipy.linalg.cython_lapack cimport dsyev

from .curve_loops cimport add_difference, add_outer, add_square, split_channels

cdef enum:
    CHUNK = 512  # grid points handled at a time
    LAPACK_WORK = 3  # numbers of workspace for each channel that `dsyev` needs

# The matrices that `variation` returns.
cdef enum:
    HYPOTHESIS = 0  # B
    ERROR = 1  # E
    WHITENER = 2  # the lower triangular W for which W E W' = I
    N_MATRICES = 3

# The rows of the workspace of `variation`.
cdef enum:
    SCRATCH = 0  # a chunk of a curve as (channel, point), then LAPACK's workspace
    ZEROS = 1
    NOISE_THEN_WHITENED = 2  # the variances in E that rounding could cause, then W B W'
    N_WORK_ROWS = 3

# A channel that the others explain, against one that adds to them; the share of its variance left.
cdef double REDUNDANT_CHANNEL = 1e-11
# A variance that has lost digits to underflow, against one that has not.
cdef double SMALLEST_VARIANCE = 1e-290
# Weights whose sum is only rounding, against weights that leave a level behind; relative.
cdef double WEIGHT_SUM_ROUNDING = 1e-12


def group_moments(const double[:, :, ::1] values, const Py_ssize_t[::1] order,
                  const Py_ssize_t[::1] starts, const double[::1] root_weights,
                  double[:, :, ::1] means, double[:, :, ::1] squares, double[:, :, ::1] scatter,
                  double[:, ::1] magnitude, double[:, :, ::1] variances, Py_ssize_t n_parts,
                  Py_ssize_t part):
    """Fill in the moments of one group in every ``n_parts``, starting at the group ``part``.

    Group g holds the rows ``order[starts[g]:starts[g + 1]]`` of ``values[row, point, channel]``.
    These arrays are filled, of which all but the last must hold zeros:

    - ``means[group, point, channel]``
    - ``squares[curve, channel, channel]``: the residuals' integrated squares, following ``order``
    - ``scatter[group, channel, channel]``: their sums by group
    - ``magnitude[group, channel]``: the means' integrated squares
    - ``variances[group, point, channel]``
    """
    cdef Py_ssize_t n_groups = starts.shape[0] - 1
    cdef Py_ssize_t n_points = values.shape[1]
    cdef Py_ssize_t p = values.shape[2]
    cdef Py_ssize_t turn, group, curve, a, b
    cdef Py_ssize_t chunk, first_point, length

    # Both hold one chunk, as (channel, point).
    cdef double[::1] residual = np.empty(p * min(n_points, CHUNK))
    cdef double[::1] summed_squares = np.empty(p * min(n_points, CHUNK))

    with nogil:
        for turn in range((n_groups - part + n_parts - 1) // n_parts):
            group = part + turn * n_parts
            # A chunk of the group is still in the cache for its second pass.
            for chunk in range((n_points - 1) // CHUNK + 1):
                first_point = chunk * CHUNK
                length = min(CHUNK, n_points - first_point)
                _first_moments(values, order, starts, root_weights, group, first_point, length,
                               means, magnitude)
                _second_moments(values, order, starts, root_weights, group, first_point, length,
                                means, residual, summed_squares, squares, variances)
            for curve in range(starts[group], starts[group + 1]):
                for a in range(p):
                    for b in range(p):
                        scatter[group, a, b] += squares[curve, a, b]


cdef inline void _first_moments(const double[:, :, ::1] values, const Py_ssize_t[::1] order,
                                const Py_ssize_t[::1] starts, const double[::1] root_weights,
                                Py_ssize_t group, Py_ssize_t first_point, Py_ssize_t length,
                                double[:, :, ::1] means, double[:, ::1] magnitude) noexcept nogil:
    """Fill a group's ``means`` at ``length`` grid points, and add their part of ``magnitude``.

    The arrays are those of `group_moments`.
    """
    cdef Py_ssize_t p = values.shape[2]
    cdef Py_ssize_t group_size = starts[group + 1] - starts[group]
    cdef Py_ssize_t first_row = order[starts[group]]
    cdef Py_ssize_t last_curve = order.shape[0] - 1
    cdef Py_ssize_t curve, next_row, t, a
    cdef double integrated_square

    # Departures from the first curve sum exactly where nothing varies, and lose no digits to an
    # offset.
    for curve in range(starts[group] + 1, starts[group + 1]):
        next_row = order[min(curve + 1, last_curve)]
        add_difference(total=&means[group, first_point, 0], scale=1.0 / group_size,
                       curve=&values[order[curve], first_point, 0],
                       origin=&values[first_row, first_point, 0], size=length * p,
                       next_curve=&values[next_row, first_point, 0])
    for a in range(p):
        integrated_square = 0
        for t in range(first_point, first_point + length):
            means[group, t, a] += values[first_row, t, a]
            integrated_square += (means[group, t, a] * root_weights[t]) ** 2
        magnitude[group, a] += integrated_square


cdef inline void _second_moments(const double[:, :, ::1] values, const Py_ssize_t[::1] order,
                                 const Py_ssize_t[::1] starts, const double[::1] root_weights,
                                 Py_ssize_t group, Py_ssize_t first_point, Py_ssize_t length,
                                 double[:, :, ::1] means, double[::1] residual,
                                 double[::1] summed_squares, double[:, :, ::1] squares,
                                 double[:, :, ::1] variances) noexcept nogil:
    """Fill a group's ``variances`` at ``length`` grid points, and add their part of ``squares``.

    The arrays are those of `group_moments`; ``residual`` and ``summed_squares`` are workspace.
    """
    cdef Py_ssize_t p = values.shape[2]
    cdef Py_ssize_t df = max(starts[group + 1] - starts[group] - 1, 1)
    cdef Py_ssize_t last_curve = order.shape[0] - 1
    cdef Py_ssize_t curve, next_row, t, a
    cdef double to_variance

    summed_squares[:] = 0
    for curve in range(starts[group], starts[group + 1]):
        next_row = order[min(curve + 1, last_curve)]
        split_channels(rows=&residual[0], curve=&values[order[curve], first_point, 0],
                       mean=&means[group, first_point, 0], scale=&root_weights[first_point],
                       lower=NULL, n_points=length, n_channels=p,
                       next_curve=&values[next_row, first_point, 0])
        add_outer(&squares[curve, 0, 0], &residual[0], length, p)
        add_square(&summed_squares[0], &residual[0], length * p)
    for t in range(length):
        to_variance = 1 / (df * root_weights[first_point + t] ** 2)  # undoes the weighting too
        for a in range(p):
            variances[group, first_point + t, a] = summed_squares[a * length + t] * to_variance


def variation(const double[:, :, ::1] means, const double[:, :, ::1] scatter,
              const double[:, ::1] noise, const Py_ssize_t[::1] starts,
              const double[::1] root_weights, const Py_ssize_t[::1] groups,
              const double[:, ::1] mixing, const double[:, :, ::1] target):
    """Return the departure curves, (B, E, whitener), the eigenvalues of inv(E) B, and a channel.

    The departure (row, point, channel) is ``mixing @ means[groups] - target``, where ``target``
    may be None and H is mixing' @ mixing. ``means``, ``scatter`` and ``starts`` are those of
    `group_moments`. ``noise[group, channel]`` is the integrated variance that rounding could cause.

    The channel is the first that adds nothing to those before it, or -1. If there is such a
    channel, the eigenvalues are left at zero.
    """
    cdef Py_ssize_t n_rows = mixing.shape[0]
    cdef Py_ssize_t n_points = means.shape[1]
    cdef Py_ssize_t p = means.shape[2]
    cdef Py_ssize_t row, chunk, first_point, length, redundant_channel

    departure_array = np.zeros((n_rows, n_points, p))
    matrices_array = np.zeros((N_MATRICES, p, p))
    eigenvalues_array = np.zeros(p)
    cdef double[:, :, ::1] departure = departure_array
    cdef double[:, :, ::1] matrices = matrices_array
    cdef double[::1] eigenvalues = eigenvalues_array
    cdef double[:, ::1] work = np.zeros(
        (N_WORK_ROWS, p * max(min(n_points, CHUNK), p, <Py_ssize_t>LAPACK_WORK)))
    cdef unsigned char[::1] is_redundant = bytearray(p)

    with nogil:
        for row in range(n_rows):
            _fill_departure(means, groups, mixing, target, row, departure)
            # B is the sum of the rows' integrated outer squares.
            for chunk in range((n_points - 1) // CHUNK + 1):
                first_point = chunk * CHUNK
                length = min(CHUNK, n_points - first_point)
                split_channels(rows=&work[SCRATCH, 0], curve=&departure[row, first_point, 0],
                               mean=&work[ZEROS, 0], scale=&root_weights[first_point], lower=NULL,
                               n_points=length, n_channels=p,
                               next_curve=&departure[row, first_point, 0])
                add_outer(&matrices[HYPOTHESIS, 0, 0], &work[SCRATCH, 0], length, p)

        _add_up_error(scatter, noise, starts, groups, mixing, matrices, work)
        redundant_channel = _fill_whitener(p, &matrices[ERROR, 0, 0], &work[NOISE_THEN_WHITENED, 0],
                                           &matrices[WHITENER, 0, 0], &is_redundant[0])
        if redundant_channel < 0:
            _whitened_eigenvalues(matrices[HYPOTHESIS], matrices[WHITENER],
                                  work[NOISE_THEN_WHITENED], work[SCRATCH], eigenvalues)
    return departure_array, matrices_array, eigenvalues_array, redundant_channel


cdef inline void _fill_departure(const double[:, :, ::1] means, const Py_ssize_t[::1] groups,
                                 const double[:, ::1] mixing, const double[:, :, ::1] target,
                                 Py_ssize_t row, double[:, :, ::1] departure) noexcept nogil:
    """Write one row of ``mixing @ means[groups] - target`` over zeros in ``departure``.

    Both ``departure`` and ``target``, which may be None, have the axes (row, point, channel).
    """
    cdef Py_ssize_t n_points = means.shape[1]
    cdef Py_ssize_t p = means.shape[2]
    cdef Py_ssize_t slot, t, a
    cdef bint has_target = target is not None
    cdef double weight_sum = mixing[row, 0]
    cdef double absolute_sum = abs(weight_sum)

    # Differences from the first mean make a common offset cancel exactly.
    for slot in range(1, groups.shape[0]):
        weight_sum += mixing[row, slot]
        absolute_sum += abs(mixing[row, slot])
        add_difference(total=&departure[row, 0, 0], scale=mixing[row, slot],
                       curve=&means[groups[slot], 0, 0], origin=&means[groups[0], 0, 0],
                       size=n_points * p, next_curve=&means[groups[slot], 0, 0])

    # The first mean itself remains only as far as the weights do not cancel.
    if abs(weight_sum) <= WEIGHT_SUM_ROUNDING * absolute_sum:
        weight_sum = 0
    if weight_sum != 0 or has_target:
        for t in range(n_points):
            for a in range(p):
                departure[row, t, a] += weight_sum * means[groups[0], t, a]
                if has_target:
                    departure[row, t, a] -= target[row, t, a]


cdef inline void _add_up_error(const double[:, :, ::1] scatter, const double[:, ::1] noise,
                               const Py_ssize_t[::1] starts, const Py_ssize_t[::1] groups,
                               const double[:, ::1] mixing, double[:, :, ::1] matrices,
                               double[:, ::1] work) noexcept nogil:
    """Add the groups' covariances to E, and their noise to its row of ``work``, as in `variation`.

    A group of n curves has the weight h / n, where h is its diagonal entry of H.
    """
    cdef Py_ssize_t p = matrices.shape[1]
    cdef Py_ssize_t slot, group, row, a, b
    cdef double n, weight

    for slot in range(groups.shape[0]):
        group = groups[slot]
        n = starts[group + 1] - starts[group]
        weight = 0
        for row in range(mixing.shape[0]):
            weight += mixing[row, slot] ** 2 / n
        for a in range(p):
            work[NOISE_THEN_WHITENED, a] += weight * noise[group, a]
            for b in range(p):
                matrices[ERROR, a, b] += weight * scatter[group, a, b] / (n - 1)


def whiteners(const double[:, :, ::1] matrices, const double[:, ::1] noise):
    """Return a lower triangular whitener for each matrix, and which of its rows are redundant.

    ``matrices[matrix, channel, channel]`` are covariances, and ``noise[matrix, channel]`` the
    variances that rounding could cause. The two results have the same axes as these.

    A redundant row is a combination of channels that does not vary, in units of its rounding.
    """
    cdef Py_ssize_t n_matrices = matrices.shape[0]
    cdef Py_ssize_t p = matrices.shape[1]
    cdef Py_ssize_t i

    whitener_array = np.zeros((n_matrices, p, p))
    is_redundant_array = np.zeros((n_matrices, p), dtype=np.uint8)
    cdef double[:, :, ::1] whitener = whitener_array
    cdef unsigned char[:, ::1] is_redundant = is_redundant_array

    with nogil:
        for i in range(n_matrices):
            _fill_whitener(p, &matrices[i, 0, 0], &noise[i, 0], &whitener[i, 0, 0],
                           &is_redundant[i, 0])
    return whitener_array, is_redundant_array.view(bool)


cdef Py_ssize_t _fill_whitener(Py_ssize_t p, const double *matrix, const double *noise,
                               double *whitener, unsigned char *is_redundant) noexcept nogil:
    """Write the inverse Cholesky factor W over zeros; return its first redundant row, or -1.

    ``matrix`` and ``whitener`` are (p, p), with W @ matrix @ W' = I. The others have length p.

    Row a of W is the regression of channel a on the earlier ones, scaled to unit variance. It is
    redundant when rounding in the channels that it combines could explain what is left.
    """
    cdef Py_ssize_t first_redundant = -1
    cdef Py_ssize_t a, b, c
    cdef double variance_left, loading, floor, scale

    for a in range(p):
        # Take from channel a what each earlier whitened channel explains.
        variance_left = matrix[a * p + a]
        whitener[a * p + a] = 1
        for b in range(a):
            if is_redundant[b]:
                continue
            loading = 0
            for c in range(b + 1):
                loading += whitener[b * p + c] * matrix[a * p + c]
            variance_left -= loading * loading
            for c in range(b + 1):
                whitener[a * p + c] -= loading * whitener[b * p + c]

        floor = SMALLEST_VARIANCE
        for b in range(a + 1):
            floor += whitener[a * p + b] ** 2 * (REDUNDANT_CHANNEL * matrix[b * p + b] + noise[b])
        is_redundant[a] = not variance_left > floor  # also if either is NaN
        if is_redundant[a] and first_redundant < 0:
            first_redundant = a

        scale = 1 / sqrt(floor if is_redundant[a] else variance_left)
        for b in range(a + 1):
            whitener[a * p + b] *= scale
    return first_redundant


cdef void _whitened_eigenvalues(const double[:, ::1] matrix, const double[:, ::1] whitener,
                                double[::1] whitened, double[::1] work,
                                double[::1] eigenvalues) noexcept nogil:
    """Write the eigenvalues of W @ matrix @ W' in rising order, with negative ones raised to 0.

    W is the lower triangular ``whitener`` (p, p). As workspace, ``whitened`` needs p * p numbers
    and ``work`` LAPACK_WORK * p.
    """
    cdef int p = <int>matrix.shape[0]
    cdef int work_length = <int>work.shape[0]
    cdef int info
    cdef Py_ssize_t a, b, c

    for a in range(p):
        for b in range(p):  # row a of W @ matrix
            work[b] = 0
            for c in range(a + 1):
                work[b] += whitener[a, c] * matrix[c, b]
        for b in range(a + 1):
            whitened[a * p + b] = 0
            for c in range(b + 1):
                whitened[a * p + b] += work[c] * whitener[b, c]
    # LAPACK stores by columns, so this lower triangle is its upper one.
    dsyev("N", "U", &p, &whitened[0], &p, &eigenvalues[0], &work[0], &work_length, &info)
    for a in range(p):
        if eigenvalues[a] < 0:
            eigenvalues[a] = 0
