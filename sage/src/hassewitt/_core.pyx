"""The C ABI, with the GIL released and statuses turned into exceptions.

The library never calls back into Python. It computes in threads of its own, and this module waits
for them a twentieth of a second at a time. So neither cysignals' ``longjmp`` nor the end of a
daemon thread can cross a Rust frame. Between waits Python handles its signals, and cysignals
passes Ctrl-C and ``alarm()`` on to it, so both arrive here as exceptions.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from hassewitt._abi cimport *

import numpy

version = hw_version().decode()


cdef object failure(hw_status status):
    kinds = {
        HW_OUT_OF_MEMORY: MemoryError,
        HW_UNSUPPORTED: NotImplementedError,
        HW_INTERNAL_ERROR: RuntimeError,
        HW_CANCELLED: RuntimeError,
        HW_DAMAGED: RuntimeError,
        HW_IO_ERROR: OSError,
    }
    return kinds.get(status, ValueError)(hw_last_error().decode())


cdef int check(hw_status status) except -1:
    if status != HW_OK:
        raise failure(status)
    return 0


cdef void *address(array) except? NULL:
    """The data of a contiguous array, which the caller keeps alive."""
    return <void *><uintptr_t>array.__array_interface__["data"][0]


cdef object copied(const void *data, shape, dtype):
    array = numpy.empty(shape, dtype)
    if array.size:
        memcpy(address(array), data, array.nbytes)
    return array


cdef bytes c_string(text):
    if "\0" in text:
        raise ValueError("the text holds a NUL character")
    return text.encode("utf-8", "replace")


cdef class Strings:
    """Strings as a C array, which lasts as long as this does."""

    cdef object texts
    cdef const char **first

    def __cinit__(self, strings):
        self.texts = [c_string(text) for text in strings]
        self.first = <const char **>calloc(len(self.texts) + 1, sizeof(char *))
        if self.first == NULL:
            raise MemoryError
        for i, text in enumerate(self.texts):
            self.first[i] = <char *>text

    def __dealloc__(self):
        free(self.first)


def algorithms():
    names = []
    while hw_algorithm_name(len(names)) != NULL:
        names.append(hw_algorithm_name(len(names)).decode())
    return names


def size(text):
    cdef uint64_t count = 0
    encoded = c_string(text)
    check(hw_parse_size(encoded, &count))
    return count


cdef class Handle:
    """A curve: from its text, from one list of numbers, or from the coefficients of f and h."""

    cdef hw_curve *curve

    def __cinit__(self, source):
        cdef Strings f, h
        if isinstance(source, str):
            text = c_string(source)
            check(hw_curve_parse(text, &self.curve))
        elif isinstance(source, list):
            f = Strings(source)
            check(hw_curve_from_list(f.first, len(source), &self.curve))
        elif source is not None:
            f, h = Strings(source[0]), Strings(source[1])
            check(hw_curve_from_strings(f.first, len(f.texts), h.first, len(h.texts), &self.curve))

    def __dealloc__(self):
        hw_curve_free(self.curve)

    def genus(self):
        return hw_curve_genus(self.curve)

    def characteristic(self):
        return hw_curve_characteristic(self.curve)

    def text(self):
        return hw_curve_text(self.curve).decode()

    def is_good(self, uint64_t p):
        cdef int32_t good = 0
        check(hw_curve_is_good(self.curve, p, &good))
        return good != 0


def read_list(bytes data, column):
    """The line, the label, and the curve's text or its error, for each entry, and the note."""
    cdef hw_list *entries = NULL
    cdef Handle curve
    name = c_string(column or "")
    check(hw_list_read(data, len(data), <char *>name if name else NULL, &entries))
    try:
        listed = []
        for i in range(hw_list_count(entries)):
            curve = Handle(None)
            status = hw_list_curve(entries, i, &curve.curve)
            outcome = curve.text() if status == HW_OK else failure(status)
            listed.append((hw_list_line(entries, i), hw_list_label(entries, i).decode(), outcome))
        return listed, hw_list_note(entries).decode()
    finally:
        hw_list_free(entries)


cdef class Settings:
    """The options of one call."""

    cdef hw_options *options
    cdef object progress

    def __cinit__(self, uint32_t threads, int32_t algorithm, uint64_t max_memory, progress,
                  scratch):
        self.progress = progress
        check(hw_options_new(&self.options))
        check(hw_options_set_threads(self.options, threads))
        check(hw_options_set_algorithm(self.options, algorithm))
        check(hw_options_set_max_memory(self.options, max_memory))
        if scratch is not None:
            if b"\0" in scratch:
                raise ValueError("the scratch folder holds a NUL character")
            check(hw_options_set_scratch(self.options, scratch))

    def __dealloc__(self):
        hw_options_free(self.options)


cdef class Quantity:
    """A quantity with its parameters."""

    cdef hw_quantity *quantity
    cdef readonly object name, precision

    def __cinit__(self, name, precision):
        self.name, self.precision = name, precision
        encoded = c_string(name)
        check(hw_quantity_new(encoded, &self.quantity))
        if precision is not None:
            check(hw_quantity_set_precision(self.quantity, precision))

    def __dealloc__(self):
        hw_quantity_free(self.quantity)

    def take_all_primes(self):
        check(hw_quantity_set_all_primes(self.quantity))

    def give_euler_factor(self, uint64_t p, list coefficients):
        cdef Strings texts = Strings(coefficients)
        check(hw_quantity_set_euler_factor(self.quantity, p, texts.first, len(coefficients)))

    def shape(self, Handle curve not None):
        cdef size_t rows = 0, columns = 0
        check(hw_quantity_shape(self.quantity, curve.curve, &rows, &columns))
        return tuple([length for length in (rows, columns) if length])


cdef tuple block(hw_rows *rows):
    """The keys, which rows are unknown, and the words of the values. It frees the rows."""
    try:
        count = hw_rows_count(rows)
        shape = count, hw_rows_width(rows), hw_rows_words(rows)
        unknown = copied(hw_rows_flags(rows), count, numpy.uint8) & <int>HW_ROW_UNKNOWN != 0
        keys = copied(hw_rows_keys(rows), count, numpy.int64)
        return keys, unknown, copied(hw_rows_values(rows), shape, numpy.int64)
    finally:
        hw_rows_free(rows)


def count_points(uint64_t p, list coefficients, uint32_t k):
    cdef hw_rows *rows = NULL
    cdef Strings texts = Strings(coefficients)
    check(hw_count_points(p, texts.first, len(coefficients), k, &rows))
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


def graph(Handle curve not None, Quantity quantity not None, uint64_t start, uint64_t end,
          uint64_t parts, Settings settings not None):
    """For each piece its recipe, its inputs as (piece, value), and its number of values."""
    cdef hw_graph *whole = NULL
    cdef const uint8_t *recipe = NULL
    cdef const uint64_t *inputs = NULL
    cdef size_t size = 0, count = 0, values = 0
    check(hw_graph_new(curve.curve, quantity.quantity, start, end, parts, settings.options, &whole))
    try:
        pieces = []
        for i in range(hw_graph_count(whole)):
            check(hw_graph_piece(whole, i, &recipe, &size, &inputs, &count, &values))
            pairs = copied(inputs, (count, 2), numpy.uint64).tolist()
            pieces.append(((<const char *>recipe)[:size], pairs, values))
        return pieces
    finally:
        hw_graph_free(whole)


def piece(Handle curve not None, Quantity quantity not None, list parts,
          Settings settings not None):
    """The task of a recipe and its inputs."""
    cdef Task task = Task(settings)
    arrays = [numpy.frombuffer(part, numpy.uint8) for part in parts]
    pointers = numpy.array([<uintptr_t>address(array) for array in arrays], numpy.uintp)
    sizes = numpy.array([array.size for array in arrays], numpy.uintp)
    check(hw_task_piece(curve.curve, quantity.quantity, <const uint8_t **>address(pointers),
                        <const size_t *>address(sizes), len(parts), settings.options, &task.task))
    return task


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
