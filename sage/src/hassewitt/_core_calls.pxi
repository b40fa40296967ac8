# Statuses, strings and arrays on their way to and from C.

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
