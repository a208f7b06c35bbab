cdef extern from "lane_loops.h" nogil:
    enum:
        LANES
    void raise_to_trace(double *best, const double *means, Py_ssize_t stride, const double *second,
                        const double *mixing, double *work, Py_ssize_t q, Py_ssize_t k,
                        Py_ssize_t copies, Py_ssize_t p) noexcept
    void add_integrals(double *out, const double *means, Py_ssize_t stride, const double *weights,
                       const double *mixing, double *work, Py_ssize_t q, Py_ssize_t k,
                       Py_ssize_t spans, Py_ssize_t p) noexcept
    void solve_traces(double *out, double *error, const double *scale, const double *hypothesis,
                      double *work, Py_ssize_t p) noexcept
    void sum_forms(double *out, double *matrix, const double *scale, const double *vectors,
                   double *work, Py_ssize_t count, Py_ssize_t p) noexcept
