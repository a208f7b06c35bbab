/* Loops along one curve, written so that compilers vectorise them without fast-math. */
#ifndef GLHT_CURVE_LOOPS_H
#define GLHT_CURVE_LOOPS_H

#include "dispatch.h"

/* total += scale * (curve - origin) */
WIDE void add_difference(double *RESTRICT total, double scale, const double *RESTRICT curve,
                         const double *RESTRICT origin, ptrdiff_t size)
{
    for (ptrdiff_t i = 0; i < size; i++)
        total[i] += scale * (curve[i] - origin[i]);
}

INLINE void split_fixed(double *RESTRICT out, const double *RESTRICT curve,
                        const double *RESTRICT mean, const double *RESTRICT scale,
                        ptrdiff_t points, ptrdiff_t channels)
{
    for (ptrdiff_t a = 0; a < channels; a++)
        for (ptrdiff_t t = 0; t < points; t++)
            out[a * points + t] = (curve[t * channels + a] - mean[t * channels + a]) * scale[t];
}

/* out[a][t] = (curve[t][a] - mean[t][a]) * scale[t]. A constant stride lets the compiler
 * replace gathers by shuffles, hence the cases. */
WIDE void split_channels(double *RESTRICT out, const double *RESTRICT curve,
                         const double *RESTRICT mean, const double *RESTRICT scale,
                         ptrdiff_t points, ptrdiff_t channels)
{
    switch (channels) {
    case 1: split_fixed(out, curve, mean, scale, points, 1); break;
    case 2: split_fixed(out, curve, mean, scale, points, 2); break;
    case 3: split_fixed(out, curve, mean, scale, points, 3); break;
    default: split_fixed(out, curve, mean, scale, points, channels);
    }
}

/* Multiply rows[channel][t], in place, by a lower triangular matrix. */
WIDE void mix_channels(double *rows, const double *RESTRICT lower, ptrdiff_t points,
                       ptrdiff_t channels)
{
    for (ptrdiff_t a = channels - 1; a >= 0; a--) {
        double *RESTRICT row = rows + a * points;
        for (ptrdiff_t t = 0; t < points; t++)
            row[t] *= lower[a * channels + a];
        for (ptrdiff_t b = 0; b < a; b++) {
            const double *RESTRICT other = rows + b * points;
            for (ptrdiff_t t = 0; t < points; t++)
                row[t] += lower[a * channels + b] * other[t];
        }
    }
}

INLINE double dot(const double *x, const double *y, ptrdiff_t size)
{
    double partial[8] = {0}, total = 0;
    ptrdiff_t t = 0;
    for (; t + 8 <= size; t += 8)
        for (int lane = 0; lane < 8; lane++)
            partial[lane] += x[t + lane] * y[t + lane];
    for (; t < size; t++)
        total += x[t] * y[t];
    return total + (((partial[0] + partial[4]) + (partial[2] + partial[6])) +
                    ((partial[1] + partial[5]) + (partial[3] + partial[7])));
}

WIDE double inner(const double *x, const double *y, ptrdiff_t size)
{
    return dot(x, y, size);
}

/* square += rows rows', for rows[channel][t] */
WIDE void add_outer(double *RESTRICT square, const double *RESTRICT rows, ptrdiff_t points,
                    ptrdiff_t channels)
{
    for (ptrdiff_t a = 0; a < channels; a++)
        for (ptrdiff_t b = 0; b <= a; b++) {
            square[a * channels + b] += dot(rows + a * points, rows + b * points, points);
            square[b * channels + a] = square[a * channels + b];
        }
}

#endif
