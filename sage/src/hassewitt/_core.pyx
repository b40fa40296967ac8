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

# One extension holds all parts, so that the library is linked once.
include "_core_calls.pxi"
include "_core_inputs.pxi"
include "_core_tasks.pxi"
include "_core_graph.pxi"
include "_core_statistics.pxi"
include "_core_l_function.pxi"
