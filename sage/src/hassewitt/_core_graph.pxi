# The pieces of a range, for a cluster.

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
