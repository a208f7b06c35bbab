/* Call every loop of the kernels' headers on fixed pseudo-random numbers, and print what it writes.
 *
 * check-kernels includes the headers from the command line, and compares the output between
 * processors. It fails if a line of a header is not run, so a new loop needs a RUN here.
 */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define N_ARRAYS 5
#define SIZE 4096

/* Any argument may be one of these arrays. Before each call they hold `inputs` again. */
static double inputs[N_ARRAYS][SIZE], arrays[N_ARRAYS][SIZE];
static double *const A = arrays[0], *const B = arrays[1], *const C = arrays[2],
                     *const D = arrays[3], *const E = arrays[4];

/* Fill `inputs` with numbers between -1/8 and 1/8, which are the same on every machine. They are
 * small so that the matrix E stays positive definite when their squares are taken from it. */
static void draw_inputs(void)
{
    uint32_t state = 1;
    for (int array = 0; array < N_ARRAYS; array++)
        for (int i = 0; i < SIZE; i++) {
            state = 1664525u * state + 1013904223u;
            inputs[array][i] = (state / 4294967296.0 - 0.5) / 4;
        }
}

/* Print each number that is no longer its input, after the call and the number's place. */
static void print_changes(const char *call)
{
    for (int array = 0; array < N_ARRAYS; array++)
        for (int i = 0; i < SIZE; i++)
            if (arrays[array][i] != inputs[array][i])
                printf("%s: %c[%d]\t%.17g\n", call, 'A' + array, i, arrays[array][i]);
}

#define RUN(call) (memcpy(arrays, inputs, sizeof arrays), call, print_changes(#call))

/* Make the p x p matrices[span][entry] positive definite, and return them. */
static double *definite(double *matrices, ptrdiff_t n_spans, ptrdiff_t p)
{
    for (ptrdiff_t span = 0; span < n_spans; span++)
        for (ptrdiff_t a = 0; a < p; a++)
            for (int lane = 0; lane < LANES; lane++)
                matrices[(span * ROW(p) + ROW(a) + a) * LANES + lane] += 2;
    return matrices;
}

/* Make an array's first n runs positive, and return it. */
static double *positive(double *array, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n * LANES; i++)
        array[i] += 1;
    return array;
}

static void call_curve_loops(ptrdiff_t n_points, ptrdiff_t p)
{
    RUN(add_difference(A, 0.3, B, C, n_points * p, D));
    RUN(subtract(A, B, C, n_points * p, D));
    RUN(mix_channels(A, B, n_points, p));
    RUN(split_channels(A, B, C, D, E, n_points, p, B));
    RUN(split_channels(A, B, C, D, NULL, n_points, p, B));
    RUN(A[0] = inner(B, C, n_points * p));
    RUN(add_outer(A, B, n_points, p));
    RUN(add_square(A, B, n_points * p));
    RUN(rotate_and_weight(A, B, C, n_points * p, D, 3, E, n_points, p));
}

static void call_huber_loops(ptrdiff_t n, ptrdiff_t copies, ptrdiff_t k)
{
    RUN(row_lengths(A, B, n, copies));
    RUN(sort_scaled(A + 1, B, C, n));
    RUN(clipping_weights(A, positive(B, n), positive(C, 1), positive(D, n), E, n));
    RUN(subtract_fit(A, B + 1, positive(C, n), D, E, n, copies, k));
    RUN(largest_of_rows(A, positive(B, n), n));
}

/* An array that starts at its second number is aligned for doubles, and not for vectors. */
static void call_lane_loops(ptrdiff_t n_spans, form shape)
{
    ptrdiff_t p = shape.p;
    RUN(sum_forms(A, definite(B, 1, p), definite(C, 1, p), D + 1, E, shape.q, p));
    RUN(traces_by_channels(A + 1, B + 1, definite(C, n_spans, p), NULL, E, n_spans, shape));
    RUN(traces_by_channels(A, B, definite(C, n_spans, p), D, E + 1, n_spans, shape));
    RUN(traces_by_sums(A, B + 1, C + 1, n_spans, shape));
    RUN(raise_sides(A + 1, B, n_spans));
    RUN(outer_squares(A + 1, B, n_spans, shape));
    RUN(add_integrals(A, B + 1, C, D, n_spans, shape));
    RUN(solve_traces(A, definite(B, 1, p), definite(C, 1, p), D + 1, E, p));
}

int main(void)
{
    const ptrdiff_t n_spans = 2;
    draw_inputs();
    for (ptrdiff_t p = 1; p <= 5; p++) {
        /* Less than one vector, whole strips, and strips with points left over. */
        call_curve_loops(3, p);
        call_curve_loops(32, p);
        call_curve_loops(45, p);
        call_huber_loops(16, 1, p);
        call_huber_loops(21, 2, p);
        for (ptrdiff_t copies = 1; copies <= 2; copies++)
            for (ptrdiff_t k = 1; k <= 3; k++) {
                form shape = {.mixing = inputs[0], .q = k == 3 ? 2 : 1, .k = k, .subtracted = k,
                              .copies = copies, .p = p, .stride = n_spans * copies * p * LANES};
                call_lane_loops(n_spans, shape);
                shape.subtracted = k - 1;
                call_lane_loops(n_spans, shape);
            }
    }
    return 0;
}
