"""The large product behind the degrees of freedom, by two routes.

With z the whitened residual curves and A[j, l] the integral of z_j(t) z_l(t)', both routes give,
for each two groups, the sum over their curves of ||A + A'||^2 / 2. That is a + b in "The modified
MANOVA tests" of methods.md.

With ``keep_channels`` they give the sum of v v' instead, where v lists the lower triangle of
A + A' by rows, its diagonal divided by sqrt(2). The trace of this is a + b, and a + b for any
other whitening follows from it without another look at the curves.

There are n curves in k groups, with p channels and M grid points. In the loops, g and h are groups,
a, b and c are channels, and s and t are grid points.
"""

import numpy as np

from libc.math cimport sqrt

from .blas cimport self_product
from .curve_loops cimport inner, mix_channels
from .tiles cimport Residuals, Tiles

cdef enum:
    BATCH = 256  # vectors v whose outer squares are summed in one product


def by_curves(Tiles tiles, bint keep_channels):
    """Sum over the blocks A[j, l] of the curves' Gram matrix, at a cost of O(n^2 p^2 M).

    Returns an array (k, k, P, P) with P = p (p + 1) / 2, or P = 1 without ``keep_channels``.
    """
    cdef Residuals residuals = tiles.residuals
    cdef Py_ssize_t p = residuals.n_channels
    cdef Py_ssize_t n_curves = residuals.n_curves
    cdef Py_ssize_t n_entries = p * (p + 1) // 2
    cdef Py_ssize_t n_kept = n_entries if keep_channels else 1
    cdef Py_ssize_t side = tiles.side
    cdef Py_ssize_t top, height, left, width  # of a tile, in curves

    sums_array = np.zeros((residuals.n_groups, residuals.n_groups, n_kept, n_kept))
    cdef double[:, :, :, ::1] sums = sums_array
    cdef double[:, ::1] vectors = np.empty((BATCH if keep_channels else 1, n_entries))
    cdef double[::1] gram

    for top in range(0, n_curves, side):
        for left in range(top, n_curves, side):
            height = min(side, n_curves - top)
            width = min(side, n_curves - left)
            gram = tiles.multiply(top, height, left, width, 0, residuals.n_points)
            with nogil:
                _add_gram_tile(residuals, gram, top, height, left, width, keep_channels, vectors,
                               sums)
    _mirror(sums)
    return sums_array


cdef void _add_gram_tile(Residuals residuals, double[::1] gram, Py_ssize_t top, Py_ssize_t height,
                         Py_ssize_t left, Py_ssize_t width, bint keep_channels,
                         double[:, ::1] vectors, double[:, :, :, ::1] sums) noexcept nogil:
    """Add a tile's blocks A[j, l] with l >= j to the upper triangles of sums[g, h, entry, entry].

    ``gram`` is the tile, flattened from (curve, channel, curve, channel). The vectors v wait in
    ``vectors[block, entry]`` until there is a batch of them.
    """
    cdef Py_ssize_t p = residuals.n_channels
    cdef Py_ssize_t stride = width * p  # from one row of the tile to the next
    cdef Py_ssize_t bottom = top + height
    cdef Py_ssize_t right = left + width
    cdef Py_ssize_t g, h, row_curve, column_curve, n_waiting
    cdef Py_ssize_t corner  # the first entry of a block
    cdef bint counts_twice
    cdef double total, half_square

    if top == left:
        _complete_diagonal_blocks(gram, height, stride, p)

    for g in range(residuals.group_of[top], residuals.group_of[bottom - 1] + 1):
        for h in range(max(g, residuals.group_of[left]), residuals.group_of[right - 1] + 1):
            n_waiting = 0
            total = 0
            for row_curve in range(max(top, residuals.starts[g]),
                                   min(bottom, residuals.starts[g + 1])):
                for column_curve in range(max(left, residuals.starts[h], row_curve),
                                          min(right, residuals.starts[h + 1])):
                    corner = (row_curve - top) * p * stride + (column_curve - left) * p
                    # Inside a group, a block off the diagonal stands for its mirror image too.
                    counts_twice = g == h and column_curve != row_curve
                    if keep_channels:
                        _list_block(gram, corner, stride, p, counts_twice, vectors, n_waiting)
                        n_waiting += 1
                        if n_waiting == BATCH:
                            _add_outer_squares(vectors, n_waiting, &sums[g, h, 0, 0])
                            n_waiting = 0
                    else:
                        half_square = _half_squared_norm(gram, corner, stride, p)
                        total += 2 * half_square if counts_twice else half_square
            if n_waiting > 0:
                _add_outer_squares(vectors, n_waiting, &sums[g, h, 0, 0])
            sums[g, h, 0, 0] += total


cdef inline void _complete_diagonal_blocks(double[::1] gram, Py_ssize_t n_curves, Py_ssize_t stride,
                                           Py_ssize_t p) noexcept nogil:
    """Fill the lower triangle of each block A[j, j], in a tile that has only its upper triangle."""
    cdef Py_ssize_t curve, corner, a, b
    for curve in range(n_curves):
        corner = curve * p * stride + curve * p
        for a in range(p):
            for b in range(a):
                gram[corner + a * stride + b] = gram[corner + b * stride + a]


cdef inline void _list_block(double[::1] gram, Py_ssize_t corner, Py_ssize_t stride, Py_ssize_t p,
                             bint counts_twice, double[:, ::1] vectors,
                             Py_ssize_t slot) noexcept nogil:
    """Write v of the block at ``corner`` to ``vectors[slot]``; if it counts twice, sqrt(2) v."""
    cdef double root_two = sqrt(2.0)
    cdef double scale = root_two if counts_twice else 1.0
    cdef Py_ssize_t row_start = 0
    cdef Py_ssize_t a, b
    for a in range(p):
        for b in range(a):
            vectors[slot, row_start + b] = scale * (
                gram[corner + a * stride + b] + gram[corner + b * stride + a])
        vectors[slot, row_start + a] = scale * root_two * gram[corner + a * stride + a]
        row_start += a + 1


cdef inline double _half_squared_norm(double[::1] gram, Py_ssize_t corner, Py_ssize_t stride,
                                      Py_ssize_t p) noexcept nogil:
    """Return ||A + A'||^2 / 2 for the block A at ``corner``, whose rows lie ``stride`` apart."""
    cdef double total = 0
    cdef double row_total
    cdef Py_ssize_t a, b
    for a in range(p):
        row_total = 2 * gram[corner + a * stride + a] ** 2
        for b in range(a):
            row_total += (gram[corner + a * stride + b] + gram[corner + b * stride + a]) ** 2
        total += row_total
    return total


cdef inline void _add_outer_squares(double[:, ::1] vectors, Py_ssize_t n_vectors,
                                    double *total) noexcept nogil:
    """Add v v' for the first rows v of ``vectors`` to the upper triangle of total[entry, entry]."""
    self_product(flip=True, size=vectors.shape[1], inner=n_vectors, scale=1, matrix=&vectors[0, 0],
                 keep=1, out=total)


cdef void _mirror(double[:, :, :, ::1] sums) noexcept nogil:
    """Make sums[group, group, entry, entry] symmetric in both pairs, from their upper triangles."""
    cdef Py_ssize_t g, h, row, column
    cdef double value
    for g in range(sums.shape[0]):
        for h in range(g + 1):
            for row in range(sums.shape[2]):
                for column in range(row + 1):
                    value = sums[h, g, column, row]
                    sums[g, h, row, column] = value
                    sums[g, h, column, row] = value
                    sums[h, g, row, column] = value


def by_points(Tiles tiles, bint keep_channels):
    """Sum over the blocks of the groups' covariances, at a cost of O(n p^2 M^2).

    With S_g(s, t) the sum of z_j(s) z_j(t)' over group g, a + b is the double integral of
    tr S_g tr S_h + tr(S_g S_h). Returns the same array as `by_curves`.
    """
    cdef Residuals residuals = tiles.residuals
    cdef Py_ssize_t p = residuals.n_channels
    cdef Py_ssize_t k = residuals.n_groups
    cdef Py_ssize_t n_points = residuals.n_points
    cdef Py_ssize_t n_kept = k * p * p if keep_channels else k
    cdef Py_ssize_t side = tiles.side
    cdef Py_ssize_t top, height, left, width, area  # of a tile, in grid points
    cdef Py_ssize_t g
    cdef double multiplicity

    products_array = np.zeros((n_kept, n_kept))
    cdef double[:, ::1] products = products_array
    cdef double[::1] covariances = np.empty(k * (side * p) ** 2)  # a tile, as [g, a, c, s, t]
    cdef double[::1] raw_tile

    for top in range(0, n_points, side):
        for left in range(0, top + 1, side):
            height = min(side, n_points - top)
            width = min(side, n_points - left)
            area = height * width
            multiplicity = 1 if top == left else 2  # it stands for its mirror image too
            for g in range(k):
                raw_tile = tiles.multiply(top, height, left, width, residuals.starts[g],
                                          residuals.starts[g + 1])
                with nogil:
                    _whiten_tile(residuals, raw_tile, top, height, left, width,
                                 covariances[g * p * p * area:])
            with nogil:
                if keep_channels:
                    self_product(flip=False, size=n_kept, inner=area, scale=multiplicity,
                                 matrix=&covariances[0], keep=1, out=&products[0, 0])
                else:
                    # The raw tile has been read, and serves as workspace.
                    _add_traces(covariances, k, p, area, multiplicity, raw_tile, products)
    if keep_channels:
        return _fold_channels(products_array, k, p)
    return products_array.reshape(k, k, 1, 1)


cdef void _whiten_tile(Residuals residuals, const double[::1] raw_tile, Py_ssize_t top,
                       Py_ssize_t height, Py_ssize_t left, Py_ssize_t width,
                       double[::1] whitened) noexcept nogil:
    """Weight and whiten raw_tile[s, a, t, c] into whitened[a, c, s, t]; both are flattened.

    A raw tile on the diagonal has only its upper triangle, from which the rest is completed.
    """
    cdef Py_ssize_t p = residuals.n_channels
    cdef Py_ssize_t stride = p * width  # from one row of the raw tile to the next
    cdef Py_ssize_t area = height * width
    cdef Py_ssize_t n_written = 0
    cdef Py_ssize_t a, c, s, t, row, column
    cdef double value

    for a in range(p):
        for c in range(p):
            for s in range(height):
                row = s * p + a
                for t in range(width):
                    column = t * p + c
                    if top == left and column < row:
                        value = raw_tile[column * stride + row]
                    else:
                        value = raw_tile[row * stride + column]
                    whitened[n_written + t] = (
                        value * residuals.root_weights[top + s] * residuals.root_weights[left + t])
                n_written += width
        # Whiten along c here, and along a once all its rows are there.
        mix_channels(&whitened[a * p * area], &residuals.whitener[0, 0], area, p)
    mix_channels(&whitened[0], &residuals.whitener[0, 0], p * area, p)


cdef void _add_traces(const double[::1] covariances, Py_ssize_t k, Py_ssize_t p, Py_ssize_t area,
                      double multiplicity, double[::1] work, double[:, ::1] sums) noexcept nogil:
    """Add a tile's sum of tr S_g tr S_h + tr(S_g S_h), times ``multiplicity``, to sums[h, g].

    ``covariances`` is flattened from (group, channel, channel, place), where the tile has ``area``
    places (s, t). The sum is the inner product of S_g with S_h' + I tr S_h, which ``work`` gets.
    """
    cdef Py_ssize_t group_size = p * p * area
    cdef Py_ssize_t diagonal_step = (p + 1) * area  # from the entry (a, a) to the next such
    cdef Py_ssize_t g, h, a, b, c, place, start

    for h in range(k):
        start = h * group_size
        for a in range(p):
            for c in range(p):
                for place in range(area):
                    work[(a * p + c) * area + place] = (
                        covariances[start + (c * p + a) * area + place])
            for b in range(p):
                for place in range(area):
                    work[a * diagonal_step + place] += (
                        covariances[start + b * diagonal_step + place])
        for g in range(h + 1):
            sums[h, g] += multiplicity * inner(&work[0], &covariances[g * group_size], group_size)
            sums[g, h] = sums[h, g]


cdef _fold_channels(upper, Py_ssize_t k, Py_ssize_t p):
    """Turn the sums of S_g[a, c] S_h[b, d] into those of (A + A')[a, b] (A + A')[c, d].

    ``upper`` is the upper triangle of a matrix with the rows (g, a, c) and the columns (h, b, d).
    Returns the sums of v v', as (group, group, entry, entry).
    """
    products = (upper + np.triu(upper, 1).T).reshape(k, p, p, k, p, p)
    products = products.transpose(0, 3, 1, 4, 2, 5)  # (g, h, a, b, c, d)
    rows, columns = np.tril_indices(p)
    half_folded = products[:, :, rows, columns] + products[:, :, columns, rows]
    sums = half_folded[..., rows, columns] + half_folded[..., columns, rows]
    scale = np.where(rows == columns, sqrt(0.5), 1.0)
    # Each tile above the diagonal was counted as its mirror image, which transposes its sums.
    return np.ascontiguousarray((sums + sums.swapaxes(2, 3)) * np.outer(scale, scale / 2))
