# The library, its errors and its handles.
#
# No value that a user holds has a pointer in it, except a pass over a range. So values can be
# copied, serialized and precompiled. A handle lives for one call, and needs no finalizer.

library = "libhassewitt"
const is_loaded = Ref(false)

function __init__()
    name = Sys.isapple() ? "libhassewitt.dylib" : "libhassewitt.so"
    built = joinpath(@__DIR__, "..", "..", "target", "release", name)
    global library = get(ENV, "HASSEWITT_LIBRARY", isfile(built) ? abspath(built) : name)
    is_loaded[] = false
end

function load_library()
    is_loaded[] && return
    try
        Base.Libc.Libdl.dlopen(library)
    catch cause
        error("HasseWitt cannot load its library $library. Build it with `make julia`, or set ",
            "HASSEWITT_LIBRARY to its path before `using HasseWitt`.\n", sprint(showerror, cause))
    end
    is_loaded[] = true
    return
end

"A failure in the library, with its `hw_status` and its message."
struct HasseWittError <: Exception
    status::Int32
    message::String
end

Base.showerror(io::IO, e::HasseWittError) = print(io, "HasseWittError: ", e.message)

const LIMIT = Int32(10)

function check(status::Int32)
    status == 0 && return nothing
    throw(HasseWittError(status, unsafe_string(@ccall library.hw_last_error()::Cstring)))
end

const Handle = Ptr{Cvoid}
const Out = Ref{Handle}

# The handle that `create(out)` makes.
function created(create)
    load_library()
    out = Ref(C_NULL)
    check(create(out))
    out[]
end

# Calls `use(handle)`, and then frees the handle.
function using_up(use, handle::Handle, free)
    try
        use(handle)
    finally
        free(handle)
    end
end

# The library's names for the numbers 0, 1, 2, ...
function names_from(name_of)
    load_library()
    names = String[]
    while (name = name_of(length(names))) != C_NULL
        push!(names, unsafe_string(name))
    end
    names
end

# An argument as an unsigned C integer.
function word(::Type{T}, value, name::String)::T where {T}
    value isa Integer || throw(ArgumentError("$name must be an integer, not $(repr(value))"))
    value < 0 && throw(ArgumentError("$name is negative: $value"))
    value > typemax(T) && throw(HasseWittError(LIMIT, "$name passes the limit: $value"))
    value
end

prime(p) = word(UInt64, p, "the prime")

const Bounds = Tuple{UInt64,UInt64}

bounds(N)::Bounds = (0, word(UInt64, N, "the bound"))

function bounds(range::AbstractRange)::Bounds
    range isa AbstractUnitRange || throw(ArgumentError("a range must be N or A:B in integers, not $range"))
    isempty(range) && return (0, 0)
    (word(UInt64, first(range), "the start of the range"), word(UInt64, last(range), "the bound"))
end
