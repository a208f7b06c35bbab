/* Small matrix algebra at LANES grid points at once.
 *
 * The point is the innermost index of every array, so each loop over it is a few vector
 * instructions. Symmetric matrices are lower triangles listed by rows. `means` holds one resample's
 * group means as [group][copy][channel][lane], with `stride` numbers between groups.
 */
#ifndef GLHT_LANE_LOOPS_H
#define GLHT_LANE_LOOPS_H

#include "dispatch.h"

#define LANES 16
/* Unrolled first, these loops would be left to the weaker straight-line vectoriser. */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 8
#define EACH_LANE _Pragma("GCC ivdep") _Pragma("GCC unroll 4") for (int t = 0; t < LANES; t++)
#else
#define EACH_LANE for (int t = 0; t < LANES; t++)
#endif
#define ROW(a) ((a) * ((a) + 1) / 2)

/* A pivot that cancellation has wiped out is held here, as a share of the diagonal entry. */
#define SMALLEST_PIVOT 1e-13

/* Replace `matrix` by L and 1 / D of L D L'. `scale` has the diagonal that bounds the pivots. */
INLINE void factor(double *RESTRICT matrix, const double *RESTRICT scale, double *RESTRICT spare,
                   ptrdiff_t p)
{
    for (ptrdiff_t a = 0; a < p; a++) {
        double *row = matrix + ROW(a) * LANES, pivot[LANES];
        EACH_LANE pivot[t] = row[a * LANES + t];
        for (ptrdiff_t b = 0; b < a; b++) {
            const double *above = matrix + ROW(b) * LANES;
            double entry[LANES];
            EACH_LANE entry[t] = row[b * LANES + t];
            for (ptrdiff_t c = 0; c < b; c++)
                EACH_LANE entry[t] -= spare[c * LANES + t] * above[c * LANES + t];
            EACH_LANE {
                const double loading = entry[t] * above[b * LANES + t];
                spare[b * LANES + t] = entry[t];
                row[b * LANES + t] = loading;
                pivot[t] -= entry[t] * loading;
            }
        }
        EACH_LANE {
            const double least = SMALLEST_PIVOT * scale[(ROW(a) + a) * LANES + t];
            row[a * LANES + t] = 1 / (pivot[t] > least ? pivot[t] : least);
        }
    }
}

/* total += v' inv(L D L') v, which overwrites v. */
INLINE void add_form(double *RESTRICT total, const double *RESTRICT factors,
                     double *RESTRICT vector, ptrdiff_t p)
{
    for (ptrdiff_t a = 0; a < p; a++) {
        const double *row = factors + ROW(a) * LANES;
        double entry[LANES];
        EACH_LANE entry[t] = vector[a * LANES + t];
        for (ptrdiff_t b = 0; b < a; b++)
            EACH_LANE entry[t] -= row[b * LANES + t] * vector[b * LANES + t];
        EACH_LANE {
            vector[a * LANES + t] = entry[t];
            total[t] += entry[t] * entry[t] * row[a * LANES + t];
        }
    }
}

/* out[channel][lane] = the sum over groups of weight times mean. */
INLINE void combine(double *RESTRICT out, const double *RESTRICT means, ptrdiff_t stride,
                    const double *RESTRICT weights, ptrdiff_t k, ptrdiff_t size)
{
    for (ptrdiff_t a = 0; a < size; a++) {
        double entry[LANES] = {0};
        for (ptrdiff_t g = 0; g < k; g++)
            EACH_LANE entry[t] += weights[g] * means[g * stride + a * LANES + t];
        EACH_LANE out[a * LANES + t] = entry[t];
    }
}

/* Raise `best` to tr(inv(E) B) in each lane, where E is `second` less the means' outer squares.
 * `work` holds ROW(p) + p lanes. */
WIDE void raise_to_trace(double *RESTRICT best, const double *RESTRICT means, ptrdiff_t stride,
                         const double *RESTRICT second, const double *RESTRICT mixing,
                         double *RESTRICT work, ptrdiff_t q, ptrdiff_t k, ptrdiff_t copies,
                         ptrdiff_t p)
{
    double *error = work, *vector = work + ROW(p) * LANES, total[LANES] = {0};
    for (ptrdiff_t a = 0; a < p; a++)
        for (ptrdiff_t b = 0; b <= a; b++) {
            double entry[LANES];
            EACH_LANE entry[t] = second[(ROW(a) + b) * LANES + t];
            for (ptrdiff_t c = 0; c < copies; c++)
                for (ptrdiff_t g = 0; g < k; g++) {
                    const double *mean = means + g * stride + c * p * LANES;
                    EACH_LANE entry[t] -= mean[a * LANES + t] * mean[b * LANES + t];
                }
            EACH_LANE error[(ROW(a) + b) * LANES + t] = entry[t];
        }
    factor(error, second, vector, p);
    for (ptrdiff_t row = 0; row < q; row++)
        for (ptrdiff_t c = 0; c < copies; c++) {
            combine(vector, means + c * p * LANES, stride, mixing + row * k, k, p);
            add_form(total, error, vector, p);
        }
    EACH_LANE best[t] = total[t] > best[t] ? total[t] : best[t];
}

INLINE double lane_sum(const double *RESTRICT lanes)
{
    double folded[4];
    for (int t = 0; t < 4; t++)
        folded[t] = (lanes[t] + lanes[t + 4]) + (lanes[t + 8] + lanes[t + 12]);
    return (folded[0] + folded[2]) + (folded[1] + folded[3]);
}

/* Add the outer squares of `count` curves, summed over `spans` runs of lanes, to out[0], and their
 * weighted sum to out[1]. */
INLINE void add_squares(double *RESTRICT out, const double *RESTRICT curves, ptrdiff_t stride,
                        const double *RESTRICT weights, ptrdiff_t count, ptrdiff_t spans,
                        ptrdiff_t p)
{
    for (ptrdiff_t a = 0; a < p; a++)
        for (ptrdiff_t b = 0; b <= a; b++) {
            double plain[LANES] = {0}, weighted[LANES] = {0};
            for (ptrdiff_t span = 0; span < spans; span++) {
                double entry[LANES] = {0};
                for (ptrdiff_t g = 0; g < count; g++) {
                    const double *curve = curves + g * stride + span * p * LANES;
                    EACH_LANE entry[t] += curve[a * LANES + t] * curve[b * LANES + t];
                }
                EACH_LANE {
                    plain[t] += entry[t];
                    weighted[t] += entry[t] * weights[span * LANES + t];
                }
            }
            out[ROW(a) + b] += lane_sum(plain);
            out[ROW(p) + ROW(a) + b] += lane_sum(weighted);
        }
}

/* Add to out[4][ROW(p)]: the means' squares, plain and weighted, then B likewise.
 * `work` holds q * spans * p lanes. */
WIDE void add_integrals(double *RESTRICT out, const double *RESTRICT means, ptrdiff_t stride,
                        const double *RESTRICT weights, const double *RESTRICT mixing,
                        double *RESTRICT work, ptrdiff_t q, ptrdiff_t k, ptrdiff_t spans,
                        ptrdiff_t p)
{
    add_squares(out, means, stride, weights, k, spans, p);
    for (ptrdiff_t row = 0; row < q; row++)
        combine(work + row * spans * p * LANES, means, stride, mixing + row * k, k, spans * p);
    add_squares(out + 2 * ROW(p), work, spans * p * LANES, weights, q, spans, p);
}

/* out = tr(inv(error) hypothesis) in each lane. `error` is overwritten, and `scale` bounds its
 * pivots. With M = inv(L), the trace is the sum of (M B M')[a][a] / D[a]. `work` holds p lanes. */
WIDE void solve_traces(double *RESTRICT out, double *RESTRICT error,
                       const double *RESTRICT scale, const double *RESTRICT hypothesis,
                       double *RESTRICT work, ptrdiff_t p)
{
    factor(error, scale, work, p);
    EACH_LANE out[t] = 0;
    for (ptrdiff_t a = 0; a < p; a++) {
        double total[LANES] = {0};
        for (ptrdiff_t b = a; b >= 0; b--) {
            double entry[LANES], across[LANES] = {0};
            const double start = a == b;
            EACH_LANE entry[t] = start;
            for (ptrdiff_t c = b + 1; c <= a; c++)
                EACH_LANE {
                    entry[t] -= work[c * LANES + t] * error[(ROW(c) + b) * LANES + t];
                    across[t] += work[c * LANES + t] * hypothesis[(ROW(c) + b) * LANES + t];
                }
            EACH_LANE {
                work[b * LANES + t] = entry[t];
                total[t] += entry[t] * (2 * across[t] +
                                        entry[t] * hypothesis[(ROW(b) + b) * LANES + t]);
            }
        }
        EACH_LANE out[t] += total[t] * error[(ROW(a) + a) * LANES + t];
    }
}

#endif
