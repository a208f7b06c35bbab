# Small matrix algebra at LANES grid points at once. lane_loops.h describes each function, with the
# axes of its arrays.

cdef extern from "lane_loops.h" nogil:
    enum:
        LANES

    # How a resample's sums make B and E.
    ctypedef struct form:
        const double *mixing  # (q, k)
        Py_ssize_t q  # rows of the hypothesis
        Py_ssize_t k  # groups, each with one sum
        Py_ssize_t subtracted  # the first groups, whose sums are taken from E
        Py_ssize_t copies  # of the grid, one for each contrast within subjects
        Py_ssize_t p  # channels
        Py_ssize_t stride  # numbers from one group's sum to the next

    void traces_by_channels(double *traces, const double *sums, const double *second_moment,
                            const double *direction, double *work, Py_ssize_t n_spans,
                            form shape) noexcept
    void traces_by_sums(double *traces, const double *sums, double *work, Py_ssize_t n_spans,
                        form shape) noexcept
    void raise_sides(double *maxima, const double *traces, Py_ssize_t n_spans) noexcept
    void outer_squares(double *squares, const double *curve, Py_ssize_t n_spans,
                       form shape) noexcept
    void add_integrals(double *totals, const double *sums, const double *weights, double *work,
                       Py_ssize_t n_spans, form shape) noexcept
    void solve_traces(double *traces, double *error, const double *scale, const double *hypothesis,
                      double *work, Py_ssize_t p) noexcept
    void sum_forms(double *totals, double *matrix, const double *scale, const double *vectors,
                   double *work, Py_ssize_t n_vectors, Py_ssize_t p) noexcept
