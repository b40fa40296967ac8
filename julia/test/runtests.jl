using HasseWitt
using Distributed
using Serialization
using Test

# What another Julia prints for a program.
function printed_by(program; environment = ())
    command = `$(Base.julia_cmd()) --startup-file=no --project=$(pkgdir(HasseWitt)) -e $program`
    withenv(() -> read(command, String), environment...)
end

function message(call)
    try
        call()
    catch error
        return sprint(showerror, error)
    end
    "no error"
end

@testset "curves" begin
    C = Curve([0, 1, 1], [1, 0, 0, 1])
    @test genus(C) == 2
    @test repr(C) == "Curve(\"[x^2+x,x^3+1]\")"
    @test isgood(C, 2) && !isgood(C, 83)
    @test genus(Curve([big(10)^40, 1 // 2, 0, 1])) == 1
    @test_throws HasseWittError Curve("x^5")
end

@testset "one prime" begin
    C = Curve("2x^8+3x^7+5x^6+7x^5+11x^4+13x^3+17x^2+19x+23")
    for algorithm in (:auto, :translates, :one_product, :direct)
        @test hasse_witt_matrix(C, 97; algorithm) == [9 37 54; 70 62 16; 61 4 26]
    end
    @test_throws HasseWittError hasse_witt_matrix(C, 91)
    D = Curve("x^7 - x + 1")
    @test frobenius_trace(D, 1009) == -39
    @test lpolynomial(D, 11) == [-2, 8, -44]
    @test lpolynomial(BigInt, Curve("x^9 + x + 2"), 7) == [1, 4, 13, 86]
    @test frobenius_matrix(Curve("[0,-1,1,-10,-20]"), 5; precision = 6) == [14880 15092; 3300 746]
    @test (point_count(5, [2, 4, 8]), jacobian_order(5, [2, 4, 8])) == (8, 210)
    @test invariants_at(D, 11) == (p_rank = 2, a_number = 1, coefficients = [9, 8, 0])
end

@testset "ranges" begin
    C = Curve("x^7 - x + 1")
    matrices = Dict(hasse_witt_matrices(C, 5000; threads = 2))
    @test length(matrices) == 668
    @test matrices[4999] == hasse_witt_matrix(C, 4999)
    @test collect(lpolynomials(C, 3:5)) == [3 => [3, 6, 12], 5 => [2, 4, 8]]
    @test first(frobenius_traces(C, 1000)) == (3 => -3)
    @test isempty(collect(invariants(C, 24:28)))
    long = hasse_witt_matrices(C, 2^18; max_memory = "1G")
    _, cursor = iterate(long)
    close(long)
    @test_throws ArgumentError iterate(long, cursor)
    @test HasseWitt.row("traces", C, 1009) == -39 && "matrices" in HasseWitt.quantities()
    GC.gc()
end

@testset "curves are values" begin
    C = Curve("y^2 + (x^3 + 1)y = x^2 + x")
    copied, buffer = deepcopy(Curve("[x^2+x,x^3+1]")), IOBuffer()
    serialize(buffer, (C, frobenius_traces(C, 7)))
    GC.gc()
    restored, traces = deserialize(seekstart(buffer))
    @test C == copied == restored == Curve([0, 1, 1], [1, 0, 0, 1]) != Curve("x^5 + 1")
    @test length(Set([C, copied, restored])) == 1
    @test collect(traces) == collect(deepcopy(traces)) == [2 => -2, 5 => 0, 7 => -1]
    @test hasse_witt_matrix.(copied, [5, 7]) == hasse_witt_matrix(restored, [5, 7])
    @test repr("text/plain", C) == "Curve of genus 2: y^2 + (x^3+1)*y = x^2+x"
    @test curve_coefficients(Curve("-x^5 + 12x^2 - 10^30")) == (f = [-big(10)^30, 0, 12, 0, 0, -1], h = [])
    @test Curve(curve_coefficients(C)...) == C
    addprocs(1; exeflags = "--project=$(pkgdir(HasseWitt))")
    Distributed.remotecall_eval(Main, workers(), :(using HasseWitt))
    @test pmap(genus, [C]) == [2] && pmap(frobenius_trace, [C], [7]) == [-1]
    rmprocs(workers())
end

@testset "a curve in a precompiled package" begin
    mktempdir() do folder
        write(joinpath(folder, "Holder.jl"), "module Holder; using HasseWitt; const C = Curve(\"x^7-x+1\"); end")
        program = "push!(LOAD_PATH, $(repr(folder))); using Holder, HasseWitt; print(frobenius_trace(Holder.C, 1009))"
        @test printed_by(program) == "-39"
    end
end

@testset "tasks" begin
    C = Curve("x^7 - x + 1")
    long = hasse_witt_matrices(C, 2^24:2^25; threads = 1)
    waiting = [Threads.@spawn(message(() -> first(long))), @async(message(() -> first(long)))]
    timedwait(() -> length(long.passes) == 2, 60.0)
    close(long)
    @test all(task -> occursin("closed", fetch(task)), waiting)

    traces = frobenius_traces(C, 2^15)
    want = collect(traces)
    @test all(==(want), fetch.([Threads.@spawn(collect(traces)) for _ in 1:4]))
    head, cursor = iterate(traces)
    function share()
        own = Pair{Int64,Int64}[]
        while (next = iterate(traces, cursor)) !== nothing
            push!(own, next[1])
            yield()
        end
        own
    end
    @test sort([head; fetch.([Threads.@spawn(share()) for _ in 1:3])...]) == want
end

@testset "messages" begin
    C = Curve("x^5 + 1")
    @test occursin("negative", message(() -> frobenius_trace(C, -7)))
    @test occursin("must be an integer", message(() -> frobenius_traces(C, 1e6)))
    @test occursin("integers", message(() -> sato_tate(C, 1.0:9.0)))
    @test occursin("limit", message(() -> isgood(C, big(2)^70)))
    @test occursin("1.5", message(() -> Curve([1.5, 0, 0, 1])))
    program = "using HasseWitt; try Curve(\"x^5+1\") catch error showerror(stdout, error) end"
    @test occursin("HASSEWITT_LIBRARY", printed_by(program; environment = ["HASSEWITT_LIBRARY" => "/no/such"]))
end

@testset "types" begin
    C = Curve("x^5 - x + 1")
    for (at_prime, over_range) in (hasse_witt_matrix => hasse_witt_matrices, frobenius_trace => frobenius_traces,
        invariants_at => invariants, lpolynomial => lpolynomials)
        @test Base.return_types(at_prime, (Curve, Int)) == [typeof(at_prime(C, 7))]
        @test eltype(over_range(C, 7)) == Pair{Int64,typeof(at_prime(C, 7))}
        @test last(@inferred collect(over_range(C, 7))) == (7 => at_prime(C, 7))
    end
    @test repr(lpolynomials(C, 3:7)) == "<lpolynomials of Curve(\"[x^5-x+1]\") in 3:7>"
end

@testset "points" begin
    C = Curve("x^7 - x + 1")
    @test whole_lpolynomial(C, 5) == [1, 2, 4, 8, 20, 50, 125]
    @test (point_count(C, 5), @inferred(jacobian_order(C, 5)), jacobian_order(C, [3, 5])[2]) == (8, 210, 210)
    @test point_count(Curve("x^3 - x"), 5, 3) == 104
    for list in (euler_factor(C, 5), whole_lpolynomial(C, 5))
        @test occursin("genus 3", message(() -> jacobian_order(5, list)))
        @test jacobian_order(5, list; genus = 3) == 210
    end
end

@testset "lists, estimates and progress" begin
    curves = Curve.(["x^3 - x", "[x^51,1]", "x^7 - x + 1"])
    first_table, error, last_table = lpolynomials(curves, 5; return_errors = true)
    @test first_table == [3 => [0], 5 => [2]] && last_table == collect(lpolynomials(curves[3], 5))
    @test error isa HasseWittError && occursin("curve 2", message(() -> lpolynomials(curves, 5)))
    mktemp() do path, _
        write(path, "a;x^3-x\nb;x^5\n")
        listed = @test_logs (:info, r"column 2") read_curves(path; return_errors = true)
        @test listed[1] == ("a" => curves[1]) && last(listed[2]) isa HasseWittError
        @test occursin("line 2", message(() -> read_curves(path; column = 2)))
    end
    plan = HasseWitt.estimate(hasse_witt_matrices(curves[3], 2^30; max_memory = "24G"))
    @test plan.seconds > 60 && plan.bytes <= 24 * 2^30
    seen = Float64[]
    collect(frobenius_traces(curves[3], 2^16; progress = done -> push!(seen, done)))
    @test issorted(seen) && last(seen) == 1
    @test first(first(frobenius_matrices(curves[3], 11; precision = 1, all_primes = true))) == 7
end

@testset "statistics" begin
    statistics = sato_tate(Curve("x^3 - x"), 5)
    @test (statistics.primes, statistics.zero_traces) == (2, 1)
    @test statistics.distributions[1].moments[2] ≈ 0.4
    @test startswith(statistics.svg, "<svg")
end

@testset "L-functions" begin
    C = Curve("[x^2 + x, x^3 + 1]")
    @test euler_factor(C, 83) == [-1, 83, -83, 0]
    @test euler_factor(Curve("x^5 - x"), 2) == [0, 0, 0, 0]
    @test last.(collect(dirichlet_coefficients(C, 3))) == [1, -2, -2]
    unknown = Curve("(x^2-2)^6 + 43^6*(x+5)")
    @test euler_factor(unknown, 43) === missing
    @test euler_factor(unknown, 43; euler_factors = Dict(43 => [1, 1]))[1:2] == [1, 0]
    @test Tuple(reduction_at(C, 83)) == (1, 1, 1)
    @test isequal(Tuple(first(reductions(Curve("x^5 - x"), 3))[2]), (missing, 0, 0))
    L = deepcopy(@inferred l_function(Curve("[0, 0, 1, -7, 6]")))
    @test (L.conductor, L.root_number, L.rank, L.conductor_proved) == (5077, -1, 3, true)
    @test L.leading_coefficient ≈ 1.731849900119 ≈ L(1, 3) / 6
    @test abs(L(1 + L.zeros[1] * im)) < 1e-9 && only(L.bad_primes).euler == [1, 0]
    @test_throws HasseWittError L(1 + 100im)
    @test_throws HasseWittError l_function(C; conductor = 83)
    @test only(l_function([C]; primes = [83])).conductor == 249
    @test HasseWitt.l_function_plan(C).terms > 100 && occursin("<circle", HasseWitt.svg(L))
    @test trace_hash(C) == 1229180703233001291
    @test sato_tate_group(C).group == "USp(4)"
end

@testset "other fields" begin
    # Over F_9 a curve from F_3 has the points that it had over the extensions of even degree.
    small, large = Curve("x^5 + 2x + 1"), Curve("x^5 + 2x + 1 over GF(3)[a]/(a^2+1)")
    @test hasse_witt_matrix(large) == hasse_witt_matrix(small, 3)
    @test (point_count(large), jacobian_order(large, 3, 2)) == (point_count(small, 3, 2), jacobian_order(small, 3, 4))
    @test frobenius_trace(large) == 10 - point_count(large) && whole_lpolynomial(large)[end] == 81
    @test hasse_witt_matrix(Curve("x^3 + a*x^2 + 1 over GF(3)[a]/(a^2+1)")) == fill(3, 1, 1)
    @test occursin("needs a prime", message(() -> lpolynomial(small)))
    huge = Curve("x^3 + x + 1 over GF(1000003^8)")
    @test frobenius_trace(BigInt, huge) == big(1000003)^8 + 1 - point_count(Curve("x^3 + x + 1"), 1000003, 8)
    @test occursin("BigInt", message(() -> frobenius_trace(huge)))

    C = Curve("x^5 + a*x + 1 over Q[a]/(a^2+1)")
    found = collect(by_ideal(lpolynomials(C, 50)))
    @test last.(found) == last.(collect(lpolynomials(C, 50))) == [lpolynomial(C, P) for (P, _) in found]
    @test lpolynomial(C, PrimeIdeal(13, [5, 1])) == lpolynomial(Curve("x^5 - 5x + 1"), 13)
    @test first(last(found)) == PrimeIdeal(7, [1, 0, 1]) && deepcopy(C) == C
    @test_throws HasseWittError euler_factor(C, PrimeIdeal(13, [5, 1]))
    @test_logs (:warn, r"above 5") collect(frobenius_traces(Curve("x^3 + a over Q[a]/(a^2+25)"), 9))
    mktemp() do path, _
        write(path, "m,eqn\na^2+1,x^5+a*x+1\n")
        @test last(only(read_curves(path; column = "eqn", field_column = "m"))) == C
    end
end

@testset "the manual" begin
    page = read(joinpath(@__DIR__, "..", "..", "docs", "julia.md"), String)
    program = match(r"```julia\n(.*?)```"s, page)[1]
    @test count(==('\n'), printed_by(program)) == 1228
end
