/* Run-time choice of instruction set for the innermost loops.
 *
 * A function marked WIDE is compiled twice, for the baseline and for AVX2, and the loader picks
 * the one that the processor can run. That needs GCC and glibc on x86-64. Elsewhere the baseline
 * version is the only one.
 */
#ifndef GLHT_DISPATCH_H
#define GLHT_DISPATCH_H

#include <stddef.h>
#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#if __GNUC__ >= 12
#define WIDE static __attribute__((unused, target_clones("arch=x86-64-v3", "default")))
#else
#define WIDE static __attribute__((unused, target_clones("avx2", "default")))
#endif
#elif defined(__GNUC__)
#define WIDE static __attribute__((unused))
#else
#define WIDE static
#endif

/* Put before a loop whose stores do not overlap, so that the compiler may vectorise it. */
#if defined(__GNUC__) && !defined(__clang__)
#define INDEPENDENT _Pragma("GCC ivdep")
#else
#define INDEPENDENT
#endif

/* An INLINE function becomes part of its caller, and so takes the caller's instruction set.
 * A RESTRICT pointer is the only way by which its function reaches that memory. */
#if defined(_MSC_VER)
#define INLINE static __forceinline
#define RESTRICT __restrict
#elif defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#define RESTRICT __restrict__
#else
#define INLINE static inline
#define RESTRICT restrict
#endif

#endif
