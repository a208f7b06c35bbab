/* Clang accepts more than MSVC does, even when it stands in for it. check-kernels includes this
 * file before the kernels' headers, so that they may not use these words outside a branch for GNU
 * compilers. MSVC has `long`, but with 32 bits: use ptrdiff_t or int64_t. */

/* The C library may use them. */
#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if !defined(_MSC_VER) || defined(__GNUC__)
#error "This compiler does not stand in for MSVC."
#endif

#undef __attribute__
#undef __restrict__
#pragma GCC poison __attribute__ __restrict__ __typeof__ restrict long ssize_t
#pragma GCC poison __builtin_prefetch __builtin_expect __builtin_shufflevector __builtin_sqrt
