"""An orthonormal basis of the rows of a contrast, which may be redundant."""

import numpy as np

from libc.math cimport hypot, sqrt

# Rows are redundant up to this relative error, which covers weights kept in single precision.
cdef double TOLERANCE = 2e-7


def orthonormalize(const double[:, :] rows, const Py_ssize_t[::1] sizes=None):
    """Return a basis of the rows' span, and the matrix R for which it is ``R @ rows``.

    The basis is orthonormal under the weights 1 / ``sizes``, if given. This is Gram-Schmidt with
    pivoting, on rows of length 1 so that their scales do not matter.
    """
    cdef Py_ssize_t q = rows.shape[0], k = rows.shape[1], rank = 0, i, j, best
    cdef double length, largest
    # Row i of `recipe` makes row i of `basis` from the pivots' rows; its last two entries are
    # the weight and the number of its own row. So many rows need no square matrix.
    cdef Py_ssize_t own = min(q, k)
    basis_array, transform_array = np.empty((q, k)), np.zeros((own, q))
    cdef double[:, ::1] basis = basis_array, transform = transform_array
    cdef double[:, ::1] recipe = np.zeros((q, own + 2))
    for i in range(q):
        length = 0
        for j in range(k):
            basis[i, j] = rows[i, j] if sizes is None else rows[i, j] / sqrt(sizes[j])
            length = hypot(length, basis[i, j])
        recipe[i, own], recipe[i, own + 1] = 1 / length if length > 0 else 0, i
        for j in range(k):
            basis[i, j] *= recipe[i, own]

    while rank < own:
        best, largest = rank, 0
        for i in range(rank, q):
            length = _dot(basis, i, i)
            if length > largest * (1 + 1e-9):
                best, largest = i, length
        if largest <= TOLERANCE * TOLERANCE:
            break
        _swap(basis, rank, best)
        _swap(recipe, rank, best)
        recipe[rank, rank] = recipe[rank, own]
        for i in range(rank):  # a second pass removes what rounding left
            _subtract(basis, recipe, rank, i, _dot(basis, rank, i))
        length = sqrt(_dot(basis, rank, rank))
        for j in range(k):
            basis[rank, j] /= length
        for j in range(rank + 1):
            recipe[rank, j] /= length
            transform[rank, <Py_ssize_t>recipe[j, own + 1]] = recipe[rank, j]
        for i in range(rank + 1, q):
            _subtract(basis, recipe, i, rank, _dot(basis, i, rank))
        rank += 1

    if sizes is not None:
        for i in range(rank):
            for j in range(k):
                basis[i, j] *= sqrt(sizes[j])
    return basis_array[:rank], transform_array[:rank]


cdef inline double _dot(double[:, ::1] rows, Py_ssize_t first, Py_ssize_t second) noexcept:
    cdef Py_ssize_t j
    cdef double total = 0
    for j in range(rows.shape[1]):
        total += rows[first, j] * rows[second, j]
    return total


cdef inline void _swap(double[:, ::1] rows, Py_ssize_t first, Py_ssize_t second) noexcept:
    cdef Py_ssize_t j
    for j in range(rows.shape[1]):
        rows[first, j], rows[second, j] = rows[second, j], rows[first, j]


cdef inline void _subtract(double[:, ::1] basis, double[:, ::1] recipe, Py_ssize_t row,
                           Py_ssize_t other, double times) noexcept:
    cdef Py_ssize_t j
    for j in range(basis.shape[1]):
        basis[row, j] -= times * basis[other, j]
    for j in range(other + 1):
        recipe[row, j] -= times * recipe[other, j]
