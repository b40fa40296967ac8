# The whole L-function: its conductor, its rank and its values.

const BadPrime = NamedTuple{(:p, :exponent, :euler, :proved),Tuple{Int64,Int64,Union{Vector{BigInt},Missing},Bool}}

"""
The L-function of a curve over Q, with its centre at s = 1. `L(s)` is its value, and `L(s, k)` a
derivative. The factors of `bad_primes` are proved, and the `conductor` if `conductor_proved` is true.
All else rests on the Hasse-Weil conjecture, whose functional equation is met to the `residual`.
"""
struct LFunction
    conductor::BigInt
    conductor_proved::Bool
    root_number::Int
    rank::Int
    leading_coefficient::Float64
    leading_coefficient_error::Float64
    bad_primes::Vector{BadPrime}
    zeros::Vector{Float64}
    height::Float64
    terms::Int
    residual::Float64
    next_residual::Float64
    saved::Vector{UInt8}
end

Base.:(==)(L::LFunction, M::LFunction) = L.saved == M.saved
Base.hash(L::LFunction, seed::UInt) = hash(L.saved, seed)
Base.broadcastable(L::LFunction) = Ref(L)
Base.show(io::IO, L::LFunction) = print(io, "<L-function with conductor ", L.conductor, " and rank ", L.rank, ">")

# What the user knows of an L-function.
struct Hints
    conductor::Union{String,Nothing}
    primes::Vector{String}
    factors::Vector{Pair{UInt64,Vector{String}}}
end

function hints_and_settings(; conductor::Union{Integer,Nothing} = nothing, primes = (),
        euler_factors = (), options...)
    text = conductor === nothing ? nothing : string(conductor)
    (Hints(text, String[string(p) for p in primes], given_factors(euler_factors)), Settings(; options...))
end

free_hints(hints) = @ccall library.hw_hints_free(hints::Handle)::Cvoid

function with_handle(use, known::Hints)
    using_up(created(out -> @ccall library.hw_hints_new(out::Out)::Int32), free_hints) do hints
        conductor, primes = known.conductor, known.primes
        conductor === nothing || check(@ccall library.hw_hints_set_conductor(hints::Handle, conductor::Cstring)::Int32)
        check(@ccall library.hw_hints_add_primes(hints::Handle, primes::Ptr{Cstring}, length(primes)::Csize_t)::Int32)
        for (p, texts) in known.factors
            check(@ccall library.hw_hints_set_euler_factor(hints::Handle, p::UInt64,
                texts::Ptr{Cstring}, length(texts)::Csize_t)::Int32)
        end
        use(hints)
    end
end

free_l_function(l) = @ccall library.hw_l_function_free(l::Handle)::Cvoid
take_l_function(task, out) = @ccall library.hw_task_l_function_result(task::Handle, out::Out)::Int32

function with_handle(use, L::LFunction)
    l = created(out -> @ccall library.hw_l_function_load(L.saved::Ptr{UInt8}, length(L.saved)::Csize_t, out::Out)::Int32)
    using_up(use, l, free_l_function)
end

# A copy of the bytes that `create(out)` makes.
function bytes_from(create)
    using_up(created(create), bytes -> @ccall library.hw_bytes_free(bytes::Handle)::Cvoid) do bytes
        data = @ccall library.hw_bytes_data(bytes::Handle)::Ptr{UInt8}
        copy(unsafe_wrap(Array, data, @ccall library.hw_bytes_size(bytes::Handle)::Csize_t))
    end
end

function bad_primes(l::Handle)
    batch = Batch(created(out -> @ccall library.hw_l_function_bad_primes(l::Handle, out::Out)::Int32))
    map(eachindex(batch.keys)) do i
        values = values_of(batch, i)
        euler = values[3] === missing ? missing : BigInt.(values[3:end])
        BadPrime((batch.keys[i], values[1], euler, values[2] == 1))
    end
end

function LFunction(l::Handle)
    rank, leading, error = Ref{UInt32}(0), Ref(0.0), Ref(0.0)
    check(@ccall library.hw_l_function_leading_term(l::Handle, rank::Ref{UInt32},
        leading::Ref{Cdouble}, error::Ref{Cdouble})::Int32)
    zeros, count, height = Ref{Ptr{Cdouble}}(C_NULL), Ref{Csize_t}(0), Ref(0.0)
    check(@ccall library.hw_l_function_zeros(l::Handle, zeros::Ref{Ptr{Cdouble}},
        count::Ref{Csize_t}, height::Ref{Cdouble})::Int32)
    terms, residual, next_residual = Ref{UInt64}(0), Ref(0.0), Ref(0.0)
    check(@ccall library.hw_l_function_evidence(l::Handle, terms::Ref{UInt64},
        residual::Ref{Cdouble}, next_residual::Ref{Cdouble})::Int32)
    LFunction(parse(BigInt, unsafe_string(@ccall library.hw_l_function_conductor(l::Handle)::Cstring)),
        0 != @ccall(library.hw_l_function_is_conductor_proved(l::Handle)::Int32),
        @ccall(library.hw_l_function_root_number(l::Handle)::Int32),
        rank[], leading[], error[], bad_primes(l), Float64[unsafe_load(zeros[], i) for i in 1:count[]],
        height[], terms[], residual[], next_residual[],
        bytes_from(out -> @ccall library.hw_l_function_save(l::Handle, out::Out)::Int32))
end

"""
    l_function(C; conductor, primes, euler_factors)

The `LFunction` of a curve over Q, or of each curve of a vector. If the discriminant cannot be
factored, give its `primes` or the `conductor`.
"""
function l_function(C::Curve; options...)
    known, settings = hints_and_settings(; options...)
    task = with_handles(C, known, settings) do curve, hints, options
        created(out -> @ccall library.hw_task_l_function(curve::Handle, hints::Handle, options::Handle, out::Out)::Int32)
    end
    using_up(LFunction, only_result(take_l_function, task::Handle, settings), free_l_function)::LFunction
end

function l_function(curves::AbstractVector{Curve}; return_errors::Bool = false, options...)
    [outcome(() -> l_function(C; options...), "curve $place", return_errors) for (place, C) in enumerate(curves)]
end

"The `terms` for the least possible conductor, the `most_terms`, and the `seconds` and `bytes` for the least."
function l_function_plan(C::Curve; options...)
    known, settings = hints_and_settings(; options...)
    task = with_handles(C, known, settings) do curve, hints, options
        created(out -> @ccall library.hw_task_l_function_plan(curve::Handle, hints::Handle, options::Handle, out::Out)::Int32)
    end
    terms, most_terms, microseconds, bytes = values_of(Batch(only_result(take_rows, task::Handle, settings)), 1)
    (; terms, most_terms, seconds = Float64(microseconds) / 1e6, bytes)
end

"A derivative of `L` at `s`, as its `value` and an estimate of its `error`. It throws if there are not six digits."
function value(L::LFunction, s::Number, derivative = 0)
    parts, order = zeros(3), word(UInt32, derivative, "the derivative")
    with_handle(L) do l
        check(@ccall library.hw_l_function_value(l::Handle, real(s)::Cdouble, imag(s)::Cdouble,
            order::UInt32, parts::Ptr{Cdouble})::Int32)
    end
    (value = s isa Real ? parts[1] : complex(parts[1], parts[2]), error = parts[3])
end

(L::LFunction)(s::Number, derivative = 0) = value(L, s, derivative).value

"An SVG image of Hardy's function Z(t), with the zeros marked."
function svg(L::LFunction, title::AbstractString = "")
    with_handle(L) do l
        String(bytes_from(out -> @ccall library.hw_l_function_svg(l::Handle, title::Cstring, out::Out)::Int32))
    end
end
