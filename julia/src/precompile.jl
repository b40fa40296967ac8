# The usual calls are run once while the package is precompiled, so that a user's first are quick.

function workload()
    C = Curve("x^5 - x + 1")
    Curve([1, -1, 0, 0, 0, 1])
    for at_prime in (hasse_witt_matrix, frobenius_trace, invariants_at, lpolynomial, euler_factor,
        point_count, jacobian_order)
        at_prime(C, 7)
    end
    for over_range in (hasse_witt_matrices, frobenius_traces, invariants, lpolynomials)
        collect(over_range(C, 7))
    end
    frobenius_matrix(C, 7; precision = 2)
end

if ccall(:jl_generating_output, Cint, ()) == 1
    __init__()
    # Without the library the package still loads, and its first call says what is missing.
    Base.Libc.Libdl.dlopen(library; throw_error = false) === nothing || workload()
end
