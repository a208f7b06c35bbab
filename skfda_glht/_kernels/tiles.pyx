"""Products of residual curves, a tile at a time, so that neither ever exists whole.

The fields of both classes are declared and explained in tiles.pxd.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals

from .blas cimport product, self_product
from .curve_loops cimport split_channels, subtract

cdef enum:
    DEPTH = 256  # length of the inner dimension in one BLAS call
    NUMPY_DEPTH = 2048  # the same through NumPy, which cannot add to a product in place


cdef class Residuals:
    """The whitened residuals of some ``groups``, numbered group by group and formed on request.

    Group g holds the rows ``order[starts[g]:starts[g + 1]]`` of ``values[row, point, channel]``.
    A residual is such a curve less ``means[g, point, channel]``, times ``root_weights[point]``,
    with its channels multiplied by the lower triangular ``whitener``.
    """

    def __init__(self, const double[:, :, ::1] values, const Py_ssize_t[::1] order,
                 const Py_ssize_t[::1] starts, const double[:, :, ::1] means,
                 const double[::1] root_weights, const Py_ssize_t[::1] groups,
                 const double[:, ::1] whitener):
        cdef Py_ssize_t group, position
        cdef Py_ssize_t n_curves = 0

        self.values = values
        self.means = means
        self.whitener = whitener
        self.root_weights = root_weights
        self.groups = groups
        self.n_points = values.shape[1]
        self.n_channels = values.shape[2]
        self.n_groups = groups.shape[0]

        self.rows = np.empty(order.shape[0], dtype=np.intp)
        self.group_of = np.empty(order.shape[0], dtype=np.intp)
        self.starts = np.zeros(self.n_groups + 1, dtype=np.intp)
        for group in range(self.n_groups):
            for position in range(starts[groups[group]], starts[groups[group] + 1]):
                self.rows[n_curves] = order[position]
                self.group_of[n_curves] = group
                n_curves += 1
            self.starts[group + 1] = n_curves
        self.n_curves = n_curves

    cdef void pack(self, Py_ssize_t first_curve, Py_ssize_t n_curves, Py_ssize_t first_point,
                   Py_ssize_t n_points, bint raw, double *packed) noexcept nogil:
        """Write some residuals at some grid points as packed[curve, channel, point].

        If ``raw``, write packed[curve, point, channel], neither weighted nor whitened.
        """
        cdef Py_ssize_t p = self.n_channels
        cdef Py_ssize_t j
        cdef const double *curve
        cdef const double *next_curve  # fetched into the cache meanwhile
        cdef const double *mean
        cdef double *residual

        for j in range(first_curve, first_curve + n_curves):
            next_curve = &self.values[self.rows[min(j + 1, self.n_curves - 1)], first_point, 0]
            curve = &self.values[self.rows[j], first_point, 0]
            mean = &self.means[self.groups[self.group_of[j]], first_point, 0]
            residual = &packed[(j - first_curve) * p * n_points]
            if raw:
                subtract(residual, curve, mean, n_points * p, next_curve)
            else:
                split_channels(residual, curve, mean, &self.root_weights[first_point],
                               &self.whitener[0, 0], n_points, p, next_curve)


cdef class Tiles:
    """Tiles of the Gram matrix of the residuals ``z`` or, ``over_curves``, of their raw covariance.

    The Gram matrix has a row for each (curve, channel), and sums over the grid points. The
    covariance has a row for each (point, channel), and sums over the curves. What is summed over
    is the inner dimension.

    A tile has up to ``side`` curves, or grid points, each way. Its inner dimension is cut into
    ``n_parts``, and ``run_parts(function, n_parts)`` may work on those at the same time. Without
    ``run_parts`` there is one part, and NumPy's BLAS multiplies it on its own threads.
    """

    def __init__(self, Residuals z, bint over_curves, Py_ssize_t side, Py_ssize_t n_parts,
                 run_parts):
        cdef Py_ssize_t inner_length = z.n_curves if over_curves else z.n_points
        cdef Py_ssize_t outer_length = z.n_points if over_curves else z.n_curves
        cdef Py_ssize_t depth = min(inner_length, NUMPY_DEPTH if run_parts is None else DEPTH)
        cdef Py_ssize_t n_rows = side * z.n_channels

        self.residuals = z
        self.over_curves = over_curves
        self.side = side
        self.run_parts = run_parts
        self.row_factors = np.empty((n_parts, n_rows * depth))
        if side >= outer_length:
            # The only tile lies on the diagonal, where both factors are the same.
            self.column_factors = self.row_factors
        else:
            self.column_factors = np.empty((n_parts, n_rows * depth))
        self.products = np.empty((n_parts, n_rows * n_rows))

    cdef double[::1] multiply(self, Py_ssize_t top, Py_ssize_t height, Py_ssize_t left,
                              Py_ssize_t width, Py_ssize_t inner_start, Py_ssize_t inner_end):
        """Sum a tile over ``inner_start:inner_end``, into a buffer that the next call overwrites.

        The tile has ``height`` curves or points from ``top`` on, and ``width`` from ``left`` on.
        It comes flattened from (height, channel, width, channel). Of a tile on the diagonal, only
        the upper triangle is set.
        """
        cdef Py_ssize_t n_rows = height * self.residuals.n_channels
        cdef Py_ssize_t n_columns = width * self.residuals.n_channels
        cdef Py_ssize_t inner_length = inner_end - inner_start
        cdef Py_ssize_t n_parts = min(self.products.shape[0], (inner_length - 1) // DEPTH + 1)
        cdef Py_ssize_t part, row, first_column, entry
        cdef double[:, ::1] products = self.products

        self.top = top
        self.height = height
        self.left = left
        self.width = width
        self.inner_start = inner_start
        self.inner_length = inner_length
        self.n_parts = n_parts

        PyErr_CheckSignals()  # lets the user interrupt between tiles
        if self.run_parts is None:
            self._multiply_by_numpy()
        else:
            self.run_parts(self._multiply_part, n_parts)

        for part in range(1, n_parts):
            for row in range(n_rows):
                first_column = row if top == left else 0
                for entry in range(row * n_columns + first_column, (row + 1) * n_columns):
                    products[0, entry] += products[part, entry]
        return products[0]

    def _multiply_by_numpy(self):
        """Write the tile in hand to ``products[0]``, with NumPy's BLAS."""
        cdef Py_ssize_t p = self.residuals.n_channels
        cdef Py_ssize_t end = self.inner_start + self.inner_length
        cdef Py_ssize_t start, depth

        tile = np.asarray(self.products)[0, :self.height * self.width * p * p]
        tile = tile.reshape(self.height * p, -1)
        for start in range(self.inner_start, end, NUMPY_DEPTH):
            depth = min(NUMPY_DEPTH, end - start)
            row_factor = self._packed(self.top, self.height, start, depth, self.row_factors)
            if self.top == self.left:
                column_factor = row_factor
            else:
                column_factor = self._packed(self.left, self.width, start, depth,
                                             self.column_factors)
            if start == self.inner_start:
                np.matmul(row_factor, column_factor.T, out=tile)
            else:
                tile += row_factor @ column_factor.T

    def _packed(self, Py_ssize_t edge, Py_ssize_t side, Py_ssize_t start, Py_ssize_t count,
                double[:, ::1] buffer):
        """`pack` a factor into ``buffer[0]``, and view it as an array (side * channels, count)."""
        with nogil:
            self.pack(edge, side, start, count, &buffer[0, 0])
        factor = np.asarray(buffer)[0, :side * self.residuals.n_channels * count]
        if self.over_curves:
            return factor.reshape(count, -1).T
        return factor.reshape(-1, count)

    def _multiply_part(self, Py_ssize_t part):
        """Sum the tile in hand over one part of its inner dimension, into ``products[part]``."""
        cdef Py_ssize_t n_rows = self.height * self.residuals.n_channels
        cdef Py_ssize_t n_columns = self.width * self.residuals.n_channels
        cdef Py_ssize_t start = self.inner_start + self.inner_length * part // self.n_parts
        cdef Py_ssize_t end = self.inner_start + self.inner_length * (part + 1) // self.n_parts
        cdef Py_ssize_t depth
        cdef bint inner_first = self.over_curves  # as the axes of a packed factor
        cdef double *row_factor = &self.row_factors[part, 0]
        cdef double *column_factor = &self.column_factors[part, 0]
        cdef double *tile = &self.products[part, 0]
        cdef double keep = 0  # the first product overwrites the tile, and the others add to it

        with nogil:
            while start < end:
                depth = min(DEPTH, end - start)
                self.pack(self.top, self.height, start, depth, row_factor)
                if self.top == self.left:
                    self_product(flip=inner_first, size=n_rows, inner=depth, scale=1,
                                 matrix=row_factor, keep=keep, out=tile)
                else:
                    self.pack(self.left, self.width, start, depth, column_factor)
                    product(flip_left=inner_first, flip_right=not inner_first,
                            rows=n_rows, columns=n_columns, inner=depth, scale=1,
                            left=row_factor, left_stride=n_rows if inner_first else depth,
                            right=column_factor, right_stride=n_columns if inner_first else depth,
                            keep=keep, out=tile)
                start += depth
                keep = 1

    cdef void pack(self, Py_ssize_t edge, Py_ssize_t side, Py_ssize_t start, Py_ssize_t depth,
                   double *packed) noexcept nogil:
        """Write one factor of a tile: ``side`` curves or points from ``edge`` on.

        It covers ``depth`` of the inner dimension from ``start`` on. The axes are (side, channel,
        depth) for the Gram matrix, and (depth, side, channel) for the covariance.
        """
        if self.over_curves:
            self.residuals.pack(first_curve=start, n_curves=depth, first_point=edge, n_points=side,
                                raw=True, packed=packed)
        else:
            self.residuals.pack(first_curve=edge, n_curves=side, first_point=start, n_points=depth,
                                raw=False, packed=packed)
