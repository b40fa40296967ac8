# Curves, and files of them.

const Source = Union{String,Tuple{Vector{String},Vector{String}}}

free_curve(curve) = @ccall library.hw_curve_free(curve::Handle)::Cvoid

function new_curve(text::String)
    created(out -> @ccall library.hw_curve_parse(text::Cstring, out::Out)::Int32)
end

function new_curve((f, h)::Tuple)
    created(out -> @ccall library.hw_curve_from_strings(f::Ptr{Cstring}, length(f)::Csize_t,
        h::Ptr{Cstring}, length(h)::Csize_t, out::Out)::Int32)
end

text_of(curve::Handle) = unsafe_string(@ccall library.hw_curve_text(curve::Handle)::Cstring)

"""
    Curve(text)
    Curve(f, h = Int[])

A smooth curve y^2 + h(x) y = f(x), from text such as `"x^5 - x + 1"`,
`"x^5 + a over GF(3)[a]/(a^2+1)"` or `"x^5 + a over Q[a]/(a^2+1)"`, or from the ascending
coefficients of f and h, which are integers or rationals of any size. Two curves are equal if their
equations are, once denominators are cleared.
"""
struct Curve
    source::Source
    text::String
    genus::Int

    global function curve_from(source::Source)
        using_up(new_curve(source), free_curve) do curve
            new(source, text_of(curve), @ccall library.hw_curve_genus(curve::Handle)::Csize_t)
        end
    end
end

decimal(c::Union{Integer,Rational}) = string(big(numerator(c)), "/", big(denominator(c)))
decimal(c) = throw(ArgumentError("the coefficient $(repr(c)) is not an integer or a rational"))

Curve(text::AbstractString) = curve_from(String(text))

function Curve(f::AbstractVector, h::AbstractVector = Int[])
    curve_from((String[decimal(c) for c in f], String[decimal(c) for c in h]))
end

with_handle(use, C::Curve) = using_up(use, new_curve(C.source), free_curve)

Base.:(==)(C::Curve, D::Curve) = C.text == D.text
Base.hash(C::Curve, seed::UInt) = hash(C.text, hash(:Curve, seed))
Base.broadcastable(C::Curve) = Ref(C)
Base.show(io::IO, C::Curve) = print(io, "Curve(\"", C.text, "\")")

# The texts of f and h, and that of the field unless it is Q.
function parts(C::Curve)
    pair, field = split(C.text[2:end], ']'; limit = 2)
    f, h = split(pair * ",", ',')
    (f, h, field)
end

function Base.show(io::IO, ::MIME"text/plain", C::Curve)
    f, h, field = parts(C)
    print(io, "Curve of genus ", C.genus, ": y^2", isempty(h) ? "" : " + ($h)*y", " = ", f, field)
end

"The genus."
genus(C::Curve) = C.genus

function coefficients_in(polynomial::AbstractString)
    list = BigInt[]
    for term in eachmatch(r"([+-]?)(?=[\dx])(\d*)\*?(x?)\^?(\d*)", polynomial)
        sign, size, x, exponent = String.(term.captures)
        degree = isempty(x) ? 0 : isempty(exponent) ? 1 : parse(Int, exponent)
        append!(list, zeros(BigInt, max(degree + 1 - length(list), 0)))
        list[degree+1] = parse(BigInt, sign * (isempty(size) ? "1" : size))
    end
    list == [0] ? BigInt[] : list
end

"The ascending coefficients `(f, h)` of y^2 + h(x) y = f(x), with denominators cleared."
function curve_coefficients(C::Curve)
    f, h, field = parts(C)
    occursin("[a]", field) && throw(ArgumentError("the coefficients of $C are not integers"))
    (f = coefficients_in(f), h = coefficients_in(h))
end

"Whether the equation stays a smooth curve of the same genus modulo the prime `p`."
function isgood(C::Curve, p)
    good = Ref{Int32}(0)
    with_handle(C) do curve
        check(@ccall library.hw_curve_is_good(curve::Handle, prime(p)::UInt64, good::Ref{Int32})::Int32)
    end
    good[] != 0
end

free_list(list) = @ccall library.hw_list_free(list::Handle)::Cvoid

# The result of `compute()`. A failure in the library is returned, or thrown with its `place`.
function outcome(compute, place::String, return_errors::Bool)
    try
        compute()
    catch error
        error isa HasseWittError || rethrow()
        return_errors ? error : throw(HasseWittError(error.status, "$place: $(error.message)"))
    end
end

"""
    read_curves(path; column = nothing, field_column = nothing, return_errors = false)

The pairs `label => curve` of a file: a list, a table, a script or a download from the LMFDB.
`column` is the header or the number of the column with the curves, and `field_column` that of one with
the polynomial of each number field. With `return_errors`, an entry
that is no curve has its `HasseWittError` in place of one.
"""
function read_curves(path::AbstractString; column = nothing, field_column = nothing,
        return_errors::Bool = false)
    bytes, name = read(path), column === nothing ? C_NULL : string(column)
    field = field_column === nothing ? C_NULL : string(field_column)
    list = created(out -> @ccall library.hw_list_read_over_fields(bytes::Ptr{UInt8},
        length(bytes)::Csize_t, name::Cstring, field::Cstring, out::Out)::Int32)
    using_up(list, free_list) do list
        note = unsafe_string(@ccall library.hw_list_note(list::Handle)::Cstring)
        isempty(note) || @info "$path: $note"
        pairs = Pair{String,return_errors ? Union{Curve,HasseWittError} : Curve}[]
        for i in 0:Int(@ccall library.hw_list_count(list::Handle)::Csize_t)-1
            line = @ccall library.hw_list_line(list::Handle, i::Csize_t)::Csize_t
            label = unsafe_string(@ccall library.hw_list_label(list::Handle, i::Csize_t)::Cstring)
            push!(pairs, label => outcome("$path, line $line", return_errors) do
                curve = created(out -> @ccall library.hw_list_curve(list::Handle, i::Csize_t, out::Out)::Int32)
                Curve(using_up(text_of, curve, free_curve))
            end)
        end
        pairs
    end
end
