# Loops along one curve. curve_loops.h describes each, with the axes of its arrays.

cdef extern from "curve_loops.h" nogil:
    void add_difference(double *total, double scale, const double *curve, const double *origin,
                        Py_ssize_t size, const double *next_curve) noexcept
    void subtract(double *residual, const double *curve, const double *mean, Py_ssize_t size,
                  const double *next_curve) noexcept
    void mix_channels(double *rows, const double *lower, Py_ssize_t n_points,
                      Py_ssize_t n_channels) noexcept
    void split_channels(double *rows, const double *curve, const double *mean, const double *scale,
                        const double *lower, Py_ssize_t n_points, Py_ssize_t n_channels,
                        const double *next_curve) noexcept
    double inner(const double *left, const double *right, Py_ssize_t size) noexcept
    void add_outer(double *square, const double *rows, Py_ssize_t n_points,
                   Py_ssize_t n_channels) noexcept
    void add_square(double *total, const double *values, Py_ssize_t size) noexcept
    void rotate_and_weight(double *curve, double *pairs, const double *sums, Py_ssize_t stride,
                           const double *rotation, Py_ssize_t k, const double *weights,
                           Py_ssize_t n_points, Py_ssize_t p) noexcept
