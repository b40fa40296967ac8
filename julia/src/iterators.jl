# Any quantity over a range, computed as it is asked for.

# One pass over a range. Whoever uses its task holds its lock.
mutable struct Cursor
    task::Handle
    shape::Tuple{Int,Int}
    batch::Batch
    taken::Int
    is_finished::Bool
    is_closed::Threads.Atomic{Bool}
    lock::ReentrantLock
end

function release(cursor::Cursor)
    task, cursor.task = cursor.task, C_NULL
    task == C_NULL || free_task(task)
    nothing
end

function task_of(cursor::Cursor)
    cursor.is_closed[] && throw(ArgumentError("the iterator has been closed"))
    cursor.task == C_NULL && throw(ArgumentError("this pass over the iterator has ended"))
    cursor.task
end

Base.deepcopy_internal(::Cursor, ::IdDict) =
    throw(ArgumentError("a pass over a range that is under way cannot be copied"))

# The pairs p => result of a range. Each pass over it computes them afresh.
struct Results{T,F}
    kind::Kind{T,F}
    curve::Curve
    quantity::Quantity
    bounds::Bounds
    settings::Settings
    passes::Vector{WeakRef}
end

# For the `passes` of every iterator.
const PASSES_LOCK = ReentrantLock()

function over(kind::Kind, C::Curve, range; options...)
    quantity, settings = request(kind.name; options...)
    # A wrong name or parameter is refused now, and not at the first pass.
    with_handle(identity, quantity)
    Results(kind, C, quantity, bounds(range), settings, WeakRef[])
end

"""
    rows([decode,] name, C, range)

An iterator of `p => row(name, C, p)` up to `N`, or in `A:B`. A pass that is left unfinished holds
its threads and its memory until the iterator is closed with `close`, or collected.
"""
rows(decode::Function, name::AbstractString, C, range; options...) =
    over(Kind{Any}(name, decode), C, range; options...)

rows(name::AbstractString, C, range; options...) = rows(identity, name, C, range; options...)

Base.IteratorSize(::Type{<:Results}) = Base.SizeUnknown()
Base.IteratorEltype(::Type{<:Results{Any}}) = Base.EltypeUnknown()
Base.eltype(::Type{<:Results{T}}) where {T} = T == Any ? Pair{Int64} : Pair{Int64,T}

function Base.show(io::IO, results::Results)
    start, stop = Int128.(results.bounds)
    print(io, "<", results.quantity.name, " of ", results.curve, " in ", start, ":", stop, ">")
end

Base.deepcopy_internal(old::Results, ::IdDict) =
    Results(old.kind, old.curve, old.quantity, old.bounds, old.settings, WeakRef[])

"Ends every pass that is under way, in any task, and frees its threads and its memory."
function Base.close(results::Results)
    passes = lock(() -> splice!(results.passes, 1:length(results.passes)), PASSES_LOCK)
    for cursor in (pass.value for pass in passes)
        cursor isa Cursor || continue
        # A task that is waiting sees this within milliseconds, and gives up the lock.
        cursor.is_closed[] = true
        lock(() -> release(cursor), cursor.lock)
    end
end

# The task of a new pass, and the shape of its results.
function planned(results::Results)
    start, stop = results.bounds
    with_handles(results.curve, results.quantity, results.settings) do curve, quantity, options
        own = shape(quantity, curve)
        task = created(out -> @ccall library.hw_task_range(curve::Handle, quantity::Handle,
            start::UInt64, stop::UInt64, options::Handle, out::Out)::Int32)
        (task, own)
    end::Tuple{Handle,Tuple{Int,Int}}
end

"""
    estimate(iterator)

The `seconds` that a pass over an iterator such as `lpolynomials(C, N)` should take, and a bound on
the library's `bytes`. It computes nothing.
"""
function estimate(results::Results)
    seconds, bytes = Ref(0.0), Ref{UInt64}(0)
    using_up(first(planned(results)), free_task) do task
        check(@ccall library.hw_task_estimate(task::Handle, seconds::Ref{Cdouble}, bytes::Ref{UInt64})::Int32)
    end
    (seconds = seconds[], bytes = Int(bytes[]))
end

function begin_pass(results::Results)
    cursor = Cursor(planned(results)..., Batch(), 0, false, Threads.Atomic{Bool}(false),
        ReentrantLock())
    finalizer(release, cursor)
    lock(PASSES_LOCK) do
        filter!(pass -> pass.value isa Cursor && pass.value.task != C_NULL, results.passes)
        push!(results.passes, WeakRef(cursor))
    end
    cursor
end

# Whether there is a row left, after computing more if need be. Any exception stops the work.
function has_row(cursor::Cursor, progress)
    while cursor.taken == length(cursor.batch.keys)
        cursor.is_finished && return false
        rows = try
            wait_for(() -> task_of(cursor), progress)
            created(out -> take_rows(task_of(cursor), out))
        catch
            release(cursor)
            rethrow()
        end
        cursor.batch, cursor.taken = rows == C_NULL ? Batch() : Batch(rows), 0
        if rows == C_NULL
            release(cursor)
            cursor.is_finished = true
        end
    end
    true
end

function Base.iterate(results::Results, cursor::Cursor = begin_pass(results))
    lock(cursor.lock)
    try
        cursor.is_closed[] && throw(ArgumentError("the iterator has been closed"))
        was_finished = cursor.is_finished
        if !has_row(cursor, results.settings.progress)
            was_finished || with_handle(curve -> report_left_out(curve, results.bounds...), results.curve)
            return nothing
        end
        cursor.taken += 1
        return (entry(results.kind, cursor.batch, cursor.taken, cursor.shape), cursor)
    finally
        unlock(cursor.lock)
    end
end

struct ByIdeal{T,F}
    results::Results{T,F}
end

"""
    by_ideal(iterator)

Over a number field, the keys of an iterator such as `lpolynomials(C, N)` are norms. This gives the
same results with each `PrimeIdeal` as the key.
"""
function by_ideal(results::Results)
    C = results.curve
    modulus_degree(C) > 0 && characteristic(C) == 0 || throw(ArgumentError("$C is not over a number field"))
    ByIdeal(results)
end

Base.IteratorSize(::Type{<:ByIdeal}) = Base.SizeUnknown()
Base.eltype(::Type{<:ByIdeal{T}}) where {T} = Pair{PrimeIdeal,T}
Base.close(all::ByIdeal) = close(all.results)

function Base.iterate(all::ByIdeal{T}, cursor::Cursor = begin_pass(all.results)) where {T}
    lock(cursor.lock) do
        next = iterate(all.results, cursor)
        next === nothing ? nothing : (Pair{PrimeIdeal,T}(cursor.batch.ideals[cursor.taken], next[1][2]), cursor)
    end
end
