# Computations, and the rows that they give.

cdef object ideals(const hw_rows *rows):
    """For each row the norm, p, and the number whose digits in base p are g without its top."""
    cdef size_t i, j, count = hw_rows_count(rows)
    keys = numpy.empty((count, 3), numpy.int64)
    cdef uint64_t *key = <uint64_t *>address(keys)
    for i in range(count):
        key[0], key[1], key[2] = hw_rows_keys(rows)[i], hw_rows_ideal_prime(rows, i), 0
        for j in reversed(range(hw_rows_ideal_degree(rows, i))):
            key[2] = key[2] * key[1] + hw_rows_ideal(rows, i)[j]
        key += 3
    return keys


cdef tuple block(hw_rows *rows):
    """The keys, which values are unknown, and the words of the values. It frees the rows."""
    try:
        count = hw_rows_count(rows)
        shape = count, hw_rows_width(rows), hw_rows_words(rows)
        flags = copied(hw_rows_flags(rows), count, numpy.uint8)
        unknown = numpy.zeros(shape[:2], bool)
        for i in numpy.flatnonzero(flags & <int>HW_ROW_UNKNOWN).tolist():
            for j in range(hw_rows_width(rows)):
                unknown[i, j] = not hw_rows_is_known(rows, i, j)
        has_ideals = hw_rows_ideal_degree(rows, 0) > 0
        keys = ideals(rows) if has_ideals else copied(hw_rows_keys(rows), count, numpy.int64)
        return keys, unknown, copied(hw_rows_values(rows), shape, numpy.int64)
    finally:
        hw_rows_free(rows)


def count_points(uint64_t p, uint32_t degree, list coefficients, uint32_t k):
    cdef hw_rows *rows = NULL
    cdef Strings texts = Strings(coefficients)
    check(hw_count_points_over(p, degree, texts.first, len(coefficients), k, &rows))
    return block(rows)


cdef class Task:
    """A computation, and an iterator over its blocks of rows."""

    cdef hw_task *task
    cdef object progress
    cdef bint running

    def __cinit__(self, Settings settings not None):
        self.progress = settings.progress

    def __dealloc__(self):
        hw_task_free(self.task)

    cdef int wait(self) except -1:
        """Returns when the next result is ready. Any exception stops the work for good."""
        cdef int32_t ready = 0
        cdef hw_task *task = self.task
        if self.running:
            raise ValueError("the iterator is already running")
        self.running = True
        try:
            while True:
                PyErr_CheckSignals()
                if self.progress is not None:
                    self.progress(hw_task_progress(task))
                if ready:
                    return 0
                with nogil:
                    status = hw_task_wait(task, 50, &ready)
                check(status)
        except BaseException:
            self.task = NULL
            with nogil:
                hw_task_free(task)
            raise
        finally:
            self.running = False

    def estimate(self):
        cdef double seconds = 0
        cdef uint64_t count = 0
        check(hw_task_estimate(self.task, &seconds, &count))
        return seconds, count

    def outcome(self):
        """The next block, or its error, or None at the end."""
        cdef hw_rows *rows = NULL
        self.wait()
        status = hw_task_rows(self.task, &rows)
        if status != HW_OK:
            return failure(status)
        return None if rows == NULL else block(rows)

    def number(self):
        """The first value of the next block, without the cost of any array."""
        cdef hw_rows *rows = NULL
        self.wait()
        check(hw_task_rows(self.task, &rows))
        try:
            return int(hw_rows_text(rows, 0, 0))
        finally:
            hw_rows_free(rows)

    def value(self):
        """The next value of a piece of a graph, as an array of bytes.

        NumPy gives a long array huge pages, which take far less time to fill.
        """
        cdef hw_bytes *value = NULL
        self.wait()
        check(hw_task_bytes(self.task, &value))
        try:
            array = numpy.empty(hw_bytes_size(value), numpy.uint8)
            memcpy(address(array), hw_bytes_data(value), hw_bytes_size(value))
            return array
        finally:
            hw_bytes_free(value)

    def __iter__(self):
        return self

    def __next__(self):
        outcome = self.outcome()
        if outcome is None:
            raise StopIteration
        if isinstance(outcome, Exception):
            raise outcome
        return outcome


def over_range(Handle curve not None, Quantity quantity not None, uint64_t start, uint64_t end,
               Settings settings not None):
    cdef Task task = Task(settings)
    check(hw_task_range(curve.curve, quantity.quantity, start, end, settings.options, &task.task))
    return task


def at_prime(Handle curve not None, Quantity quantity not None, uint64_t p,
             Settings settings not None):
    cdef Task task = Task(settings)
    check(hw_task_prime(curve.curve, quantity.quantity, p, settings.options, &task.task))
    return task


def over_list(list curves, Quantity quantity not None, uint64_t start, uint64_t end,
              Settings settings not None):
    cdef Task task = Task(settings)
    cdef Handle curve
    pointers = numpy.array([<uintptr_t>curve.curve for curve in curves] + [0], numpy.uintp)
    check(hw_task_list(<const hw_curve **>address(pointers), len(curves), quantity.quantity,
                       start, end, settings.options, &task.task))
    return task
