# Any quantity, at one prime and on a list of curves.

# A quantity's name, and the function that turns one of its results into a `T`.
struct Kind{T,F}
    name::String
    decode::F
end

Kind{T}(name, decode = identity) where {T} = Kind{T,typeof(decode)}(name, decode)

# The rows and the columns of a result. A list has no rows, and one number has neither.
function shape(quantity::Handle, curve::Handle)
    height, width = Ref{Csize_t}(0), Ref{Csize_t}(0)
    check(@ccall library.hw_quantity_shape(quantity::Handle, curve::Handle,
        height::Ref{Csize_t}, width::Ref{Csize_t})::Int32)
    (Int(height[]), Int(width[]))
end

# The library writes a matrix row by row, and Julia stores it column by column.
function in_shape(values, (height, width))
    values === missing && return missing
    width == 0 && return values[1]
    height == 0 ? values : permutedims(reshape(values, width, height))
end

result(kind::Kind{T}, batch::Batch, i::Int, shape) where {T} =
    kind.decode(in_shape(values_of(batch, i), shape))::T

# A pair that is no wider than it must be, if nothing is known of its type.
entry(kind::Kind{Any}, batch::Batch, i::Int, shape) = batch.keys[i] => result(kind, batch, i, shape)

entry(kind::Kind{T}, batch::Batch, i::Int, shape) where {T} =
    Pair{Int64,T}(batch.keys[i], result(kind, batch, i, shape))

function batch_at(C::Curve, p::UInt64, wanted::Quantity, settings::Settings)
    with_handles(C, wanted, settings) do curve, quantity, options
        task = created(out -> @ccall library.hw_task_prime(curve::Handle, quantity::Handle,
            p::UInt64, options::Handle, out::Out)::Int32)
        (Batch(only_result(take_rows, task, settings)), shape(quantity, curve))
    end::Tuple{Batch,Tuple{Int,Int}}
end

function at(kind::Kind, C::Curve, p; options...)
    batch, shape = batch_at(C, prime(p), request(kind.name; options...)...)
    result(kind, batch, 1, shape)
end

at(kind::Kind, C::Curve, P::PrimeIdeal; options...) = at(kind, reduced_for(kind, C, P), P.p; options...)

# Any other quantity stays over the number field, where the library refuses it.
reduced_for(kind::Kind, C::Curve, P::PrimeIdeal) =
    kind.name in ("matrices", "traces", "invariants", "lpolynomials") ? modulo(C, P) : C

at(kind::Kind{T}, C::Curve, primes::AbstractVector; options...) where {T} =
    T[at(kind, C, p; options...) for p in primes]

"""
    row(name, C, p)

One of the `quantities()` at the prime `p`: a number, a vector or a matrix. Its entries are `Int64`
if all fit, and otherwise `BigInt`. It is `missing` where the library cannot prove it.
"""
row(name::AbstractString, C::Curve, p; options...) = at(Kind{Any}(name), C, p; options...)

# Calls `use` with the handles of some curves.
function with_handle(use, curves::AbstractVector{Curve})
    handles = Handle[]
    try
        foreach(C -> push!(handles, new_curve(C.source)), curves)
        use(handles)
    finally
        foreach(free_curve, handles)
    end
end

# For each curve all its pairs `p => result`. The curves run in parallel.
function over(kind::Kind{T}, curves::AbstractVector{Curve}, range; return_errors::Bool = false,
        options...) where {T}
    wanted, settings = request(kind.name; options...)
    start, stop = bounds(range)
    Table = Vector{Pair{Int64,T}}
    with_handles(curves, wanted, settings) do handles, quantity, options
        task = created(out -> @ccall library.hw_task_list(handles::Ptr{Handle},
            length(handles)::Csize_t, quantity::Handle, start::UInt64, stop::UInt64,
            options::Handle, out::Out)::Int32)
        using_up(task, free_task) do task
            tables = return_errors ? Union{Table,HasseWittError}[] : Table[]
            for (place, curve) in enumerate(handles)
                wait_for(() -> task, settings.progress)
                push!(tables, outcome("curve $place", return_errors) do
                    report_left_out(curve, start, stop)
                    batch, own = Batch(created(out -> take_rows(task, out))), shape(quantity, curve)
                    Pair{Int64,T}[entry(kind, batch, i, own) for i in eachindex(batch.keys)]
                end)
            end
            tables
        end
    end
end
