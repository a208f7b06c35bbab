"""An orthonormal basis of the rows of a contrast, which may be redundant."""

import numpy as np

from libc.math cimport hypot, sqrt

# A row that the others explain, against one that adds a direction; the length that is left of a
# row of length 1. It covers weights kept in single precision.
cdef double REDUNDANT_ROW = 2e-7
# Two squared lengths that tie, so that the earlier row is the pivot, against two that differ.
cdef double TIED_LENGTHS = 1e-9

# Row i of a `recipe` makes row i of the basis from the given rows. Column j has the weight of the
# row that became pivot j. Two more columns follow those of the pivots, and describe the given row
# that row i started from. So many rows need no square matrix.
cdef enum:
    SOURCE_WEIGHT = 0  # the weight of that row
    SOURCE_NUMBER = 1  # its place among the given rows
    N_SOURCE_COLUMNS = 2


def orthonormalize(const double[:, :] rows, const Py_ssize_t[::1] sizes=None):
    """Return a basis (rank, column) of the rows' span, and the R for which it is ``R @ rows``.

    The basis is orthonormal under the weights 1 / ``sizes[column]``, if given. This is Gram-Schmidt
    with pivoting, on rows of length 1 so that their scales do not matter.
    """
    cdef Py_ssize_t n_rows = rows.shape[0]
    cdef Py_ssize_t n_columns = rows.shape[1]
    cdef Py_ssize_t max_rank = min(n_rows, n_columns)
    cdef Py_ssize_t rank = 0
    cdef Py_ssize_t row, column, pivot, longest, source
    cdef double length, square, largest_square

    basis_array = np.empty((n_rows, n_columns))
    transform_array = np.zeros((max_rank, n_rows))
    cdef double[:, ::1] basis = basis_array
    cdef double[:, ::1] transform = transform_array
    cdef double[:, ::1] recipe = np.zeros((n_rows, max_rank + N_SOURCE_COLUMNS))

    _start_from_unit_rows(rows, sizes, basis, recipe, max_rank)
    while rank < max_rank:
        # The next pivot is the row of which most is left.
        longest = rank
        largest_square = 0
        for row in range(rank, n_rows):
            square = _dot(basis, row, row)
            if square > largest_square * (1 + TIED_LENGTHS):
                longest = row
                largest_square = square
        if largest_square <= REDUNDANT_ROW * REDUNDANT_ROW:
            break
        _swap(basis, rank, longest)
        _swap(recipe, rank, longest)
        recipe[rank, rank] = recipe[rank, max_rank + SOURCE_WEIGHT]

        for pivot in range(rank):  # a second pass removes what rounding left
            _project_out(basis, recipe, rank, pivot)

        # Scale it to length 1, and write down how it is made.
        length = sqrt(_dot(basis, rank, rank))
        for column in range(n_columns):
            basis[rank, column] /= length
        for pivot in range(rank + 1):
            recipe[rank, pivot] /= length
            source = <Py_ssize_t>recipe[pivot, max_rank + SOURCE_NUMBER]
            transform[rank, source] = recipe[rank, pivot]

        for row in range(rank + 1, n_rows):
            _project_out(basis, recipe, row, rank)
        rank += 1

    if sizes is not None:
        for row in range(rank):
            for column in range(n_columns):
                basis[row, column] *= sqrt(sizes[column])
    return basis_array[:rank], transform_array[:rank]


cdef inline void _start_from_unit_rows(const double[:, :] rows, const Py_ssize_t[::1] sizes,
                                       double[:, ::1] basis, double[:, ::1] recipe,
                                       Py_ssize_t max_rank) noexcept:
    """Fill ``basis`` with rows / sqrt(sizes) at length 1, and the source columns of ``recipe``.

    ``sizes`` may be None. A row of zeros stays as it is.
    """
    cdef Py_ssize_t row, column
    cdef double length, weight

    for row in range(rows.shape[0]):
        length = 0
        for column in range(rows.shape[1]):
            if sizes is None:
                basis[row, column] = rows[row, column]
            else:
                basis[row, column] = rows[row, column] / sqrt(sizes[column])
            length = hypot(length, basis[row, column])
        weight = 1 / length if length > 0 else 0
        recipe[row, max_rank + SOURCE_WEIGHT] = weight
        recipe[row, max_rank + SOURCE_NUMBER] = row
        for column in range(rows.shape[1]):
            basis[row, column] *= weight


cdef inline void _project_out(double[:, ::1] basis, double[:, ::1] recipe, Py_ssize_t row,
                              Py_ssize_t pivot) noexcept:
    """Take from a row of ``basis`` its part along a pivot of length 1, and update its recipe."""
    cdef double overlap = _dot(basis, row, pivot)
    cdef Py_ssize_t column
    for column in range(basis.shape[1]):
        basis[row, column] -= overlap * basis[pivot, column]
    for column in range(pivot + 1):
        recipe[row, column] -= overlap * recipe[pivot, column]


cdef inline double _dot(double[:, ::1] rows, Py_ssize_t first, Py_ssize_t second) noexcept:
    """Return the inner product of two rows."""
    cdef Py_ssize_t column
    cdef double total = 0
    for column in range(rows.shape[1]):
        total += rows[first, column] * rows[second, column]
    return total


cdef inline void _swap(double[:, ::1] rows, Py_ssize_t first, Py_ssize_t second) noexcept:
    """Exchange two rows."""
    cdef Py_ssize_t column
    for column in range(rows.shape[1]):
        rows[first, column], rows[second, column] = rows[second, column], rows[first, column]
