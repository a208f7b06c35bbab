"""From the sums of `fourth_moments` to the degrees of freedom of one hypothesis."""

import numpy as np

from libc.math cimport sqrt

from .curve_loops cimport inner


def rewhiten(const double[:, :, :, ::1] sums, const Py_ssize_t[::1] slots,
             const double[:, ::1] change):
    """Return a + b among the groups ``slots`` after multiplying the channels by ``change``."""
    cdef Py_ssize_t p = change.shape[0], pairs = sums.shape[2], k = slots.shape[0]
    cdef Py_ssize_t a, b, c, d, g, h, entry = 0
    out_array = np.empty((k, k))
    cdef double[:, ::1] out = out_array, metric = np.zeros((p, p))
    cdef double[::1] form = np.empty(pairs * pairs)
    with nogil:
        for c in range(p):
            for a in range(p):
                for b in range(p):
                    metric[a, b] += change[c, a] * change[c, b]
        for a in range(p):
            for b in range(a + 1):
                for c in range(p):
                    for d in range(c + 1):
                        form[entry] = (
                            (metric[a, c] * metric[b, d] + metric[a, d] * metric[b, c])
                            * (sqrt(0.5) if a == b else 1.0) * (sqrt(0.5) if c == d else 1.0))
                        entry += 1
        for g in range(k):
            for h in range(g + 1):
                out[g, h] = inner(&form[0], &sums[slots[g], slots[h], 0, 0], pairs * pairs)
                out[h, g] = out[g, h]
    return out_array


def total_variations(const double[:, ::1] sums, const double[:, :, ::1] squares,
                     const double[:, :, ::1] scatter, const Py_ssize_t[::1] starts,
                     const Py_ssize_t[::1] groups, const double[:, ::1] mixing,
                     const double[:, ::1] whitener):
    """Return the denominators of d_B and d_E, both again with K4 bounded, and Welch's df.

    ``sums`` holds a + b for each two of ``groups``.
    """
    cdef Py_ssize_t p = whitener.shape[0], i, other, j, g, a, row
    cdef double n, m, h, own, pooled, shared, falling, covariance, trace_square, kurtosis, share
    cdef double hypothesis = 0, error = 0, raised = 0, share_squares = 0
    cdef double[:, ::1] work = np.empty((2, p))
    with nogil:
        for i in range(groups.shape[0]):
            g = groups[i]
            n = starts[g + 1] - starts[g]
            for other in range(i + 1):
                h = 0
                for row in range(mixing.shape[0]):
                    h += mixing[row, i] * mixing[row, other]
                if other < i:
                    m = starts[groups[other] + 1] - starts[groups[other]]
                    hypothesis += 2 * h * h * sums[i, other] / (n * m * (n - 1) * (m - 1))
            # h is now the diagonal entry of H.
            own = 0
            for j in range(starts[g], starts[g + 1]):
                own += _whitened_norm(squares, j, whitener, work)
            pooled = _whitened_norm(scatter, g, whitener, work)
            share = 0
            for a in range(p):
                share += h * work[1, a] / (n * (n - 1) * p)
            share_squares += share * share / (n - 1)

            shared = sums[i, i] + pooled - n * (n - 1) * own
            falling = n * (n - 1) * (n - 2) * (n - 3)
            covariance = max((n * (n - 3) * sums[i, i] + 2 * shared) / falling, 0.0)
            trace_square = (n * (n - 3) * pooled + shared) / falling
            kurtosis = own / (n - 1) - covariance - trace_square
            hypothesis += h * h * (kurtosis / n + covariance) / (n * n)
            error += h * h * (kurtosis / n + covariance / (n - 1)) / (n * n)
            raised += h * h * max(-covariance - kurtosis, 0.0) / (n * n * n)
    return hypothesis, error, hypothesis + raised, error + raised, 1 / share_squares


cdef inline double _whitened_norm(const double[:, :, ::1] matrices, Py_ssize_t index,
                                  const double[:, ::1] whitener,
                                  double[:, ::1] work) noexcept nogil:
    """Return ||W A W'||^2, and leave the diagonal of W A W' in work[1]."""
    cdef Py_ssize_t p = whitener.shape[0], a, b, c
    cdef double value, total = 0
    for a in range(p):
        for b in range(a + 1):
            value = 0
            for c in range(a + 1):
                value += whitener[a, c] * matrices[index, b, c]
            work[0, b] = value
        for b in range(a + 1):
            value = 0
            for c in range(b + 1):
                value += work[0, c] * whitener[b, c]
            total += value * value * (1 if a == b else 2)
        work[1, a] = value
    return total
