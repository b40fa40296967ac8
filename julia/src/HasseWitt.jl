"""
Hasse-Witt matrices, L-polynomials and L-functions of hyperelliptic curves.

Every computation takes the keywords `threads`, `algorithm` (`:auto`, `:translates`,
`:one_product` or `:direct`), `max_memory`, in bytes or as `"500M"`, `scratch`, a folder, and
`progress`, a function of the share done. None of them changes a result.
"""
module HasseWitt

export Curve, HasseWittError, genus, isgood, curve_coefficients, read_curves, sato_tate
export hasse_witt_matrix, frobenius_trace, invariants_at, lpolynomial, whole_lpolynomial
export hasse_witt_matrices, frobenius_traces, invariants, lpolynomials
export frobenius_matrix, frobenius_matrices, point_count, jacobian_order
export euler_factor, euler_factors, dirichlet_coefficients, trace_hash, sato_tate_group
export reduction_at, reductions, LFunction, l_function, PrimeIdeal, by_ideal

include("library.jl")
include("curves.jl")
include("fields.jl")
include("settings.jl")
include("tasks.jl")
include("rows.jl")
include("iterators.jl")
include("quantities.jl")
include("points.jl")
include("statistics.jl")
include("l_function.jl")
include("precompile.jl")

end
