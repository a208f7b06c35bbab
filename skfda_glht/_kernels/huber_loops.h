/* One step of Huber's fit at LANES places at once, each in a lane.
 *
 * As in lane_loops.h, the lane is the innermost index of an array, and is left out of the axes.
 * The design is basis[row][column], without lanes, and has n rows and k columns.
 */
#ifndef GLHT_HUBER_LOOPS_H
#define GLHT_HUBER_LOOPS_H

#include <math.h>

#include "lane_loops.h"

/* The smaller of x and y. */
#define SMALLER(i) out.at[i] = SELECT(x.at[i] > y.at[i], y.at[i], x.at[i])
OPERATION(smaller(lanes x, lanes y), SMALLER)

/* Write to lengths[row] the length of residuals[row][copy] over its copies. */
WIDE void row_lengths(double *RESTRICT lengths, const double *residuals, ptrdiff_t n,
                      ptrdiff_t copies)
{
    if (copies == 1) {
        for (ptrdiff_t i = 0; i < n * LANES; i++)
            lengths[i] = fabs(residuals[i]);
        return;
    }
    for (ptrdiff_t row = 0; row < n; row++) {
        lanes square = zero();
        for (ptrdiff_t run = row * copies; run < (row + 1) * copies; run++)
            square = plus_product(square, load(residuals, run), load(residuals, run));
        store(lengths, row, square);
    }
    for (ptrdiff_t i = 0; i < n * LANES; i++)
        lengths[i] = sqrt(lengths[i]);
}

/* In each lane, put the smaller of two runs of an array in the `first`, and the larger in the
 * `second`. */
INLINE void put_in_order(double *array, ptrdiff_t first, ptrdiff_t second)
{
    lanes x = load(array, first), y = load(array, second);
    store(array, first, smaller(x, y));
    store(array, second, larger(x, y));
}

/* Write lengths[row] times scales[row] to sorted[rank], ascending in each lane.
 *
 * This is Batcher's merge exchange, whose comparisons do not depend on the values, and so serve all
 * the lanes. Each pass compares the rows whose number has `wanted` in one `bit` with the rows
 * `distance` further on. */
WIDE void sort_scaled(double *sorted, const double *lengths, const double *scales, ptrdiff_t n)
{
    ptrdiff_t top_bit = 1;
    while (2 * top_bit < n)
        top_bit *= 2;
    for (ptrdiff_t row = 0; row < n; row++)
        store(sorted, row, times(load(lengths, row), load(scales, row)));
    for (ptrdiff_t bit = top_bit; bit > 0; bit /= 2) {
        ptrdiff_t distance = bit, wanted = 0;
        for (ptrdiff_t reach = top_bit; distance > 0; reach /= 2) {
            for (ptrdiff_t first = wanted; first + distance < n; first += 2 * bit)
                for (ptrdiff_t row = first; row < first + bit && row + distance < n; row++)
                    put_in_order(sorted, row, row + distance);
            distance = reach - bit;
            wanted = bit;
        }
    }
}

/* Write to weights[row] the precisions[row], lowered by as much as lengths[row] pass their limits.
 * Those are one run `limits` times spreads[row]. */
WIDE void clipping_weights(double *RESTRICT weights, const double *lengths, const double *limits,
                           const double *spreads, const double *precisions, ptrdiff_t n)
{
    lanes inverse = reciprocal(load(limits, 0));
    for (ptrdiff_t row = 0; row < n; row++) {
        lanes spread = load(spreads, row);
        lanes divisor = larger(times(load(lengths, row), inverse), spread);
        store(weights, row, times(times(load(precisions, row), spread), reciprocal(divisor)));
    }
}

/* Solve L D L' x = vector[column] in place, with `factors` from `factor`. */
INLINE void solve_factored(double *vector, const double *factors, ptrdiff_t k)
{
    for (ptrdiff_t a = 0; a < k; a++)
        add_solved(zero(), load(vector, a), factors, vector, a);
    for (ptrdiff_t a = k - 1; a >= 0; a--) {
        lanes entry = times(load(vector, a), load(factors, ROW(a) + a));
        for (ptrdiff_t b = a + 1; b < k; b++)
            entry = minus_product(entry, load(factors, ROW(b) + a), load(vector, b));
        store(vector, a, entry);
    }
}

/* Fit residuals[row][copy] by least squares with weights[row]. Write the fitted values to
 * changes[row][copy], and take them from the residuals. `work` holds ROW(k) + k runs. */
WIDE void subtract_fit(double *RESTRICT residuals, double *RESTRICT changes, const double *weights,
                       const double *basis, double *work, ptrdiff_t n, ptrdiff_t copies,
                       ptrdiff_t k)
{
    double *gram = work, *coefficients = work + ROW(k) * LANES;
    for (ptrdiff_t a = 0; a < k; a++)
        for (ptrdiff_t b = 0; b <= a; b++) {
            lanes entry = zero();
            for (ptrdiff_t row = 0; row < n; row++)
                entry = plus_scaled(entry, basis[row * k + a] * basis[row * k + b],
                                    load(weights, row));
            store(gram, ROW(a) + b, entry);
        }
    factor(gram, gram, coefficients, k);
    for (ptrdiff_t copy = 0; copy < copies; copy++) {
        for (ptrdiff_t a = 0; a < k; a++) {
            lanes total = zero();
            for (ptrdiff_t row = 0; row < n; row++) {
                lanes weighted = times(load(weights, row), load(residuals, row * copies + copy));
                total = plus_scaled(total, basis[row * k + a], weighted);
            }
            store(coefficients, a, total);
        }
        solve_factored(coefficients, gram, k);
        for (ptrdiff_t row = 0; row < n; row++) {
            ptrdiff_t run = row * copies + copy;
            lanes change = zero();
            for (ptrdiff_t a = 0; a < k; a++)
                change = plus_scaled(change, basis[row * k + a], load(coefficients, a));
            store(changes, run, change);
            store(residuals, run, plus_scaled(load(residuals, run), -1, change));
        }
    }
}

/* Write to one run `largest` the largest of values[row], which are not negative. */
WIDE void largest_of_rows(double *RESTRICT largest, const double *values, ptrdiff_t n)
{
    lanes so_far = zero();
    for (ptrdiff_t row = 0; row < n; row++)
        so_far = larger(load(values, row), so_far);
    store(largest, 0, so_far);
}

#endif
