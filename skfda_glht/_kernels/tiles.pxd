# The fields of the classes in tiles.pyx, which `fourth_moments` reads too.

cdef class Residuals:
    # The whole sample.
    cdef const double[:, :, ::1] values  # (row, point, channel)
    cdef const double[:, :, ::1] means  # (group, point, channel)
    cdef const double[:, ::1] whitener  # (channel, channel), lower triangular
    cdef const double[::1] root_weights  # square roots of the points' quadrature weights

    # The chosen groups and their curves, both numbered afresh from 0.
    cdef const Py_ssize_t[::1] groups  # each group's place in `means`
    cdef Py_ssize_t[::1] rows  # each curve's place in `values`
    cdef Py_ssize_t[::1] group_of  # each curve's group
    cdef Py_ssize_t[::1] starts  # each group's first curve, and then the number of curves
    cdef Py_ssize_t n_curves, n_points, n_channels, n_groups

    cdef void pack(self, Py_ssize_t first_curve, Py_ssize_t n_curves, Py_ssize_t first_point,
                   Py_ssize_t n_points, bint raw, double *packed) noexcept nogil


cdef class Tiles:
    cdef Residuals residuals
    cdef bint over_curves  # whether the inner dimension is the curves, or else the grid points
    cdef object run_parts
    cdef Py_ssize_t side  # the largest height or width of a tile

    # The tile in hand: where it lies, and the stretch of the inner dimension that it sums.
    cdef Py_ssize_t top, height, left, width
    cdef Py_ssize_t inner_start, inner_length, n_parts

    # Each part has a row of these: the packed residuals of the tile's rows and of its columns,
    # and their product.
    cdef double[:, ::1] row_factors, column_factors, products

    cdef double[::1] multiply(self, Py_ssize_t top, Py_ssize_t height, Py_ssize_t left,
                              Py_ssize_t width, Py_ssize_t inner_start, Py_ssize_t inner_end)
    cdef void pack(self, Py_ssize_t edge, Py_ssize_t side, Py_ssize_t start, Py_ssize_t depth,
                   double *packed) noexcept nogil
