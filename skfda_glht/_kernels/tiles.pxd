cdef class Residuals:
    cdef const double[:, :, ::1] values
    cdef const double[:, :, ::1] means
    cdef const double[:, ::1] whitener
    cdef const double[::1] root_weights
    cdef const Py_ssize_t[::1] groups
    cdef Py_ssize_t[::1] rows, member, starts
    cdef Py_ssize_t n_curves, n_points, n_channels, n_groups

    cdef void pack(self, Py_ssize_t first, Py_ssize_t count, Py_ssize_t t, Py_ssize_t points,
                   bint raw, double *out) noexcept nogil


cdef class Tiles:
    cdef Residuals z
    cdef bint over_curves
    cdef object run_parts
    cdef Py_ssize_t side
    cdef Py_ssize_t top, height, left, width, first, length, n_parts  # of the tile in hand
    cdef double[:, ::1] upper, lower, squares

    cdef double[::1] multiply(self, Py_ssize_t top, Py_ssize_t height, Py_ssize_t left,
                              Py_ssize_t width, Py_ssize_t first, Py_ssize_t last)
    cdef void pack(self, Py_ssize_t edge, Py_ssize_t side, Py_ssize_t start, Py_ssize_t count,
                   double *out) noexcept nogil
