# What tells a curve from others: Sato-Tate statistics and groups, and the trace hash.

# The one result of the task that `start(curve, options, out)` makes.
function result_of(start, take, C::Curve, settings::Settings)
    task = with_handles(C, settings) do curve, options
        created(out -> start(curve, options, out))
    end
    only_result(take, task::Handle, settings)
end

"The LMFDB's trace hash."
function trace_hash(C::Curve; options...)
    rows = result_of(take_rows, C, Settings(; options...)) do curve, options, out
        @ccall library.hw_task_trace_hash(curve::Handle, options::Handle, out::Out)::Int32
    end
    only(Batch(rows).words)
end

take_statistics(task, out) = @ccall library.hw_task_statistics(task::Handle, out::Out)::Int32
free_statistics(statistics) = @ccall library.hw_sato_tate_free(statistics::Handle)::Cvoid

function bins(statistics::Handle, k::Int)
    Int(@ccall library.hw_sato_tate_bins(statistics::Handle, k::Csize_t)::Csize_t)
end

function distribution(statistics::Handle, k::Int)
    moments, usp_moments = zeros(10), zeros(10)
    check(@ccall library.hw_sato_tate_moments(statistics::Handle, k::Csize_t,
        moments::Ptr{Cdouble}, usp_moments::Ptr{Cdouble}, 10::Csize_t)::Int32)
    low, high, count = Ref(0.0), Ref(0.0), bins(statistics, k)
    histogram, usp_density = zeros(Int, count), zeros(count)
    check(@ccall library.hw_sato_tate_histogram(statistics::Handle, k::Csize_t, low::Ref{Cdouble},
        high::Ref{Cdouble}, histogram::Ptr{Int}, usp_density::Ptr{Cdouble}, count::Csize_t)::Int32)
    (; moments, usp_moments, interval = (low[], high[]), histogram, usp_density)
end

"""
The Sato-Tate statistics of the good primes up to `N`, or in `A:B`: the counts `primes` and
`zero_traces`, the `distributions` of the normalised a1, ..., ag with their moments of the orders
1 to 10, and an `svg` image of the histograms. Above genus 3 there is a1 alone, unless
`all_coefficients` is true.
"""
function sato_tate(C::Curve, range; all_coefficients::Bool = false, options...)
    start, stop = bounds(range)
    made = result_of(take_statistics, C, Settings(; options...)) do curve, options, out
        @ccall library.hw_task_sato_tate(curve::Handle, start::UInt64, stop::UInt64,
            all_coefficients::Int32, options::Handle, out::Out)::Int32
    end
    using_up(made, free_statistics) do statistics
        gathered = count(k -> bins(statistics, k) > 0, 1:genus(C))
        svg = Ref{Ptr{UInt8}}(C_NULL)
        check(@ccall library.hw_sato_tate_svg(statistics::Handle, svg::Ref{Ptr{UInt8}})::Int32)
        (
            primes = Int(@ccall library.hw_sato_tate_primes(statistics::Handle)::UInt64),
            zero_traces = Int(@ccall library.hw_sato_tate_zero_traces(statistics::Handle)::UInt64),
            distributions = [distribution(statistics, k) for k in 1:gathered],
            svg = unsafe_string(svg[]),
        )
    end
end

take_group(task, out) = @ccall library.hw_task_group(task::Handle, out::Out)::Int32
free_group(evidence) = @ccall library.hw_group_free(evidence::Handle)::Cvoid

function rank_estimate(evidence::Handle, which::Int)
    rank, mean, error = Ref{UInt32}(0), Ref(0.0), Ref(0.0)
    check(@ccall library.hw_group_rank(evidence::Handle, which::Int32, rank::Ref{UInt32},
        mean::Ref{Cdouble}, error::Ref{Cdouble})::Int32)
    (rank = rank[] == 0 ? missing : Int(rank[]), mean = mean[], error = error[])
end

function ranked_groups(evidence::Handle)
    ranking, margin = Pair{String,Float64}[], Ref(0.0)
    while true
        name = @ccall library.hw_group_candidate(evidence::Handle, length(ranking)::Csize_t,
            margin::Ref{Cdouble})::Ptr{UInt8}
        name == C_NULL && return ranking
        push!(ranking, unsafe_string(name) => margin[])
    end
end

"""
Statistical evidence, and no proof, of the Sato-Tate group. With no range it takes primes until one
stands clear. It gives the `group` or `missing`, the `primes` and their `bound`, the `ranking` of
all groups with their margins, the `endomorphism_rank`, the `neron_severi_rank` and an `svg` image.
"""
function sato_tate_group(C::Curve, range = nothing; options...)
    # The library takes the range 0:0 for none, and 1:1 has as few primes.
    start, stop = range === nothing ? (0, 0) : bounds(range) == (0, 0) ? (1, 1) : bounds(range)
    made = result_of(take_group, C, Settings(; options...)) do curve, options, out
        @ccall library.hw_task_sato_tate_group(curve::Handle, start::UInt64, stop::UInt64,
            options::Handle, out::Out)::Int32
    end
    using_up(made, free_group) do evidence
        name = @ccall library.hw_group_name(evidence::Handle)::Ptr{UInt8}
        svg = Ref{Ptr{UInt8}}(C_NULL)
        check(@ccall library.hw_group_svg(evidence::Handle, svg::Ref{Ptr{UInt8}})::Int32)
        (
            group = name == C_NULL ? missing : unsafe_string(name),
            primes = Int(@ccall library.hw_group_primes(evidence::Handle)::UInt64),
            bound = Int(@ccall library.hw_group_bound(evidence::Handle)::UInt64),
            ranking = ranked_groups(evidence),
            endomorphism_rank = rank_estimate(evidence, 0),
            neron_severi_rank = rank_estimate(evidence, 1),
            svg = unsafe_string(svg[]),
        )
    end
end
