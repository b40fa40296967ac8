# Curves over finite fields and number fields.

"p for a curve over a finite field, and otherwise 0."
characteristic(C::Curve) =
    Int(with_handle(curve -> (@ccall library.hw_curve_characteristic(curve::Handle)::UInt64), C)::UInt64)

# That of the polynomial of its field, or 0 over Q and GF(p).
modulus_degree(C::Curve) =
    Int(with_handle(curve -> (@ccall library.hw_curve_modulus_degree(curve::Handle)::Csize_t), C)::Csize_t)

# The prime of a call that names none.
function own_prime(C::Curve)
    p = characteristic(C)
    p == 0 && throw(ArgumentError("a curve that is not over a finite field needs a prime"))
    p
end

"""
    PrimeIdeal(p, coefficients)

The prime ideal (p, g(a)) of Q[a]/(m), from the ascending coefficients of the monic factor g of m
modulo p. It takes the place of a prime, for a curve over that field.
"""
struct PrimeIdeal
    p::Int64
    coefficients::Vector{Int64}
end

Base.:(==)(P::PrimeIdeal, Q::PrimeIdeal) = P.p == Q.p && P.coefficients == Q.coefficients
Base.hash(P::PrimeIdeal, seed::UInt) = hash(P.coefficients, hash(P.p, seed))
Base.broadcastable(P::PrimeIdeal) = Ref(P)

"The curve over the residue field of a good prime ideal."
function modulo(C::Curve, P::PrimeIdeal)
    text = "$(P.p), Polrev([$(join(P.coefficients, ','))])"
    with_handle(C) do curve
        reduced = created(out -> @ccall library.hw_curve_modulo(curve::Handle, text::Cstring, out::Out)::Int32)
        Curve(using_up(text_of, reduced, free_curve))
    end::Curve
end

# Those of some rows, if they are over a number field.
function ideals_of(rows::Handle, count::Int)
    ideals = PrimeIdeal[]
    for i in 0:count-1
        degree = @ccall library.hw_rows_ideal_degree(rows::Handle, i::Csize_t)::Csize_t
        degree == 0 && break
        p = @ccall library.hw_rows_ideal_prime(rows::Handle, i::Csize_t)::UInt64
        g = @ccall library.hw_rows_ideal(rows::Handle, i::Csize_t)::Ptr{Int64}
        push!(ideals, PrimeIdeal(p, [unsafe_load(g, j) for j in 1:degree+1]))
    end
    ideals
end

# Warns of the primes of a number field that have no row, though they may be good.
function report_left_out(curve::Handle, start::UInt64, stop::UInt64)
    rows = created(out -> @ccall library.hw_curve_index_primes(curve::Handle, start::UInt64,
        stop::UInt64, out::Out)::Int32)
    primes = Batch(rows).keys
    isempty(primes) || @warn "left out the primes above $(join(primes, ", ")): " *
        "the index of Z[a] in the ring of integers is not prime to them"
end
