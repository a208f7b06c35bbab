/* Small matrix algebra at LANES grid points at once.
 *
 * Those points are a span, and each is a lane. The lane is the innermost index of an array, and is
 * left out of the axes below: one element is a run of LANES numbers. An axis [entry] lists the
 * lower triangle of a symmetric matrix by rows. In the loops, a, b and c are its rows and columns.
 *
 * `sums` holds one resample's weighted sums as [group][span][copy][channel], and `shape` says how
 * they make the matrices B and E of methods.md.
 */
#ifndef GLHT_LANE_LOOPS_H
#define GLHT_LANE_LOOPS_H

#include "lanes.h"

/* Where row a of a lower triangle starts. So ROW(p) is the number of entries in p rows. */
#define ROW(a) ((a) * ((a) + 1) / 2)

/* A pivot that cancellation has wiped out, against a true one; a share of the diagonal entry.
 * Smaller pivots are raised to it. */
#define SMALLEST_PIVOT 1e-13

/* Factor the p x p matrix[entry] as L D L', in place: L comes below the diagonal, and 1 / D on it.
 * The diagonal of scale[entry] bounds the pivots D from below. `work` holds p runs. */
INLINE void factor(double *matrix, const double *scale, double *work, ptrdiff_t p)
{
    for (ptrdiff_t a = 0; a < p; a++) {
        lanes pivot = load(matrix, ROW(a) + a);
        for (ptrdiff_t b = 0; b < a; b++) {
            /* `entry` becomes (L D)[a][b], which `work` keeps, and `loading` becomes L[a][b]. */
            lanes entry = load(matrix, ROW(a) + b), loading;
            for (ptrdiff_t c = 0; c < b; c++)
                entry = minus_product(entry, load(work, c), load(matrix, ROW(b) + c));
            loading = times(entry, load(matrix, ROW(b) + b));
            store(work, b, entry);
            store(matrix, ROW(a) + b, loading);
            pivot = minus_product(pivot, entry, loading);
        }
        pivot = larger(pivot, plus_scaled(zero(), SMALLEST_PIVOT, load(scale, ROW(a) + a)));
        store(matrix, ROW(a) + a, reciprocal(pivot));
    }
}

/* One step of forward substitution with `factors` from `factor`. Given `entry` a of a vector v and
 * the earlier entries of inv(L) v in `solved`, store entry a there too. Return `total` plus that
 * entry's part of v' inv(L D L') v. */
INLINE lanes add_solved(lanes total, lanes entry, const double *factors, double *solved,
                        ptrdiff_t a)
{
    for (ptrdiff_t b = 0; b < a; b++)
        entry = minus_product(entry, load(factors, ROW(a) + b), load(solved, b));
    store(solved, a, entry);
    return plus_product(total, times(entry, entry), load(factors, ROW(a) + a));
}

/* Write to one run `totals` the sum of v' inv(matrix) v over the v in vectors[vector][channel].
 * matrix[entry] is overwritten, and scale[entry] bounds its pivots. `work` holds p runs. */
WIDE void sum_forms(double *totals, double *matrix, const double *scale, const double *vectors,
                    double *work, ptrdiff_t n_vectors, ptrdiff_t p)
{
    lanes total = zero();
    factor(matrix, scale, work, p);
    for (ptrdiff_t i = 0; i < n_vectors; i++)
        for (ptrdiff_t a = 0; a < p; a++)
            total = add_solved(total, load(vectors, i * p + a), matrix, work, a);
    store(totals, 0, total);
}

/* How the sums make B and E. E is a second moment less the outer squares of the first
 * `subtracted` groups' sums, plus those of the rest. B is the outer squares of mixing @ sums.
 *
 * The hypothesis has q rows, and there are k groups, `copies` copies of the grid and p channels. */
typedef struct {
    const double *mixing; /* [q][k], without lanes */
    ptrdiff_t q, k, subtracted, copies, p, stride; /* `stride` numbers lie between groups */
} form;

/* Return one run of one row of the departure, which is mixing @ sums. */
INLINE lanes combine(const double *sums, ptrdiff_t run, ptrdiff_t row, form shape)
{
    lanes total = zero();
    for (ptrdiff_t g = 0; g < shape.k; g++)
        total = plus_scaled(total, shape.mixing[row * shape.k + g],
                            load(sums + g * shape.stride, run));
    return total;
}

/* Turn an `entry` of a second moment into that of E, by the products of each sum's runs a and b. */
INLINE lanes less_squares(lanes entry, const double *sums, ptrdiff_t a, ptrdiff_t b, form shape)
{
    for (ptrdiff_t g = 0; g < shape.subtracted; g++)
        entry = minus_product(entry, load(sums + g * shape.stride, a),
                              load(sums + g * shape.stride, b));
    for (ptrdiff_t g = shape.subtracted; g < shape.k; g++)
        entry = plus_product(entry, load(sums + g * shape.stride, a),
                             load(sums + g * shape.stride, b));
    return entry;
}

/* Return tr(inv(E) B) at one span, from its second_moment[entry]. It is negated where the
 * departure points against direction[row][copy][channel], unless that is NULL. */
INLINE lanes trace_by_channels(const double *sums, const double *second_moment,
                               const double *direction, double *RESTRICT work, form shape)
{
    double *error = work, *solved = work + ROW(shape.p) * LANES;
    lanes trace = zero(), along_direction = zero();
    /* Form E, summed over the copies, and factor it. */
    for (ptrdiff_t a = 0; a < shape.p; a++)
        for (ptrdiff_t b = 0; b <= a; b++) {
            lanes entry = load(second_moment, ROW(a) + b);
            for (ptrdiff_t copy = 0; copy < shape.copies; copy++)
                entry = less_squares(entry, sums, copy * shape.p + a, copy * shape.p + b, shape);
            store(error, ROW(a) + b, entry);
        }
    factor(error, second_moment, solved, shape.p);
    /* Add v' inv(E) v for each row and copy v of the departure. */
    for (ptrdiff_t row = 0; row < shape.q; row++)
        for (ptrdiff_t copy = 0; copy < shape.copies; copy++)
            for (ptrdiff_t a = 0; a < shape.p; a++) {
                lanes departure = combine(sums, copy * shape.p + a, row, shape);
                if (direction)
                    along_direction = plus_product(
                        along_direction, departure,
                        load(direction, (row * shape.copies + copy) * shape.p + a));
                trace = add_solved(trace, departure, error, solved, a);
            }
    return direction ? with_sign(trace, along_direction) : trace;
}

/* Run `call` with constants for the commonest shapes, so that their inner loops unroll. Each
 * assignment gives a field the value that it has already, in a way that the compiler can see. */
#define WITH_SHAPE(shape, call)                                                                  \
    if (shape.copies > 1 || shape.subtracted < shape.k || shape.p > 2) {                         \
        call;                                                                                    \
    } else if (shape.p == 2) {                                                                   \
        shape.copies = 1, shape.p = 2, shape.subtracted = shape.k; call;                         \
    } else if (shape.q > 1 || shape.k > 2) {                                                     \
        shape.copies = shape.p = 1, shape.subtracted = shape.k; call;                            \
    } else if (shape.k == 2) {                                                                   \
        shape.copies = shape.p = shape.q = 1, shape.k = shape.subtracted = 2; call;              \
    } else {                                                                                     \
        shape.copies = shape.p = shape.q = shape.k = shape.subtracted = 1; call;                 \
    }

/* The loop of `traces_by_channels`, which is compiled once for each case of WITH_SHAPE. */
INLINE void trace_spans(double *RESTRICT traces, const double *sums, const double *second_moment,
                        const double *direction, double *RESTRICT work, ptrdiff_t n_spans,
                        form shape)
{
    ptrdiff_t span_size = shape.copies * shape.p * LANES;
    for (ptrdiff_t span = 0; span < n_spans; span++)
        store(traces, span,
              trace_by_channels(sums + span * span_size,
                                second_moment + span * ROW(shape.p) * LANES,
                                direction ? direction + span * shape.q * span_size : NULL, work,
                                shape));
}

/* Write tr(inv(E) B) to traces[span], by factoring the p x p matrix E that follows from
 * second_moment[span][entry]. A trace is negated where the departure points against
 * direction[span][row][copy][channel], which may be NULL. `work` holds ROW(p) + p runs. */
WIDE void traces_by_channels(double *RESTRICT traces, const double *sums,
                             const double *second_moment, const double *direction,
                             double *RESTRICT work, ptrdiff_t n_spans, form shape)
{
    WITH_SHAPE(shape, trace_spans(traces, sums, second_moment, direction, work, n_spans, shape))
}

/* Write tr(inv(E) B) to traces[span], where the second moment is I and all m = k * copies sums are
 * subtracted. With their m x m Gram matrix G, a row w of the mixing, applied to one copy, adds
 * w'Gw + (Gw)' inv(I - G) (Gw), whatever p is. `work` holds 3 * ROW(m) + m runs.
 *
 * The sums u and v are numbered copy by copy: u is group u % k in copy u / k. */
WIDE void traces_by_sums(double *RESTRICT traces, const double *sums, double *RESTRICT work,
                         ptrdiff_t n_spans, form shape)
{
    ptrdiff_t m = shape.k * shape.copies, copy_size = shape.p * LANES;
    double *gram = work, *complement = gram + ROW(m) * LANES, /* G and I - G */
           *identity = complement + ROW(m) * LANES;
    double *solved = identity + ROW(m) * LANES;
    for (ptrdiff_t span = 0; span < n_spans; span++, sums += shape.copies * copy_size) {
        lanes trace = zero();
        for (ptrdiff_t u = 0; u < m; u++)
            for (ptrdiff_t v = 0; v <= u; v++) {
                const double *left = sums + u % shape.k * shape.stride + u / shape.k * copy_size;
                const double *right = sums + v % shape.k * shape.stride + v / shape.k * copy_size;
                lanes entry = zero(), identity_entry = plus_number(zero(), u == v);
                for (ptrdiff_t a = 0; a < shape.p; a++)
                    entry = plus_product(entry, load(left, a), load(right, a));
                store(gram, ROW(u) + v, entry);
                store(identity, ROW(u) + v, identity_entry);
                store(complement, ROW(u) + v, plus_scaled(identity_entry, -1, entry));
            }
        factor(complement, identity, solved, m);
        for (ptrdiff_t row = 0; row < shape.q; row++)
            for (ptrdiff_t copy_start = 0; copy_start < m; copy_start += shape.k)
                for (ptrdiff_t u = 0; u < m; u++) {
                    lanes entry = zero(); /* (Gw)[u] */
                    for (ptrdiff_t v = copy_start; v < copy_start + shape.k; v++)
                        entry = plus_scaled(entry, shape.mixing[row * shape.k + v - copy_start],
                                            load(gram, u < v ? ROW(v) + u : ROW(u) + v));
                    if (copy_start <= u && u < copy_start + shape.k)
                        trace = plus_scaled(trace, shape.mixing[row * shape.k + u - copy_start],
                                            entry);
                    trace = add_solved(trace, entry, complement, solved, u);
                }
        store(traces, span, trace);
    }
}

/* In each lane, raise maxima[0] to the largest of traces[span], and maxima[1] to the largest of
 * their negatives. */
WIDE void raise_sides(double *RESTRICT maxima, const double *traces, ptrdiff_t n_spans)
{
    lanes upper = load(maxima, 0), lower = load(maxima, 1);
    for (ptrdiff_t span = 0; span < n_spans; span++) {
        upper = larger(load(traces, span), upper);
        lower = larger(plus_scaled(zero(), -1, load(traces, span)), lower);
    }
    store(maxima, 0, upper);
    store(maxima, 1, lower);
}

/* Write to squares[span][entry] the outer squares of curve[span][copy][channel], summed over its
 * copies. */
WIDE void outer_squares(double *RESTRICT squares, const double *curve, ptrdiff_t n_spans,
                        form shape)
{
    for (ptrdiff_t span = 0; span < n_spans; span++, curve += shape.copies * shape.p * LANES)
        for (ptrdiff_t a = 0; a < shape.p; a++)
            for (ptrdiff_t b = 0; b <= a; b++) {
                lanes entry = zero();
                for (ptrdiff_t copy = 0; copy < shape.copies; copy++)
                    entry = plus_product(entry, load(curve, copy * shape.p + a),
                                         load(curve, copy * shape.p + b));
                store(squares, span * ROW(shape.p) + ROW(a) + b, entry);
            }
}

/* Add the sums' part of E, summed over spans and lanes, to totals[2][entry], which has no lanes:
 * plainly to totals[0], and with weights[span] to totals[1]. There is one copy. */
INLINE void take_squares(double *totals, const double *sums, const double *weights,
                         ptrdiff_t n_spans, form shape)
{
    for (ptrdiff_t a = 0; a < shape.p; a++)
        for (ptrdiff_t b = 0; b <= a; b++) {
            lanes plain = zero(), weighted = zero();
            for (ptrdiff_t span = 0; span < n_spans; span++) {
                lanes entry = less_squares(zero(), sums, span * shape.p + a, span * shape.p + b,
                                           shape);
                plain = plus_scaled(plain, 1, entry);
                weighted = plus_product(weighted, entry, load(weights, span));
            }
            totals[ROW(a) + b] += lane_sum(plain);
            totals[ROW(shape.p) + ROW(a) + b] += lane_sum(weighted);
        }
}

/* Add to totals[4][entry], which has no lanes: the sums' part of E, plain and with weights[span],
 * then B likewise. There is one copy. `work` holds q * n_spans * p runs, for the departure. */
WIDE void add_integrals(double *totals, const double *sums, const double *weights, double *work,
                        ptrdiff_t n_spans, form shape)
{
    /* Taken as q sums of which none is subtracted, the departure's rows give B. */
    form departure_shape = {NULL, 0, shape.q, 0, 1, shape.p, n_spans * shape.p * LANES};
    take_squares(totals, sums, weights, n_spans, shape);
    for (ptrdiff_t row = 0; row < shape.q; row++)
        for (ptrdiff_t run = 0; run < n_spans * shape.p; run++)
            store(work, row * n_spans * shape.p + run, combine(sums, run, row, shape));
    take_squares(totals + 2 * ROW(shape.p), work, weights, n_spans, departure_shape);
}

/* Write tr(inv(E) B) to one run `traces`, for the p x p error[entry] and hypothesis[entry].
 * `error` is overwritten, and scale[entry] bounds its pivots. With E = L D L' and M = inv(L), the
 * trace is the sum of (M B M')[a][a] / D[a]. `work` holds p runs, for one row of M. */
WIDE void solve_traces(double *traces, double *error, const double *scale, const double *hypothesis,
                       double *work, ptrdiff_t p)
{
    lanes trace = zero();
    factor(error, scale, work, p);
    for (ptrdiff_t a = 0; a < p; a++) {
        lanes diagonal = zero(); /* (M B M')[a][a] */
        for (ptrdiff_t b = a; b >= 0; b--) {
            /* `entry` becomes M[a][b], and `across` the sum of M[a][c] B[c][b] over c > b. That
             * counts twice, for the other triangle of B. */
            lanes entry = plus_number(zero(), a == b), across = zero();
            for (ptrdiff_t c = b + 1; c <= a; c++) {
                entry = minus_product(entry, load(work, c), load(error, ROW(c) + b));
                across = plus_product(across, load(work, c), load(hypothesis, ROW(c) + b));
            }
            store(work, b, entry);
            across = plus_scaled(times(entry, load(hypothesis, ROW(b) + b)), 2, across);
            diagonal = plus_product(diagonal, entry, across);
        }
        trace = plus_product(trace, diagonal, load(error, ROW(a) + a));
    }
    store(traces, 0, trace);
}

#endif
