/* Loops along one curve, written so that compilers vectorise them without fast-math.
 *
 * A curve has the axes [point][channel], and `rows` have them the other way round. In the loops, t
 * is a point, and a and b are channels. `next_curve` is the curve that the caller will pass next.
 * It is only fetched into the cache, and has no part in the result.
 */
#ifndef GLHT_CURVE_LOOPS_H
#define GLHT_CURVE_LOOPS_H

#include "dispatch.h"

/* Ask for the cache line at an address, for reading (0) and to be kept moderately close (2). */
#if defined(__GNUC__)
#define PREFETCH(address) __builtin_prefetch(address, 0, 2)
#else
#define PREFETCH(address) (void)(address)
#endif

/* Do `step` for each t below `count`, and meanwhile load `width` numbers a step of `next_curve`.
 * A group's curves are scattered in memory, so the processor cannot guess where the next lies, and
 * a request for all of it at once would stall the arithmetic. So the requests come before each
 * STRIP steps, one for each cache line of 8 numbers. */
#define STRIP 16
#define WITH_NEXT(count, width, step)                                                            \
    {                                                                                            \
        ptrdiff_t start = 0;                                                                     \
        for (; start + STRIP <= count; start += STRIP) {                                         \
            for (ptrdiff_t i = 0; i < STRIP * width; i += 8)                                     \
                PREFETCH(next_curve + start * width + i);                                        \
            INDEPENDENT                                                                          \
            for (ptrdiff_t t = start; t < start + STRIP; t++)                                    \
                step;                                                                            \
        }                                                                                        \
        INDEPENDENT                                                                              \
        for (ptrdiff_t t = start; t < count; t++)                                                \
            step;                                                                                \
    }

/* total += scale * (curve - origin), for arrays of `size` numbers. */
WIDE void add_difference(double *RESTRICT total, double scale, const double *curve,
                         const double *origin, ptrdiff_t size, const double *next_curve)
{
    WITH_NEXT(size, 1, total[t] += scale * (curve[t] - origin[t]))
}

/* residual = curve - mean, for arrays of `size` numbers. */
WIDE void subtract(double *RESTRICT residual, const double *curve, const double *mean,
                   ptrdiff_t size, const double *next_curve)
{
    WITH_NEXT(size, 1, residual[t] = curve[t] - mean[t])
}

/* Replace rows[channel][point] by lower @ rows, for a lower triangular matrix. The last row comes
 * first, because each row needs those before it as they were. */
WIDE void mix_channels(double *rows, const double *RESTRICT lower, ptrdiff_t n_points,
                       ptrdiff_t n_channels)
{
    for (ptrdiff_t a = n_channels - 1; a >= 0; a--) {
        double *RESTRICT row = rows + a * n_points;
        for (ptrdiff_t t = 0; t < n_points; t++)
            row[t] *= lower[a * n_channels + a];
        for (ptrdiff_t b = 0; b < a; b++) {
            const double *RESTRICT earlier_row = rows + b * n_points;
            for (ptrdiff_t t = 0; t < n_points; t++)
                row[t] += lower[a * n_channels + b] * earlier_row[t];
        }
    }
}

/* Do `split_channels` at the point t, for up to three channels. With the number of channels a
 * constant, the compiler separates them by shuffles, in one pass. */
INLINE void split_point(double *RESTRICT rows, const double *curve, const double *mean,
                        const double *scale, const double *lower, ptrdiff_t n_points,
                        const int n_channels, ptrdiff_t t)
{
    double residual[3];
    for (int a = 0; a < n_channels; a++)
        residual[a] = (curve[t * n_channels + a] - mean[t * n_channels + a]) * scale[t];
    for (int a = 0; a < n_channels; a++) {
        double value = lower ? lower[a * n_channels + a] * residual[a] : residual[a];
        for (int b = 0; lower && b < a; b++)
            value += lower[a * n_channels + b] * residual[b];
        rows[a * n_points + t] = value;
    }
}

/* The whole of `split_channels` for a constant number p of channels. It returns from there. */
#define SPLIT_FEW(p)                                                                             \
    if (lower)                                                                                   \
        WITH_NEXT(n_points, p, split_point(rows, curve, mean, scale, lower, n_points, p, t))     \
    else                                                                                         \
        WITH_NEXT(n_points, p, split_point(rows, curve, mean, scale, NULL, n_points, p, t))      \
    return

/* rows[a][t] = (curve[t][a] - mean[t][a]) * scale[t]. Unless the lower triangular matrix `lower`
 * is NULL, the channels are then multiplied by it. */
WIDE void split_channels(double *RESTRICT rows, const double *curve, const double *mean,
                         const double *scale, const double *RESTRICT lower, ptrdiff_t n_points,
                         ptrdiff_t n_channels, const double *next_curve)
{
    switch (n_channels) {
    case 1: SPLIT_FEW(1);
    case 2: SPLIT_FEW(2);
    case 3: SPLIT_FEW(3);
    }
    for (ptrdiff_t a = 0; a < n_channels; a++, next_curve += n_points)
        WITH_NEXT(n_points, 1, rows[a * n_points + t] =
                      (curve[t * n_channels + a] - mean[t * n_channels + a]) * scale[t])
    if (lower)
        mix_channels(rows, lower, n_points, n_channels);
}

/* The inner product of two arrays of `size` numbers. Without fast-math a compiler may not reorder
 * one long sum, so there are 8 separate ones for it to vectorise. */
INLINE double dot(const double *left, const double *right, ptrdiff_t size)
{
    double partial[8] = {0}, left_over = 0;
    ptrdiff_t t = 0;
    for (; t + 8 <= size; t += 8)
        for (int lane = 0; lane < 8; lane++)
            partial[lane] += left[t + lane] * right[t + lane];
    for (; t < size; t++)
        left_over += left[t] * right[t];
    return left_over + (((partial[0] + partial[4]) + (partial[2] + partial[6])) +
                        ((partial[1] + partial[5]) + (partial[3] + partial[7])));
}

/* The same inner product for callers outside this file, with the choice of instruction set. */
WIDE double inner(const double *left, const double *right, ptrdiff_t size)
{
    return dot(left, right, size);
}

/* Add rows @ rows' to the symmetric square[channel][channel], for rows[channel][point]. */
WIDE void add_outer(double *RESTRICT square, const double *RESTRICT rows, ptrdiff_t n_points,
                    ptrdiff_t n_channels)
{
    for (ptrdiff_t a = 0; a < n_channels; a++)
        for (ptrdiff_t b = 0; b <= a; b++) {
            square[a * n_channels + b] += dot(rows + a * n_points, rows + b * n_points, n_points);
            square[b * n_channels + a] = square[a * n_channels + b];
        }
}

/* total += values^2, for arrays of `size` numbers. */
WIDE void add_square(double *RESTRICT total, const double *RESTRICT values, ptrdiff_t size)
{
    for (ptrdiff_t i = 0; i < size; i++)
        total[i] += values[i] * values[i];
}

/* Write to curve[point][channel] the sum over g of rotation[g] times sums[g][point][channel], whose
 * k groups lie `stride` apart. Write each value to pairs[point][channel][2] too: as it is, and
 * times weights[point]. */
WIDE void rotate_and_weight(double *RESTRICT curve, double *RESTRICT pairs, const double *sums,
                            ptrdiff_t stride, const double *rotation, ptrdiff_t k,
                            const double *weights, ptrdiff_t n_points, ptrdiff_t p)
{
    for (ptrdiff_t t = 0; t < n_points; t++, curve += p, pairs += 2 * p, sums += p) {
        for (ptrdiff_t a = 0; a < p; a++)
            curve[a] = rotation[0] * sums[a];
        for (ptrdiff_t g = 1; g < k; g++)
            for (ptrdiff_t a = 0; a < p; a++)
                curve[a] += rotation[g] * sums[g * stride + a];
        for (ptrdiff_t a = 0; a < p; a++) {
            pairs[2 * a] = curve[a];
            pairs[2 * a + 1] = weights[t] * curve[a];
        }
    }
}

#endif
