"""The package against Sage's own results."""

import importlib.util
import pickle
import random
import re
import sys

import pytest

import hassewitt as hw
from support import ROOT, run

assert hw._sage.constructors(), "these tests need Sage"
if importlib.util.find_spec("passagemath_schemes"):
    importlib.import_module("passagemath_schemes")


def sage(path, name):
    return getattr(importlib.import_module(path), name)


GF = sage("sage.rings.finite_rings.finite_field_constructor", "GF")
QQ = sage("sage.rings.rational_field", "QQ")
Hyperelliptic = sage("sage.schemes.hyperelliptic_curves.constructor", "HyperellipticCurve")
Elliptic = sage("sage.schemes.elliptic_curves.constructor", "EllipticCurve")
x = QQ["x"].gen()


@pytest.mark.parametrize("genus", [2, 3, 4, 5])
def test_cartier_matrices(genus):
    rng = random.Random(genus)
    f = QQ["x"]([rng.randint(1, 30) for _ in range(2 * genus + 2)])
    matrices = hw.hasse_witt_matrices(Hyperelliptic(f), 150, start=13, threads=2)
    assert len(matrices) > 20
    for p, W in matrices.items():
        C = Hyperelliptic(f.change_ring(GF(p)))
        assert W.base_ring() is GF(p) and p.is_prime()
        assert C.Cartier_matrix() == W == hw.hasse_witt_matrix(C) == hw.hasse_witt_matrix(f, p)
        assert C.Hasse_Witt() == W**genus
        assert hw.invariants_at(C)[:2] == (C.p_rank(), C.a_number())


@pytest.mark.parametrize("p", [2**24 + 43, 2**31 - 1, 2**31 + 11])
def test_traces_against_hypellfrob(p):
    hypellfrob = sage("sage.schemes.hyperelliptic_curves.hypellfrob", "hypellfrob")
    f = (x**5 + 3 * x**3 - 7 * x + 11).change_ring(hw._sage.constructors().ZZ)
    assert (hypellfrob(p, 1, f).trace().lift() - hw.frobenius_trace(f, p)) % p == 0


@pytest.mark.parametrize(("genus", "precision"), [(1, 5), (2, 2), (3, 3), (4, 1)])
def test_frobenius_against_hypellfrob(genus, precision):
    hypellfrob = sage("sage.schemes.hyperelliptic_curves.hypellfrob", "hypellfrob")
    f = (x ** (2 * genus + 1) - 3 * x**2 + 7 * x).change_ring(hw._sage.constructors().ZZ)
    table = hw.frobenius_matrices(f, 30000, start=100, precision=precision)
    assert pickle.loads(pickle.dumps(table)) == table
    for p in table.primes[::800].tolist():
        want = hypellfrob(p, precision, f)
        assert table[p] == want == hw.frobenius_matrix(f, p, precision=precision)
        assert str(table[p]) == str(want)


def test_counts_and_coefficients_of_any_size():
    f = x**9 + x + 2
    L, C = hw.lpolynomial(f, 7), Hyperelliptic(f.change_ring(GF(7)))
    assert [hw.point_count(L, k) for k in (1, 2, 3, 5)] == [
        C.count_points(5)[k] for k in (0, 1, 2, 4)
    ]
    assert hw.jacobian_order(L) == L(1) and hw.jacobian_order(L, 2) == L(1) * L(-1)
    # Frobenius acts on y^2 = x^43 + 1 as a square root of -p at a prime that is -1 mod 43.
    assert hw.lpolynomial(x**43 + 1, 257).list() == ((1 + 257 * x**2) ** 21).list()
    assert len(hw.sato_tate(f, 500, all_coefficients=True).distributions) == 4


def test_lpolynomials_and_elliptic_curves():
    f, h = x**2 + x, x**3 + 1
    for p, L in hw.lpolynomials((f, h), 60, start=5).items():
        C = Hyperelliptic(f.change_ring(GF(p)), h.change_ring(GF(p)))
        assert L.list() == C.frobenius_polynomial().list()[::-1] and hw.lpolynomial(C) == L
    assert hw.lpolynomial((f.change_ring(GF(2)), h.change_ring(GF(2)))).list() == [1, 2, 3, 4, 4]
    E = Elliptic([1, 0, 1, 4, -6])
    assert all(a == E.ap(p) for p, a in hw.frobenius_traces(E, 2000).items())
    assert hw.frobenius_trace(E.change_ring(GF(101))) == E.ap(101)


def test_forms_of_a_curve():
    u, v = QQ["x, y"].gens()
    forms = [x**5 - x / 3 + 1, (x**5 - x / 3 + 1, 0), v**2 - u**5 + u / 3 - 1]
    forms.append((x**5 - x / 3 + 1).list())
    assert {hw.Curve(form) for form in forms} == {hw.Curve("x^5 - x/3 + 1")}
    assert hw.Curve((x**5 + 1).list()) == hw.Curve(str(Hyperelliptic(x**5 + 1)))
    reduced = hw.Curve((x**5 + 1).change_ring(GF(7)))
    assert pickle.loads(pickle.dumps(reduced)) == reduced != hw.Curve(x**5 + 1)


def test_jacobians_vectors_plane_curves_and_pari():
    pari, vector = (
        sage("sage.libs.pari", "pari"),
        sage("sage.modules.free_module_element", "vector"),
    )
    plane, f = sage("sage.schemes.curves.constructor", "Curve"), x**5 - x + 1
    (u, v), (X, Y, Z) = QQ["x0, x1"].gens(), QQ["u, v, w"].gens()
    forms = [Hyperelliptic(f).jacobian(), pari(f), pari([f, 0]), (pari(f), 0), vector(f.list())]
    forms += [plane(v**2 - f(u)), plane(Y**2 * Z**3 - X**5 + X * Z**4 - Z**5)]
    assert {hw.Curve(form) for form in forms} == {hw.Curve(f)}
    s, t = GF(7)["s, t"].gens()
    assert hw.Curve(plane(t**2 - s**5 + s - 1)) == hw.Curve("x^5-x+1 over GF(7)")
    assert hw.Curve(pari("ellinit([1,2])")) == hw.Curve("x^3+x+2")
    for p in (3, 11):
        assert hw.Curve(pari(f"ellinit([1,2], {p})")) == hw.Curve(f"x^3+x+2 over GF({p})")
    for field in ("ffgen(9)", "nfinit(t^2+1)", "O(5^3)"):
        with pytest.raises(TypeError, match="another field"):
            hw.Curve(pari(f"ellinit([1,2], {field})"))


def test_anything_else_is_a_type_error_and_ends_no_batch():
    laurent = sage("sage.rings.polynomial.laurent_polynomial_ring", "LaurentPolynomialRing")
    t, W = laurent(QQ, "t").gen(), hw.hasse_witt_matrix(x**5 + 1, 11)
    others = [t**4 + 1 / t, (x**5 + 1) / x, QQ, W, QQ(3), sage("sage.libs.pari", "pari")(3), {}]
    *errors, table = hw.batch([*others, x**5 + 1], 20, return_errors=True)
    assert [type(error) for error in errors] == [TypeError] * len(others) and len(table) == 6


@pytest.mark.parametrize("top", [1, 2, 9])
def test_frobenius_over_a_prime_field_is_sages(top):
    u = GF(101)["u"].gen()
    C = Hyperelliptic(top * u**5 + 50 * u + 3)
    assert hw.frobenius_matrix(C, precision=2) == C.frobenius_matrix(2)
    with pytest.raises(ValueError, match="singular"):
        hw.euler_factor((u - 30) ** 3 * (u**2 + 3))


def test_a_pickle_of_a_curve_over_a_prime_field_from_0_1_0_opens():
    curve = pickle.loads((ROOT / "tests/data/prime-field-0.1.pickle").read_bytes())
    assert curve == hw.Curve(GF(101)["u"]([3, 50, 0, 0, 0, 1]))
    assert hw.frobenius_matrix(curve, precision=2, as_numpy=True)[0, 0] == 2828


def test_threads_work_or_refuse():
    script = """
from concurrent.futures import ThreadPoolExecutor
import hassewitt as hw
def in_thread(call, *arguments, **keywords):
    future = ThreadPoolExecutor(1).submit(call, "x^5-x+1", *arguments, **keywords)
    return future.exception() or future.result()
assert "main thread" in str(in_thread(hw.frobenius_trace, 10007))
want = in_thread(hw.hasse_witt_matrix, 10007, as_numpy=True).tolist()
assert [list(row) for row in in_thread(hw.hasse_witt_matrices, 10007)[10007]] == want
assert in_thread(hw.lpolynomial, 10009) == hw.lpolynomial("x^5-x+1", 10009)
for call in (hw.hasse_witt_matrix, hw.invariants_at):
    assert "as_numpy" in str(in_thread(call, 10037))
"""
    run(sys.executable, "-c", script)


def test_symbolic_forms_of_a_curve():
    reason = "this Sage has no symbolic ring; `make test-conda-sage` runs these"
    s, t = pytest.importorskip("sage.symbolic.ring", reason=reason).SR.var("s t")
    forms = [s**5 - s / 3 + 1, (s**5 - s / 3 + 1, 0), t**2 == s**5 - s / 3 + 1]
    assert {hw.Curve(form) for form in forms} == {hw.Curve("x^5 - x/3 + 1")}


def test_other_fields_are_refused():
    field = sage("sage.rings.real_mpfr", "RR")
    for C in (field["x"]([1, 1, 0, 0, 0, 1]), [field(1), 1, 0, 1], Elliptic(field, [1, 0])):
        with pytest.raises(ValueError, match="must be over QQ"):
            hw.hasse_witt_matrix(C, 3)
    reduced = (x**5 + 1).change_ring(GF(7))
    with pytest.raises(ValueError, match=r"GF\(7\)"):
        hw.hasse_witt_matrix(reduced, 11)
    with pytest.raises(ValueError, match="over QQ"):
        hw.hasse_witt_matrices(reduced, 100)


def test_alarm_leaves_the_library_usable():
    sage("cysignals.alarm", "alarm")(0.3)
    with pytest.raises(sage("cysignals.signals", "AlarmInterrupt")):
        hw.hasse_witt_matrices(x**7 - x + 1, 2**26)
    assert hw.frobenius_traces(x**7 - x + 1, 2**14)[1009] == -39


def test_parallel_after_the_parent_has_computed():
    want = {c: hw.hasse_witt_matrices(x**5 + x + c, 2**15) for c in (1, 2, 3)}
    parallel = sage("sage.parallel.decorate", "parallel")(ncpus=2, timeout=120)
    forked = parallel(lambda c: hw.hasse_witt_matrices(x**5 + x + c, 2**15))
    assert {call[0][0]: table for call, table in forked([1, 2, 3])} == want


def test_plots(tmp_path):
    statistics = pickle.loads(pickle.dumps(hw.sato_tate(x**7 - x + 1, 2**13)))
    assert isinstance(statistics.distributions[0].plot(), sage("sage.plot.graphics", "Graphics"))
    statistics.plot().save(str(tmp_path / "plot.png"))
    assert (tmp_path / "plot.png").stat().st_size > 5000


def test_the_sessions_in_the_docs():
    pages = (ROOT / "README.md").read_text() + (ROOT / "docs/sage.md").read_text()
    preparse = sage("sage.repl.preparse", "preparse")
    names = {"QQ": QQ, "GF": GF, "HyperellipticCurve": Hyperelliptic, "EllipticCurve": Elliptic}
    names["NumberField"] = sage("sage.rings.number_field.number_field", "NumberField")
    names["Integer"] = sage("sage.rings.integer", "Integer")
    steps = re.findall(r"^sage: (.*)\n((?:(?!sage: |```).*\n)*)", pages, re.MULTILINE)
    for line, shown in steps:
        if shown:
            assert repr(eval(preparse(line), names)) == shown.rstrip()
        else:
            exec(preparse(line), names)
    assert len(steps) > 8


def test_euler_factors_and_coefficients_of_elliptic_curves():
    E = Elliptic([0, 0, 0, -16 * 81, 16 * 729])
    assert hw.dirichlet_coefficients(E, 500).array.tolist() == E.anlist(500)[1:]
    for p, factor in hw.euler_factors(E, 50).items():
        assert list(factor) == [1, -E.ap(p)] + [p] * E.has_good_reduction(p)


def test_a_factor_that_is_not_proved_is_none_until_it_is_given():
    f = (x**2 - 2) ** 6 + 43**6 * (x + 5)
    table = hw.euler_factors(f, 47, start=43)
    assert table[43] is None and table[47] == hw.lpolynomial(f, 47)
    assert pickle.loads(pickle.dumps(table)) == table
    with pytest.raises(NotImplementedError, match=r"at 43 .* euler_factors"):
        hw.dirichlet_coefficients(f, 43**4)
    T = table[47].parent().gen()
    assert hw.euler_factor(f, 43, euler_factors={43: 1 + T}) == 1 + T
    with pytest.raises(ValueError, match="constant term"):
        hw.euler_factor(f, 43, euler_factors={43: [0, 1]})


def test_an_l_function_agrees_with_pari_and_hands_itself_over():
    from sage.libs.pari import pari

    E = Elliptic([0, 1, 1, -2, 0])
    L = pickle.loads(pickle.dumps(hw.l_function(E)))
    assert (L.conductor, L.rank, L.root_number) == (389, 2, 1)
    assert [(bad.p, list(bad.euler_factor)) for bad in L.bad_primes] == [(389, [1, -1])]
    own = pari.lfun(pari(E), 2, precision=128)
    assert abs(pari.lfun(L, 2, precision=128) - own) < 1e-35
    assert abs(L(1 + 2j, 1) - complex(pari.lfun(pari(E), 1 + 2j, 1))) < 1e-9
    assert "<circle" in L.svg
    with pytest.raises(ValueError, match="six digits"):
        L(1 + 50j)
    with pytest.raises(ValueError, match="not the conductor"):
        hw.l_function(E, conductor=778)
