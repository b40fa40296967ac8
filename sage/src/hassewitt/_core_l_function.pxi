# The L-function, and what the user knows of it.

cdef class Hints:
    cdef hw_hints *hints

    def __cinit__(self, conductor, list primes, dict factors):
        cdef Strings texts = Strings(primes)
        check(hw_hints_new(&self.hints))
        check(hw_hints_add_primes(self.hints, texts.first, len(primes)))
        if conductor is not None:
            encoded = c_string(conductor)
            check(hw_hints_set_conductor(self.hints, encoded))
        for p, coefficients in factors.items():
            texts = Strings(coefficients)
            check(hw_hints_set_euler_factor(self.hints, p, texts.first, len(coefficients)))

    def __dealloc__(self):
        hw_hints_free(self.hints)


cdef bytes used_up(hw_bytes *value):
    try:
        return (<const char *>hw_bytes_data(value))[:hw_bytes_size(value)]
    finally:
        hw_bytes_free(value)


cdef class Analytic:
    """An L-function, from the bytes that the library saves."""

    cdef hw_l_function *l

    def __cinit__(self, bytes saved not None):
        check(hw_l_function_load(<const uint8_t *><const char *>saved, len(saved), &self.l))

    def __dealloc__(self):
        hw_l_function_free(self.l)

    def conductor(self):
        is_proved = hw_l_function_is_conductor_proved(self.l) != 0
        return int(hw_l_function_conductor(self.l)), is_proved

    def root_number(self):
        return hw_l_function_root_number(self.l)

    def leading_term(self):
        cdef uint32_t rank = 0
        cdef double coefficient = 0, error = 0
        check(hw_l_function_leading_term(self.l, &rank, &coefficient, &error))
        return rank, coefficient, error

    def bad_primes(self):
        cdef hw_rows *rows = NULL
        check(hw_l_function_bad_primes(self.l, &rows))
        return block(rows)

    def zeros(self):
        cdef const double *zeros = NULL
        cdef size_t count = 0
        cdef double height = 0
        check(hw_l_function_zeros(self.l, &zeros, &count, &height))
        return copied(zeros, count, numpy.float64).tolist(), height

    def evidence(self):
        cdef uint64_t terms = 0
        cdef double residual = 0, next_residual = 0
        check(hw_l_function_evidence(self.l, &terms, &residual, &next_residual))
        return terms, residual, next_residual

    def value(self, double re, double im, uint32_t derivative):
        cdef double value[3]
        check(hw_l_function_value(self.l, re, im, derivative, value))
        return value[0], value[1], value[2]

    def svg(self, title):
        cdef hw_bytes *image = NULL
        encoded = c_string(title)
        check(hw_l_function_svg(self.l, encoded, &image))
        return used_up(image).decode()


def l_function(Handle curve not None, Hints hints not None, Settings settings not None):
    """The bytes of the L-function."""
    cdef hw_l_function *l = NULL
    cdef hw_bytes *saved = NULL
    cdef Task task = Task(settings)
    check(hw_task_l_function(curve.curve, hints.hints, settings.options, &task.task))
    task.wait()
    check(hw_task_l_function_result(task.task, &l))
    try:
        check(hw_l_function_save(l, &saved))
        return used_up(saved)
    finally:
        hw_l_function_free(l)


def l_function_plan(Handle curve not None, Hints hints not None, Settings settings not None):
    cdef Task task = Task(settings)
    check(hw_task_l_function_plan(curve.curve, hints.hints, settings.options, &task.task))
    return next(task)
