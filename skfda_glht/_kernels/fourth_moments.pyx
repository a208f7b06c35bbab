"""The large product behind the degrees of freedom, by two routes.

With z the whitened residual curves and A[j, l] the integral of z_j(t) z_l(t)', both routes give,
for each two groups, the sum over their curves of ||A + A'||^2 / 2. That is a + b in the manual.

With ``keep_channels`` they give the sum of v v' instead, where v lists the lower triangle of
A + A' by rows, its diagonal divided by sqrt(2). The trace of this is a + b, and a + b for any
other whitening follows from it without another look at the curves.
"""

import numpy as np

from libc.math cimport sqrt

from .blas cimport self_product
from .curve_loops cimport inner, mix_channels
from .tiles cimport Residuals, Tiles

cdef enum:
    BATCH = 256  # blocks of the Gram matrix reduced at a time


def by_curves(Tiles tiles, bint keep_channels):
    """Go through the Gram matrix of the curves: O(n^2 p^2 M).

    Returns an array (k, k, P, P) with P = p (p + 1) / 2, or P = 1 without ``keep_channels``.
    """
    cdef Residuals z = tiles.z
    cdef Py_ssize_t p = z.n_channels, pairs = p * (p + 1) // 2, tile = tiles.side
    cdef Py_ssize_t side = pairs if keep_channels else 1, top, left, height, width
    sums_array = np.zeros((z.n_groups, z.n_groups, side, side))
    cdef double[:, :, :, ::1] sums = sums_array
    cdef double[:, ::1] blocks = np.empty((BATCH if keep_channels else 1, pairs))
    cdef double[::1] gram

    for top in range(0, z.n_curves, tile):
        for left in range(top, z.n_curves, tile):
            height, width = min(tile, z.n_curves - top), min(tile, z.n_curves - left)
            gram = tiles.multiply(top, height, left, width, 0, z.n_points)
            with nogil:
                _reduce_gram(z, gram, top, height, left, width, keep_channels, blocks, sums)
    _mirror(sums)
    return sums_array


cdef void _reduce_gram(Residuals z, double[::1] gram, Py_ssize_t top, Py_ssize_t height,
                       Py_ssize_t left, Py_ssize_t width, bint keep_channels,
                       double[:, ::1] blocks, double[:, :, :, ::1] sums) noexcept nogil:
    """Add a tile's blocks with l >= j to the upper triangles of ``sums``."""
    cdef Py_ssize_t p = z.n_channels, stride = width * p, pairs = blocks.shape[1]
    cdef Py_ssize_t g, h, j, other, a, b, corner, entry, count
    cdef double scale, total, value, root_two = sqrt(2.0)
    if top == left:
        for j in range(height):
            corner = j * p * stride + j * p
            for a in range(p):
                for b in range(a):
                    gram[corner + a * stride + b] = gram[corner + b * stride + a]

    for g in range(z.member[top], z.member[top + height - 1] + 1):
        for h in range(max(g, z.member[left]), z.member[left + width - 1] + 1):
            count, total = 0, 0
            for j in range(max(top, z.starts[g]), min(top + height, z.starts[g + 1])):
                for other in range(max(left, z.starts[h], j), min(left + width, z.starts[h + 1])):
                    corner = (j - top) * p * stride + (other - left) * p
                    # Inside a group, a block off the diagonal stands for its mirror image too.
                    if keep_channels:
                        scale = root_two if g == h and other != j else 1.0
                        entry = 0
                        for a in range(p):
                            for b in range(a):
                                blocks[count, entry + b] = scale * (
                                    gram[corner + a * stride + b] + gram[corner + b * stride + a])
                            blocks[count, entry + a] = (
                                scale * root_two * gram[corner + a * stride + a])
                            entry += a + 1
                        count += 1
                        if count == BATCH:
                            self_product(True, pairs, count, 1, &blocks[0, 0], 1, &sums[g, h, 0, 0])
                            count = 0
                    else:
                        value = 0
                        for a in range(p):
                            scale = 2 * gram[corner + a * stride + a] ** 2
                            for b in range(a):
                                scale += (gram[corner + a * stride + b]
                                          + gram[corner + b * stride + a]) ** 2
                            value += scale
                        total += 2 * value if g == h and other != j else value
            if count:
                self_product(True, pairs, count, 1, &blocks[0, 0], 1, &sums[g, h, 0, 0])
            sums[g, h, 0, 0] += total


cdef void _mirror(double[:, :, :, ::1] sums) noexcept nogil:
    cdef Py_ssize_t g, h, a, b
    for g in range(sums.shape[0]):
        for h in range(g + 1):
            for a in range(sums.shape[2]):
                for b in range(a + 1):
                    sums[g, h, a, b] = sums[g, h, b, a] = sums[h, g, a, b] = sums[h, g, b, a]


def by_points(Tiles tiles, bint keep_channels):
    """Go through the groups' covariances: O(n p^2 M^2). Returns the same as `by_curves`."""
    cdef Residuals z = tiles.z
    cdef Py_ssize_t p = z.n_channels, k = z.n_groups, tile = tiles.side
    cdef Py_ssize_t side = k * p * p if keep_channels else k
    cdef Py_ssize_t top, left, height, width, g, area
    cdef double scale
    products_array = np.zeros((side, side))
    cdef double[:, ::1] products = products_array
    cdef double[::1] blocks = np.empty(k * (tile * p) ** 2)
    cdef double[::1] square

    for top in range(0, z.n_points, tile):
        for left in range(0, top + 1, tile):
            height, width = min(tile, z.n_points - top), min(tile, z.n_points - left)
            area, scale = height * width, 1 if top == left else 2
            for g in range(k):
                square = tiles.multiply(top, height, left, width, z.starts[g], z.starts[g + 1])
                with nogil:
                    _whiten_tile(z, square, top, height, left, width, blocks[g * p * p * area:])
            with nogil:
                if keep_channels:
                    self_product(False, side, area, scale, &blocks[0], 1, &products[0, 0])
                else:
                    _add_traces(blocks, k, p, area, scale, square, products)
    if keep_channels:
        return _fold_channels(products_array, k, p)
    return products_array.reshape(k, k, 1, 1)


cdef void _whiten_tile(Residuals z, const double[::1] square, Py_ssize_t top, Py_ssize_t height,
                       Py_ssize_t left, Py_ssize_t width, double[::1] out) noexcept nogil:
    """Weight and whiten square[s, a, t, c] into out[a, c, s, t], completing an upper triangle."""
    cdef Py_ssize_t p = z.n_channels, a, c, s, t, row, column, entry = 0, stride = p * width
    cdef double value
    for a in range(p):
        for c in range(p):
            for s in range(height):
                row = s * p + a
                for t in range(width):
                    column = t * p + c
                    if top == left and column < row:
                        value = square[column * stride + row]
                    else:
                        value = square[row * stride + column]
                    out[entry + t] = value * z.root_weights[top + s] * z.root_weights[left + t]
                entry += width
        mix_channels(&out[a * p * height * width], &z.whitener[0, 0], height * width, p)
    mix_channels(&out[0], &z.whitener[0, 0], p * height * width, p)


cdef void _add_traces(const double[::1] blocks, Py_ssize_t k, Py_ssize_t p, Py_ssize_t area,
                      double scale, double[::1] work, double[:, ::1] out) noexcept nogil:
    """Add the sum over a tile of tr S_g tr S_h + tr(S_g S_h) to out[h, g]."""
    cdef Py_ssize_t h, a, c, b, i, size = p * p * area
    for h in range(k):
        for a in range(p):
            for c in range(p):
                for i in range(area):
                    work[(a * p + c) * area + i] = blocks[h * size + (c * p + a) * area + i]
            for b in range(p):
                for i in range(area):
                    work[a * (p + 1) * area + i] += blocks[h * size + b * (p + 1) * area + i]
        for c in range(h + 1):
            out[h, c] += scale * inner(&work[0], &blocks[c * size], size)
            out[c, h] = out[h, c]


cdef _fold_channels(upper, Py_ssize_t k, Py_ssize_t p):
    """Turn the sums of S_g[a, c] S_h[b, d] into those of (A + A')[a, b] (A + A')[c, d]."""
    full = (upper + np.triu(upper, 1).T).reshape(k, p, p, k, p, p).transpose(0, 3, 1, 4, 2, 5)
    a, b = np.tril_indices(p)
    half = full[:, :, a, b] + full[:, :, b, a]
    sums = half[..., a, b] + half[..., b, a]
    scale = np.where(a == b, sqrt(0.5), 1.0)
    # Each tile above the diagonal was counted as its mirror image, which transposes its sums.
    return np.ascontiguousarray((sums + sums.swapaxes(2, 3)) * np.outer(scale, scale / 2))
