# The whole L-polynomial, and the points that it counts.

function completed(p::Integer, half::AbstractVector{<:Integer})
    lower = BigInt[1; half]
    BigInt[lower; [big(p)^i * lower[end-i] for i in 1:length(half)]]
end

"All 2g + 1 coefficients of L_p(T) as `BigInt`, from the constant term 1 up."
whole_lpolynomial(C::Curve, p = own_prime(C); options...) =
    completed(big(prime(p))^max(modulus_degree(C), 1), lpolynomial(BigInt, C, p; options...))

whole_lpolynomial(C::Curve, P::PrimeIdeal; options...) = whole_lpolynomial(modulo(C, P); options...)

whole_lpolynomial(C::Curve, primes::AbstractVector; options...) =
    Vector{BigInt}[whole_lpolynomial(C, p; options...) for p in primes]

# The a1, ..., ag of a list that is c1, ..., c_2g or 1, c1, ..., c_2g, or else `nothing`.
function half_of_whole(p::UInt64, list::AbstractVector{<:Integer})
    whole = iseven(length(list)) ? BigInt[1; list] : list
    half = whole[2:length(list)÷2+1]
    length(list) > 1 && whole == completed(p, half) ? half : nothing
end

# The a1, ..., ag that a list stands for.
function half_of(p::UInt64, list::AbstractVector{<:Integer}, genus)
    half = half_of_whole(p, list)
    if genus !== nothing
        genus == length(list) && return list
        half !== nothing && genus == length(half) && return half
        throw(ArgumentError("the list is no L-polynomial of genus $genus at $p"))
    end
    # By chance a1, ..., ag may have this shape too. These types come from `lpolynomial` alone.
    is_half = eltype(list) == Int128 || eltype(list) == BigInt && length(list) == 2
    (half === nothing || is_half) && return list
    throw(ArgumentError("the list could be a1, ..., ag in genus $(length(list)), or a whole factor " *
        "in genus $(length(half)); say which with the keyword `genus`"))
end

function counts(p::UInt64, half::AbstractVector{<:Integer}, k, field_degree = 1)
    texts = String[string(a) for a in half]
    degree = word(UInt32, k, "the degree of the field")
    rows = created(out -> @ccall library.hw_count_points_over(p::UInt64, field_degree::UInt32, texts::Ptr{Cstring},
        length(texts)::Csize_t, degree::UInt32, out::Out)::Int32)
    in_any_size(values_of(Batch(rows), 1))::Vector{BigInt}
end

counts(C::Curve, p, k; options...) =
    counts(prime(p), lpolynomial(BigInt, C, p; options...), k, max(modulus_degree(C), 1))

counts(C::Curve, P::PrimeIdeal, k; options...) = counts(modulo(C, P), P.p, k; options...)

"""
    point_count(C, p, k = 1)
    point_count(p, coefficients, k = 1; genus)

The number of points over F_(p^k), from a curve and a good prime, or from the a1, ..., ag of L_p(T).
For a curve over F_q, p is the characteristic and the points are those over F_(q^k).
With `genus`, the list may also be that of `euler_factor` or `whole_lpolynomial`.
"""
point_count(C::Curve, p = own_prime(C), k = 1; options...) = counts(C, p, k; options...)[1]

point_count(p::Real, coefficients, k = 1; genus = nothing) =
    counts(prime(p), half_of(prime(p), coefficients, genus), k)[1]

"The order of the Jacobian over F_(p^k), from the same arguments as `point_count`."
jacobian_order(C::Curve, p = own_prime(C), k = 1; options...) = counts(C, p, k; options...)[2]

jacobian_order(p::Real, coefficients, k = 1; genus = nothing) =
    counts(prime(p), half_of(prime(p), coefficients, genus), k)[2]

point_count(C::Curve, primes::AbstractVector, k = 1; options...) =
    BigInt[point_count(C, p, k; options...) for p in primes]

jacobian_order(C::Curve, primes::AbstractVector, k = 1; options...) =
    BigInt[jacobian_order(C, p, k; options...) for p in primes]
