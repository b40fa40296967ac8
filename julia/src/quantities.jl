# The quantities under their own names. In place of a prime each takes a vector of primes, and each
# function of a range takes a vector of curves in place of one.

# Integers as the type `T`, for a quantity that can also be had as `BigInt`.
struct Narrowed{T} end

function (::Narrowed{T})(values) where {T}
    all(a -> typemin(T) <= a <= typemax(T), values) && return T.(values)
    bits = 8 * sizeof(T)
    throw(HasseWittError(LIMIT, "a coefficient passes $bits bits; give BigInt as the first argument"))
end

in_any_size(values) = values === missing ? missing : BigInt.(values)

const Invariants = NamedTuple{(:p_rank, :a_number, :coefficients),Tuple{Int64,Int64,Vector{Int64}}}

const MATRICES = Kind{Matrix{Int64}}("matrices", Narrowed{Int64}())
const BIG_MATRICES = Kind{Matrix{BigInt}}("matrices", in_any_size)
const TRACES = Kind{Int64}("traces", Narrowed{Int64}())
const BIG_TRACES = Kind{BigInt}("traces", in_any_size)
const INVARIANTS = Kind{Invariants}("invariants", values -> Invariants((values[1], values[2], values[3:end])))
const LPOLYNOMIALS = Kind{Vector{Int128}}("lpolynomials", Narrowed{Int128}())
const BIG_LPOLYNOMIALS = Kind{Vector{BigInt}}("lpolynomials", in_any_size)
const FROBENIUS = Kind{Matrix{BigInt}}("frobenius", in_any_size)
const EULER = Kind{Union{Vector{Int64},Vector{BigInt},Missing}}("euler")
const BIG_EULER = Kind{Union{Vector{BigInt},Missing}}("euler", in_any_size)
const Reduction = NamedTuple{(:exponent, :abelian_rank, :toric_rank),NTuple{3,Union{Int64,Missing}}}
const REDUCTION = Kind{Reduction}("reduction", values -> Reduction(ntuple(i -> values === missing ? missing : values[i], 3)))
const DIRICHLET = Kind{Int64}("dirichlet", Narrowed{Int64}())
const BIG_DIRICHLET = Kind{BigInt}("dirichlet", in_any_size)

"""
    hasse_witt_matrix([BigInt,] C, p)

W_p at a good prime below 2^50: entry (i, j) is the coefficient of x^(pi-j) in F^((p-1)/2).
A curve over F_q needs no p, and the element sum c_i a^i is the number sum c_i p^i.
"""
hasse_witt_matrix(C::Curve, p = own_prime(C); options...) = at(MATRICES, C, p; options...)
hasse_witt_matrix(::Type{BigInt}, C::Curve, p = own_prime(C); options...) = at(BIG_MATRICES, C, p; options...)

"An iterator of `p => W_p` over the good primes up to `N`, or in `A:B`."
hasse_witt_matrices(C, range; options...) = over(MATRICES, C, range; options...)

"a_p = p + 1 - #C(F_p), or the same over F_q. A first argument `BigInt` gives it in any size."
frobenius_trace(C::Curve, p = own_prime(C); options...) = at(TRACES, C, p; options...)
frobenius_trace(::Type{BigInt}, C::Curve, p = own_prime(C); options...) = at(BIG_TRACES, C, p; options...)

"An iterator of `p => a_p`."
frobenius_traces(C, range; options...) = over(TRACES, C, range; options...)

"The `p_rank`, the `a_number` and the `coefficients` a1, ..., ag of L_p(T) mod p."
invariants_at(C::Curve, p = own_prime(C); options...) = at(INVARIANTS, C, p; options...)

"An iterator of `p => invariants_at(C, p)`."
invariants(C, range; options...) = over(INVARIANTS, C, range; options...)

"""
    lpolynomial([BigInt,] C, p)

The exact a1, ..., ag of L_p(T) = 1 + a1 T + ..., as `Int128` or as `BigInt`.
"""
lpolynomial(C::Curve, p = own_prime(C); options...) = at(LPOLYNOMIALS, C, p; options...)
lpolynomial(::Type{BigInt}, C::Curve, p = own_prime(C); options...) = at(BIG_LPOLYNOMIALS, C, p; options...)

"""
    lpolynomials([BigInt,] C, range)

An iterator of `p => [a1, ..., ag]`.
"""
lpolynomials(C, range; options...) = over(LPOLYNOMIALS, C, range; options...)
lpolynomials(::Type{BigInt}, C, range; options...) = over(BIG_LPOLYNOMIALS, C, range; options...)

"""
    frobenius_matrix(C, p; precision)

The matrix of Frobenius modulo p^precision, as `BigInt`. Column i + 1 is the image of
x^i dx/(2y + h). The prime is at least the degree d of 4f + h^2.
"""
frobenius_matrix(C::Curve, p; options...) = at(FROBENIUS, C, p; options...)

"An iterator of `p => frobenius_matrix(C, p; precision)`. It has p = d if `all_primes` is true."
frobenius_matrices(C, range; options...) = over(FROBENIUS, C, range; options...)

"""
    euler_factor([BigInt,] C, p)

c1, ..., c_2g of the Euler factor 1 + c1 T + ... at any prime, or `missing` if it is not proved.
Without `BigInt` they are `Int64` where they fit.
"""
euler_factor(C::Curve, p; options...) = at(EULER, C, p; options...)
euler_factor(::Type{BigInt}, C::Curve, p; options...) = at(BIG_EULER, C, p; options...)

"An iterator of `p => euler_factor([BigInt,] C, p)` over every prime up to `N`, or in `A:B`."
euler_factors(C, range; options...) = over(EULER, C, range; options...)
euler_factors(::Type{BigInt}, C, range; options...) = over(BIG_EULER, C, range; options...)

"The `exponent` of the conductor, the `abelian_rank` and the `toric_rank`; `missing` if not proved."
reduction_at(C::Curve, p; options...) = at(REDUCTION, C, p; options...)

"An iterator of `p => reduction_at(C, p)` over every prime up to `N`, or in `A:B`."
reductions(C, range; options...) = over(REDUCTION, C, range; options...)

"""
    dirichlet_coefficients([BigInt,] C, range)

An iterator of `n => a_n`. A factor that cannot be proved must be given, from its constant term on,
as in `euler_factors = Dict(2 => [1, 0, 2])`.
"""
dirichlet_coefficients(C, range; options...) = over(DIRICHLET, C, range; options...)
dirichlet_coefficients(::Type{BigInt}, C, range; options...) = over(BIG_DIRICHLET, C, range; options...)
