# The keywords of a computation, checked and kept as plain data until the library needs them.

algorithm_name(number) = @ccall library.hw_algorithm_name(number::Int32)::Ptr{UInt8}

function algorithm_number(algorithm::Symbol)
    algorithm == :auto && return Int32(0)
    algorithms = [Symbol(replace(name, "-" => "_")) for name in names_from(algorithm_name)]
    place = findfirst(==(algorithm), algorithms)
    place === nothing && throw(ArgumentError("algorithm must be one of $algorithms"))
    Int32(place - 1)
end

size_in_bytes(size) = word(UInt64, size, "max_memory")

function size_in_bytes(size::AbstractString)
    load_library()
    bytes = Ref{UInt64}(0)
    check(@ccall library.hw_parse_size(size::Cstring, bytes::Ref{UInt64})::Int32)
    bytes[]
end

# What changes no result.
struct Settings
    threads::UInt32
    algorithm::Int32
    max_memory::UInt64
    scratch::Union{String,Nothing}
    progress::Any
end

function Settings(; threads = 0, algorithm::Symbol = :auto, max_memory = 0,
        scratch::Union{AbstractString,Nothing} = nothing, progress = nothing)
    Settings(word(UInt32, threads, "threads"), algorithm_number(algorithm),
        size_in_bytes(max_memory), scratch === nothing ? nothing : String(scratch), progress)
end

free_options(options) = @ccall library.hw_options_free(options::Handle)::Cvoid

function with_handle(use, settings::Settings)
    using_up(created(out -> @ccall library.hw_options_new(out::Out)::Int32), free_options) do options
        check(@ccall library.hw_options_set_threads(options::Handle, settings.threads::UInt32)::Int32)
        check(@ccall library.hw_options_set_algorithm(options::Handle, settings.algorithm::Int32)::Int32)
        check(@ccall library.hw_options_set_max_memory(options::Handle, settings.max_memory::UInt64)::Int32)
        scratch = settings.scratch
        if scratch !== nothing
            check(@ccall library.hw_options_set_scratch(options::Handle, scratch::Cstring)::Int32)
        end
        use(options)
    end
end

quantity_name(number) = @ccall library.hw_quantity_name(number::Int32)::Ptr{UInt8}

"The names of all that `row` and `rows` can compute."
quantities() = names_from(quantity_name)

# The prime and c1, c2, ... of each Euler factor that the user gives from its constant term on.
function given_factors(factors)
    given = Pair{UInt64,Vector{String}}[]
    for (p, factor) in factors
        isempty(factor) || first(factor) == 1 || throw(ArgumentError("the Euler factor at $p must start with 1"))
        push!(given, prime(p) => String[string(c) for c in Iterators.drop(factor, 1)])
    end
    given
end

# A quantity with its parameters.
struct Quantity
    name::String
    precision::Union{UInt32,Nothing}
    all_primes::Bool
    factors::Vector{Pair{UInt64,Vector{String}}}
end

# The quantity and the settings that some keywords stand for.
function request(name::AbstractString; precision = nothing, all_primes::Bool = false,
        euler_factors = (), options...)
    digits = precision === nothing ? nothing : word(UInt32, precision, "precision")
    (Quantity(name, digits, all_primes, given_factors(euler_factors)), Settings(; options...))
end

free_quantity(quantity) = @ccall library.hw_quantity_free(quantity::Handle)::Cvoid

function with_handle(use, wanted::Quantity)
    made = created(out -> @ccall library.hw_quantity_new(wanted.name::Cstring, out::Out)::Int32)
    using_up(made, free_quantity) do quantity
        precision = wanted.precision
        if precision !== nothing
            check(@ccall library.hw_quantity_set_precision(quantity::Handle, precision::UInt32)::Int32)
        end
        wanted.all_primes && check(@ccall library.hw_quantity_set_all_primes(quantity::Handle)::Int32)
        for (p, texts) in wanted.factors
            check(@ccall library.hw_quantity_set_euler_factor(quantity::Handle, p::UInt64,
                texts::Ptr{Cstring}, length(texts)::Csize_t)::Int32)
        end
        use(quantity)
    end
end

# Calls `use` with a handle for each of some values.
with_handles(use) = use()

function with_handles(use, first, others...)
    with_handle(first) do handle
        with_handles((handles...) -> use(handle, handles...), others...)
    end
end
