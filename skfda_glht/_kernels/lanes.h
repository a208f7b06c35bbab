/* LANES numbers as one value.
 *
 * With GCC and Clang it is made of explicit vectors, which stay in registers. The same loops left
 * to the auto-vectoriser pass through memory and take several times as long.
 *
 * An array in memory is a sequence of runs, each of LANES numbers. All arithmetic is lane by lane.
 */
#ifndef GLHT_LANES_H
#define GLHT_LANES_H

#include "dispatch.h"

#define LANES 16

/* A value consists of PARTS parts: vectors of four doubles, or else single doubles. NOTHING is a
 * part of zeros, SELECT is `test ? x : y` in each lane, and EACH_PART does step(i) for all. */
#if defined(__GNUC__)
typedef double part __attribute__((vector_size(32), aligned(8), may_alias));
#define NOTHING ((part){0, 0, 0, 0})
typedef long long bits __attribute__((vector_size(32)));
#define SELECT(test, x, y) ((part)(((bits)(test) & (bits)(x)) | (~(bits)(test) & (bits)(y))))
#define PARTS 4
#define PART_NAME "vectors"
#define EACH_PART(step) { step(0); step(1); step(2); step(3); }
#else
typedef double part;
#define NOTHING 0.0
#define SELECT(test, x, y) ((test) ? (x) : (y))
#define PARTS LANES
#define PART_NAME "doubles"
#define EACH_PART(step) for (int i = 0; i < PARTS; i++) { step(i); }
#endif

typedef struct { part at[PARTS]; } lanes;

/* `make check-kernels` looks for this text in a built module, to see which branch was taken. */
#if defined(GLHT_STAMP)
const char glht_stamp[] = "lanes made of " PART_NAME;
#endif

/* Each operation is a one-line body applied to every part. */
#define OPERATION(signature, step) INLINE lanes signature { lanes out; EACH_PART(step) return out; }

#define ZERO(i) out.at[i] = NOTHING
OPERATION(zero(void), ZERO)

/* Read run number `run` of an array. */
#define LOAD(i) out.at[i] = ((const part *)array)[run * PARTS + i]
OPERATION(load(const double *array, ptrdiff_t run), LOAD)

#define TIMES(i) out.at[i] = x.at[i] * y.at[i]
OPERATION(times(lanes x, lanes y), TIMES)

#define PLUS_PRODUCT(i) out.at[i] = total.at[i] + x.at[i] * y.at[i]
OPERATION(plus_product(lanes total, lanes x, lanes y), PLUS_PRODUCT)

#define MINUS_PRODUCT(i) out.at[i] = total.at[i] - x.at[i] * y.at[i]
OPERATION(minus_product(lanes total, lanes x, lanes y), MINUS_PRODUCT)

#define PLUS_SCALED(i) out.at[i] = total.at[i] + scale * x.at[i]
OPERATION(plus_scaled(lanes total, double scale, lanes x), PLUS_SCALED)

#define PLUS_NUMBER(i) out.at[i] = x.at[i] + number
OPERATION(plus_number(lanes x, double number), PLUS_NUMBER)

#define RECIPROCAL(i) out.at[i] = 1.0 / x.at[i]
OPERATION(reciprocal(lanes x), RECIPROCAL)

/* The larger of x and y; y if either is NaN. */
#define LARGER(i) out.at[i] = SELECT(x.at[i] > y.at[i], x.at[i], y.at[i])
OPERATION(larger(lanes x, lanes y), LARGER)

/* x, negated where y is negative. */
#define WITH_SIGN(i) out.at[i] = SELECT(y.at[i] < NOTHING, -x.at[i], x.at[i])
OPERATION(with_sign(lanes x, lanes y), WITH_SIGN)

/* Write x to run number `run` of an array. */
#define STORE(i) ((part *)array)[run * PARTS + i] = x.at[i]
INLINE void store(double *array, ptrdiff_t run, lanes x) { EACH_PART(STORE) }

/* The sum of all the lanes of x. */
#define FOLD(i) folded += x.at[i]
INLINE double lane_sum(lanes x)
{
    part folded = NOTHING;
    EACH_PART(FOLD)
#if defined(__GNUC__)
    return (folded[0] + folded[2]) + (folded[1] + folded[3]);
#else
    return folded;
#endif
}

#endif
