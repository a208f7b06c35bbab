# The BLAS products that the kernels use, for matrices stored by rows.
#
# BLAS stores by columns, so it sees the transpose of every matrix: the factors of a product change
# places, and so do the upper and the lower triangle. A stride is the distance between two rows.

from scipy.linalg.cython_blas cimport dgemm, dsyrk, dtrmm


cdef inline void product(bint flip_left, bint flip_right, int rows, int columns, int inner,
                         double scale, const double *left, int left_stride, const double *right,
                         int right_stride, double keep, double *out) noexcept nogil:
    """Set out = keep * out + scale * left @ right, each factor transposed first if it is flipped.

    After any flip, the factors are (rows, inner) and (inner, columns). ``out`` is contiguous.
    """
    cdef char left_code = c"T" if flip_left else c"N"
    cdef char right_code = c"T" if flip_right else c"N"
    dgemm(&right_code, &left_code, &columns, &rows, &inner, &scale, <double *>right,
          &right_stride, <double *>left, &left_stride, &keep, out, &columns)


cdef inline void self_product(bint flip, int size, int inner, double scale, const double *matrix,
                              double keep, double *out) noexcept nogil:
    """Set the upper triangle of out = keep * out + scale * A @ A.T, or A.T @ A if flipped.

    The ``matrix`` A is (size, inner), or (inner, size) if flipped, and ``out`` is (size, size).
    Both are contiguous.
    """
    cdef char code = c"N" if flip else c"T"
    cdef int stride = size if flip else inner
    # OpenBLAS is faster on this triangle than on the other, above all with several threads.
    dsyrk("L", &code, &size, &inner, &scale, <double *>matrix, &stride, &keep, out, &size)


cdef inline void triangular_product(int rows, int size, const double *lower,
                                    double *matrix) noexcept nogil:
    """Replace ``matrix`` (rows, size) by ``matrix @ lower.T``, for a lower triangular matrix."""
    cdef double one = 1
    dtrmm("L", "U", "T", "N", &size, &rows, &one, <double *>lower, &size, matrix, &size)
