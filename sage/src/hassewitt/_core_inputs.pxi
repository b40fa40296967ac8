# Curves, files of them, options and quantities.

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

    def modulus_degree(self):
        return hw_curve_modulus_degree(self.curve)

    def modulo(self, ideal):
        """The text of the curve over the residue field."""
        cdef Handle reduced = Handle(None)
        text = c_string(ideal)
        check(hw_curve_modulo(self.curve, text, &reduced.curve))
        return reduced.text()

    def index_primes(self, uint64_t start, uint64_t end):
        cdef hw_rows *rows = NULL
        with nogil:
            status = hw_curve_index_primes(self.curve, start, end, &rows)
        check(status)
        try:
            return [hw_rows_keys(rows)[i] for i in range(hw_rows_count(rows))]
        finally:
            hw_rows_free(rows)

    def text(self):
        return hw_curve_text(self.curve).decode()

    def is_good(self, uint64_t p):
        cdef int32_t good = 0
        check(hw_curve_is_good(self.curve, p, &good))
        return good != 0


def read_list(bytes data, column, field_column):
    """The line, the label, and the curve's text or its error, for each entry, and the note."""
    cdef hw_list *entries = NULL
    cdef Handle curve
    name, field = c_string(column or ""), c_string(field_column or "")
    check(hw_list_read_over_fields(
        data, len(data), <char *>name if name else NULL, <char *>field if field else NULL, &entries))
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
