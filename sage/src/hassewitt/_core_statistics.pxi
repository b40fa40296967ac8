# Sato-Tate statistics and groups, and the trace hash.

cdef tuple distribution(const hw_sato_tate *statistics, size_t k):
    cdef size_t bins = hw_sato_tate_bins(statistics, k)
    cdef double low = 0, high = 0
    observed, expected = numpy.empty(10), numpy.empty(10)
    counts, density = numpy.empty(bins, numpy.int64), numpy.empty(bins)
    check(hw_sato_tate_moments(
        statistics, k, <double *>address(observed), <double *>address(expected), 10))
    check(hw_sato_tate_histogram(
        statistics, k, &low, &high, <uint64_t *>address(counts), <double *>address(density), bins))
    return observed, expected, (low, high), counts, density


def sato_tate(Handle curve not None, uint64_t start, uint64_t end, bint all_coefficients,
              Settings settings not None):
    cdef hw_sato_tate *statistics = NULL
    cdef const char *svg = NULL
    cdef Task task = Task(settings)
    check(hw_task_sato_tate(
        curve.curve, start, end, all_coefficients, settings.options, &task.task))
    task.wait()
    check(hw_task_statistics(task.task, &statistics))
    try:
        check(hw_sato_tate_svg(statistics, &svg))
        parts = []
        while hw_sato_tate_bins(statistics, len(parts) + 1):
            parts.append(distribution(statistics, len(parts) + 1))
        counts = hw_sato_tate_primes(statistics), hw_sato_tate_zero_traces(statistics)
        return counts, parts, svg.decode()
    finally:
        hw_sato_tate_free(statistics)


def trace_hash(Handle curve not None, Settings settings not None):
    cdef Task task = Task(settings)
    check(hw_task_trace_hash(curve.curve, settings.options, &task.task))
    return task


def sato_tate_group(Handle curve not None, uint64_t start, uint64_t end,
                    Settings settings not None):
    cdef hw_group *group = NULL
    cdef const char *text = NULL
    cdef uint32_t rank = 0
    cdef double mean = 0, error = 0, margin = 0
    cdef Task task = Task(settings)
    check(hw_task_sato_tate_group(curve.curve, start, end, settings.options, &task.task))
    task.wait()
    check(hw_task_group(task.task, &group))
    try:
        ranks, ranking = [], []
        for which in range(2):
            check(hw_group_rank(group, which, &rank, &mean, &error))
            ranks.append((rank, mean, error))
        while True:
            text = hw_group_candidate(group, len(ranking), &margin)
            if text == NULL:
                break
            ranking.append((text.decode(), margin))
        name = None if hw_group_name(group) == NULL else hw_group_name(group).decode()
        check(hw_group_svg(group, &text))
        return name, hw_group_primes(group), hw_group_bound(group), ranks, ranking, text.decode()
    finally:
        hw_group_free(group)
