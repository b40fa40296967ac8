# Computations, which run in the library's own threads while Julia waits.
#
# No `ccall` here lasts longer than a few hundredths of a second. So Ctrl-C arrives in Julia code,
# and the collector and other tasks get their turn.

free_task(task) = @ccall library.hw_task_free(task::Handle)::Cvoid

# Returns when the next result is ready. `current()` gives the task, or throws if it has been closed.
function wait_for(current, progress)
    ready = Ref{Int32}(0)
    while true
        check(@ccall library.hw_task_wait(current()::Handle, 5::UInt32, ready::Ref{Int32})::Int32)
        progress === nothing || progress(@ccall library.hw_task_progress(current()::Handle)::Cdouble)
        ready[] == 0 || return
        GC.safepoint()
        yield()
    end
end

# The one result of a task, as `take(task, out)` hands it out. It frees the task.
function only_result(take, task::Handle, settings::Settings)
    using_up(task, free_task) do task
        wait_for(() -> task, settings.progress)
        created(out -> take(task, out))
    end
end

# Some rows: their keys, which of their values are known, the words of their values, and any ideals.
struct Batch
    keys::Vector{Int64}
    is_known::Matrix{Bool}
    words::Array{Int64,3}
    ideals::Vector{PrimeIdeal}
end

Batch() = Batch([], falses(0, 0), zeros(Int64, 1, 0, 0), [])

const ROW_UNKNOWN = 0x02

free_rows(rows) = @ccall library.hw_rows_free(rows::Handle)::Cvoid
take_rows(task, out) = @ccall library.hw_task_rows(task::Handle, out::Out)::Int32

is_known(rows, i, j) = 0 != @ccall library.hw_rows_is_known(rows::Handle, (i - 1)::Csize_t, (j - 1)::Csize_t)::Int32

# It frees the rows.
function Batch(rows::Handle)
    using_up(rows, free_rows) do rows
        count = Int(@ccall library.hw_rows_count(rows::Handle)::Csize_t)
        width = Int(@ccall library.hw_rows_width(rows::Handle)::Csize_t)
        words = Int(@ccall library.hw_rows_words(rows::Handle)::Csize_t)
        keys = @ccall library.hw_rows_keys(rows::Handle)::Ptr{Int64}
        flags = @ccall library.hw_rows_flags(rows::Handle)::Ptr{UInt8}
        values = @ccall library.hw_rows_values(rows::Handle)::Ptr{Int64}
        Batch([unsafe_load(keys, i) for i in 1:count],
            [unsafe_load(flags, i) & ROW_UNKNOWN == 0 || is_known(rows, i, j) for j in 1:width, i in 1:count],
            reshape([unsafe_load(values, i) for i in 1:words*width*count], words, width, count),
            ideals_of(rows, count))
    end
end

# The number with these words in two's complement, from the lowest.
function joined(words::AbstractVector{Int64})
    number = big(words[end])
    for word in reverse(words[1:end-1])
        number = (number << 64) + reinterpret(UInt64, word)
    end
    number
end

# The values of a row: `Int64` if all of the batch fit, or else `BigInt`. One that is not proved
# is `missing`, and so is a whole row of those.
function values_of(batch::Batch, i::Int)
    words, known = batch.words, view(batch.is_known, :, i)
    any(known) || return missing
    values = size(words, 1) == 1 ? words[1, :, i] : BigInt[joined(words[:, j, i]) for j in axes(words, 2)]
    all(known) ? values : ifelse.(known, values, missing)
end
