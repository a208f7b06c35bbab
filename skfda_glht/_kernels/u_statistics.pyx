"""From the sums of `fourth_moments` to the degrees of freedom of one hypothesis.

The sums a, b, c and Q, their U-statistics u(.), and I, T, K4 and H are those of "The modified
MANOVA tests" in methods.md. As indices of loops, the letters a to d are channels.
"""

import numpy as np

from libc.math cimport sqrt

from .curve_loops cimport inner

# The rows of the workspace of `_whitened_squared_norm`.
cdef enum:
    HALF_WHITENED = 0  # one row of W A
    DIAGONAL = 1  # the diagonal of W A W'
    N_WORK_ROWS = 2


def rewhiten(const double[:, :, :, ::1] sums, const Py_ssize_t[::1] slots,
             const double[:, ::1] change):
    """Return a + b among some groups after multiplying the channels by the matrix ``change``.

    ``sums[group, group, entry, entry]`` is from `fourth_moments`, with the channels kept, and
    ``slots`` picks the groups from it. The result has the axes (slot, slot).
    """
    cdef Py_ssize_t p = change.shape[0]
    cdef Py_ssize_t n_entries = sums.shape[2]
    cdef Py_ssize_t n_groups = slots.shape[0]
    cdef Py_ssize_t a, b, c, g, h

    totals_array = np.empty((n_groups, n_groups))
    cdef double[:, ::1] totals = totals_array
    cdef double[:, ::1] metric = np.zeros((p, p))  # change' @ change
    cdef double[::1] form = np.empty(n_entries * n_entries)

    with nogil:
        for c in range(p):
            for a in range(p):
                for b in range(p):
                    metric[a, b] += change[c, a] * change[c, b]
        _fill_form(metric, form)
        for g in range(n_groups):
            for h in range(g + 1):
                totals[g, h] = inner(&form[0], &sums[slots[g], slots[h], 0, 0],
                                     n_entries * n_entries)
                totals[h, g] = totals[g, h]
    return totals_array


cdef inline void _fill_form(double[:, ::1] metric, double[::1] form) noexcept nogil:
    """Write the flattened matrix F (entry, entry) for which v' F v = tr(G S G S) / 2.

    G is the ``metric`` (channel, channel). The vector v lists the lower triangle of a symmetric S
    by rows, its diagonal divided by sqrt(2).
    """
    cdef Py_ssize_t p = metric.shape[0]
    cdef Py_ssize_t n_written = 0
    cdef Py_ssize_t a, b, c, d
    cdef double row_scale, column_scale, both_pairings

    for a in range(p):
        for b in range(a + 1):
            row_scale = sqrt(0.5) if a == b else 1.0
            for c in range(p):
                for d in range(c + 1):
                    column_scale = sqrt(0.5) if c == d else 1.0
                    both_pairings = metric[a, c] * metric[b, d] + metric[a, d] * metric[b, c]
                    form[n_written] = both_pairings * row_scale * column_scale
                    n_written += 1


def total_variations(const double[:, ::1] sums, const double[:, :, ::1] squares,
                     const double[:, :, ::1] scatter, const Py_ssize_t[::1] starts,
                     const Py_ssize_t[::1] groups, const double[:, ::1] mixing,
                     const double[:, ::1] whitener):
    """Return the denominators of d_B and d_E, both again with K4 bounded, and Welch's df.

    ``sums`` holds a + b for each two of the hypothesis's ``groups``, and H is mixing' @ mixing.
    ``squares[curve, channel, channel]`` are the residuals' integrated outer squares, of which group
    g has those from ``starts[g]`` to ``starts[g + 1]``; ``scatter[g]`` is their sum. The
    ``whitener`` of E is lower triangular.
    """
    cdef Py_ssize_t p = whitener.shape[0]
    cdef Py_ssize_t slot, other_slot  # places in `groups`
    cdef Py_ssize_t group, curve, row, a
    cdef double[:, ::1] work = np.empty((N_WORK_ROWS, p))

    # Of one group.
    cdef double n, n_other  # its size, and that of another group
    cdef double h  # an entry of H
    cdef double sum_q, sum_c  # Q and c
    cdef double shared_terms  # a + b + c - n (n - 1) Q, which every u(.) has
    cdef double n_quadruples  # of distinct curves
    cdef double i_plus_t, u_of_c, k4
    cdef double error_share  # its share of tr(inv(E) E)

    # Summed over the groups.
    cdef double hypothesis = 0
    cdef double error = 0
    cdef double raised = 0  # what both gain if each K4 is raised to its bound -(I + T)
    cdef double inverse_welch_df = 0

    with nogil:
        for slot in range(groups.shape[0]):
            group = groups[slot]
            n = starts[group + 1] - starts[group]

            # The terms between two groups. The last round leaves the diagonal entry of H in h.
            for other_slot in range(slot + 1):
                h = 0
                for row in range(mixing.shape[0]):
                    h += mixing[row, slot] * mixing[row, other_slot]
                if other_slot < slot:
                    n_other = starts[groups[other_slot] + 1] - starts[groups[other_slot]]
                    hypothesis += (2 * h * h * sums[slot, other_slot]
                                   / (n * n_other * (n - 1) * (n_other - 1)))

            sum_q = 0
            for curve in range(starts[group], starts[group + 1]):
                sum_q += _whitened_squared_norm(squares, curve, whitener, work)
            sum_c = _whitened_squared_norm(scatter, group, whitener, work)

            # The last call has left the diagonal of the whitened scatter.
            error_share = 0
            for a in range(p):
                error_share += h * work[DIAGONAL, a] / (n * (n - 1) * p)
            inverse_welch_df += error_share * error_share / (n - 1)

            # The terms within the group.
            shared_terms = sums[slot, slot] + sum_c - n * (n - 1) * sum_q
            n_quadruples = n * (n - 1) * (n - 2) * (n - 3)
            i_plus_t = max((n * (n - 3) * sums[slot, slot] + 2 * shared_terms) / n_quadruples, 0.0)
            u_of_c = (n * (n - 3) * sum_c + shared_terms) / n_quadruples
            k4 = sum_q / (n - 1) - i_plus_t - u_of_c
            hypothesis += h * h * (k4 / n + i_plus_t) / (n * n)
            error += h * h * (k4 / n + i_plus_t / (n - 1)) / (n * n)
            raised += h * h * max(-i_plus_t - k4, 0.0) / (n * n * n)
    return hypothesis, error, hypothesis + raised, error + raised, 1 / inverse_welch_df


cdef inline double _whitened_squared_norm(const double[:, :, ::1] matrices, Py_ssize_t index,
                                          const double[:, ::1] whitener,
                                          double[:, ::1] work) noexcept nogil:
    """Return ||W A W'||^2, and leave the diagonal of W A W' in ``work[DIAGONAL]``.

    A is the symmetric ``matrices[index]``, and W the lower triangular ``whitener``.
    """
    cdef Py_ssize_t p = whitener.shape[0]
    cdef Py_ssize_t a, b, c
    cdef double entry
    cdef double total = 0

    for a in range(p):
        for b in range(a + 1):
            entry = 0
            for c in range(a + 1):
                entry += whitener[a, c] * matrices[index, b, c]
            work[HALF_WHITENED, b] = entry
        for b in range(a + 1):
            entry = 0
            for c in range(b + 1):
                entry += work[HALF_WHITENED, c] * whitener[b, c]
            total += entry * entry * (1 if a == b else 2)  # (b, a) is the same as (a, b)
        work[DIAGONAL, a] = entry
    return total
