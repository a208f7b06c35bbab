/* Small matrix algebra at LANES grid points at once.
 *
 * The point is the innermost index of every array. Symmetric matrices are lower triangles listed by
 * rows. `means` holds one resample's group means as [group][copy][channel][lane], with `stride`
 * numbers between groups.
 */
#ifndef GLHT_LANE_LOOPS_H
#define GLHT_LANE_LOOPS_H

#include "lanes.h"

#define ROW(a) ((a) * ((a) + 1) / 2)

/* A pivot that cancellation has wiped out is held here, as a share of the diagonal entry. */
#define SMALLEST_PIVOT 1e-13

/* Replace `matrix` by L and 1 / D of L D L'. `scale` has the diagonal that bounds the pivots. */
INLINE void factor(double *matrix, const double *scale, double *spare, ptrdiff_t p)
{
    for (ptrdiff_t a = 0; a < p; a++) {
        lanes pivot = load(matrix, ROW(a) + a);
        for (ptrdiff_t b = 0; b < a; b++) {
            lanes entry = load(matrix, ROW(a) + b), loading;
            for (ptrdiff_t c = 0; c < b; c++)
                entry = minus_product(entry, load(spare, c), load(matrix, ROW(b) + c));
            loading = times(entry, load(matrix, ROW(b) + b));
            store(spare, b, entry);
            store(matrix, ROW(a) + b, loading);
            pivot = minus_product(pivot, entry, loading);
        }
        pivot = larger(pivot, plus_scaled(zero(), SMALLEST_PIVOT, load(scale, ROW(a) + a)));
        store(matrix, ROW(a) + a, reciprocal(pivot));
    }
}

/* Given entry a of v, solve for entry a of inv(L) v, and add its part of v' inv(L D L') v. */
INLINE lanes add_solved(lanes total, lanes entry, const double *factors, double *solved,
                        ptrdiff_t a)
{
    for (ptrdiff_t b = 0; b < a; b++)
        entry = minus_product(entry, load(factors, ROW(a) + b), load(solved, b));
    store(solved, a, entry);
    return plus_product(total, times(entry, entry), load(factors, ROW(a) + a));
}

/* out = the sum of v' inv(matrix) v over `count` vectors. The matrix is overwritten. */
WIDE void sum_forms(double *out, double *matrix, const double *scale, const double *vectors,
                    double *work, ptrdiff_t count, ptrdiff_t p)
{
    lanes total = zero();
    factor(matrix, scale, work, p);
    for (ptrdiff_t i = 0; i < count; i++)
        for (ptrdiff_t a = 0; a < p; a++)
            total = add_solved(total, load(vectors, i * p + a), matrix, work, a);
    store(out, 0, total);
}

/* The sum over groups of weight times one run of the mean. */
INLINE lanes combine(const double *means, ptrdiff_t run, ptrdiff_t stride, const double *weights,
                     ptrdiff_t k)
{
    lanes total = zero();
    for (ptrdiff_t g = 0; g < k; g++)
        total = plus_scaled(total, weights[g], load(means + g * stride, run));
    return total;
}

/* Raise `best` to tr(inv(E) B) in each lane, where E is `second` less the means' outer squares.
 * `work` holds ROW(p) + p runs. */
WIDE void raise_to_trace(double *RESTRICT best, const double *means, ptrdiff_t stride,
                         const double *second, const double *mixing, double *RESTRICT work,
                         ptrdiff_t q, ptrdiff_t k, ptrdiff_t copies, ptrdiff_t p)
{
    double *error = work, *solved = work + ROW(p) * LANES;
    lanes total = zero();
    for (ptrdiff_t a = 0; a < p; a++)
        for (ptrdiff_t b = 0; b <= a; b++) {
            lanes entry = load(second, ROW(a) + b);
            for (ptrdiff_t c = 0; c < copies; c++)
                for (ptrdiff_t g = 0; g < k; g++) {
                    const double *mean = means + g * stride;
                    entry = minus_product(entry, load(mean, c * p + a), load(mean, c * p + b));
                }
            store(error, ROW(a) + b, entry);
        }
    factor(error, second, solved, p);
    for (ptrdiff_t row = 0; row < q; row++)
        for (ptrdiff_t c = 0; c < copies; c++)
            for (ptrdiff_t a = 0; a < p; a++) {
                lanes entry = combine(means, c * p + a, stride, mixing + row * k, k);
                total = add_solved(total, entry, error, solved, a);
            }
    store(best, 0, larger(total, load(best, 0)));
}

/* Add the outer squares of `count` curves, summed over `spans` runs of points, to out[0], and
 * their weighted sum to out[1]. */
INLINE void add_squares(double *out, const double *curves, ptrdiff_t stride, const double *weights,
                        ptrdiff_t count, ptrdiff_t spans, ptrdiff_t p)
{
    for (ptrdiff_t a = 0; a < p; a++)
        for (ptrdiff_t b = 0; b <= a; b++) {
            lanes plain = zero(), weighted = zero();
            for (ptrdiff_t span = 0; span < spans; span++) {
                lanes entry = zero();
                for (ptrdiff_t g = 0; g < count; g++) {
                    const double *curve = curves + g * stride;
                    entry = plus_product(entry, load(curve, span * p + a),
                                         load(curve, span * p + b));
                }
                plain = plus_scaled(plain, 1, entry);
                weighted = plus_product(weighted, entry, load(weights, span));
            }
            out[ROW(a) + b] += lane_sum(plain);
            out[ROW(p) + ROW(a) + b] += lane_sum(weighted);
        }
}

/* Add to out[4][ROW(p)]: the means' squares, plain and weighted, then B likewise.
 * `work` holds q * spans * p runs. */
WIDE void add_integrals(double *out, const double *means, ptrdiff_t stride, const double *weights,
                        const double *mixing, double *work, ptrdiff_t q, ptrdiff_t k,
                        ptrdiff_t spans, ptrdiff_t p)
{
    add_squares(out, means, stride, weights, k, spans, p);
    for (ptrdiff_t row = 0; row < q; row++)
        for (ptrdiff_t run = 0; run < spans * p; run++)
            store(work, row * spans * p + run, combine(means, run, stride, mixing + row * k, k));
    add_squares(out + 2 * ROW(p), work, spans * p * LANES, weights, q, spans, p);
}

/* out = tr(inv(error) hypothesis) in each lane. `error` is overwritten, and `scale` bounds its
 * pivots. With M = inv(L), the trace is the sum of (M B M')[a][a] / D[a]. `work` holds p runs. */
WIDE void solve_traces(double *out, double *error, const double *scale, const double *hypothesis,
                       double *work, ptrdiff_t p)
{
    lanes trace = zero();
    factor(error, scale, work, p);
    for (ptrdiff_t a = 0; a < p; a++) {
        lanes total = zero();
        for (ptrdiff_t b = a; b >= 0; b--) {
            lanes entry = plus_number(zero(), a == b), across = zero();
            for (ptrdiff_t c = b + 1; c <= a; c++) {
                entry = minus_product(entry, load(work, c), load(error, ROW(c) + b));
                across = plus_product(across, load(work, c), load(hypothesis, ROW(c) + b));
            }
            store(work, b, entry);
            across = plus_scaled(times(entry, load(hypothesis, ROW(b) + b)), 2, across);
            total = plus_product(total, entry, across);
        }
        trace = plus_product(trace, total, load(error, ROW(a) + a));
    }
    store(out, 0, trace);
}

#endif
