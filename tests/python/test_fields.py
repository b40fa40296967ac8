"""Curves over finite fields and number fields, against Sage's own results."""

import pickle
import random

import pytest

import hassewitt as hw
from test_sage import GF, QQ, Elliptic, Hyperelliptic, sage, x

NumberField = sage("sage.rings.number_field.number_field", "NumberField")


def element(rng, field):
    return sum(rng.randrange(-9, 99) * field.gen() ** i for i in range(field.degree()))


def squarefree(rng, field, degree):
    while True:
        f = field["x"]([element(rng, field) for _ in range(degree + 1)])
        if f.degree() == degree and f.is_squarefree():
            return f


@pytest.mark.parametrize(("q", "degree"), [(9, 5), (27, 7), (25, 5), (7**3, 5), (37**2, 5)])
def test_finite_fields(q, degree):
    field = GF(q, "z")
    C = Hyperelliptic(squarefree(random.Random(q), field, degree))
    W, L = hw.hasse_witt_matrix(C), hw.lpolynomial(C)
    assert W.base_ring() is field and C.Cartier_matrix() == W
    assert L.list() == C.frobenius_polynomial().list()[::-1] and hw.frobenius_trace(C) == -L[1]
    assert hw.invariants_at(C)[:2] == (
        L.change_ring(GF(field.characteristic())).degree(),
        W.nullity(),
    )
    assert hw.point_count(L) == C.count_points(1)[0] and hw.jacobian_order(L, 2) == L(1) * L(-1)
    assert hw.lpolynomial(pickle.loads(pickle.dumps(hw.Curve(C)))) == L


def test_any_modulus_and_any_elliptic_curve():
    t = GF(5)["t"].gen()
    field = GF(125, "b", modulus=t**3 + t + 1)
    C = Hyperelliptic(squarefree(random.Random(1), field, 5))
    assert hw.hasse_witt_matrix(C) == C.Cartier_matrix()
    for q in (2**9, 3**30, 1000003**2):
        z = GF(q, "z").gen()
        E = Elliptic([1, z, z + 1, 0, z**2 + 1])
        L = hw.lpolynomial(E)
        assert [hw.point_count(L, k) for k in (1, 3)] == [
            E.cardinality(extension_degree=k) for k in (1, 3)
        ]


def test_a_census():
    rng, field = random.Random(2), GF(9, "z")
    curves = [Hyperelliptic(squarefree(rng, field, 7)) for _ in range(6)]
    *found, error = hw.batch([*curves, x**5 + 1], return_errors=True)
    assert found == [C.Cartier_matrix() for C in curves] and isinstance(error, TypeError)
    assert hw.batch(curves, quantity="lpolynomials") == [hw.lpolynomial(C) for C in curves]


@pytest.mark.parametrize("m", [x**2 + 1, 3 * x**2 - x + 1, x**3 - x / 2 + 1, x**2 - x - 1])
def test_number_fields_are_looked_up_by_their_ideals(m):
    K = NumberField(m, "w")
    f = K["x"]([1, K.gen(), 0, 2, K.gen() + 1, 1])
    matrices, polynomials = (
        table(Hyperelliptic(f), 90, start=7) for table in (hw.hasse_witt_matrices, hw.lpolynomials)
    )
    assert len(matrices) > 10 and list(matrices) == list(polynomials)
    assert [P.norm() for P in matrices] == sorted(matrices.primes.tolist())
    for P, W in matrices.items():
        if P.smallest_integer() > 3:
            C = Hyperelliptic(f.map_coefficients(P.residue_field(), P.residue_field()))
            assert (
                C.Cartier_matrix() == W == hw.hasse_witt_matrix(f, P)
                and W.base_ring() is C.base_ring()
            )
            assert polynomials[P].list() == C.frobenius_polynomial().list()[::-1]
    assert pickle.loads(pickle.dumps(polynomials))[P] == polynomials[P]
    assert K.ideal(35) not in matrices and 11 not in matrices


def test_an_elliptic_curve_over_a_relative_field():
    K = NumberField(x**2 + 1, "i")
    L = K.extension(K["x"]([K.gen() - 3, 0, 1]), "s")
    E = Elliptic([1, L.gen(), 0, L(K.gen()), 2])
    traces = dict(hw.iterate(E, 150, "traces", start=20))
    assert len(traces) > 10 and traces == dict(hw.frobenius_traces(E, 150, start=20))
    assert all(a == E.reduction(P).trace_of_frobenius() for P, a in traces.items())


def test_what_is_left_out_or_refused(caplog):
    text = "x^3 + a*x + 1 over Q[a]/(a^2+25)"
    assert 5 not in hw.frobenius_traces(text, 30).primes and "above 5" in caplog.text
    with pytest.raises(ValueError, match="index"):
        hw.frobenius_trace(text, hw.Ideal(5, (0, 1)))
    with pytest.raises(ValueError, match="prime ideal"):
        hw.frobenius_trace(text, 13)
    for call in (hw.l_function, hw.trace_hash, lambda C: hw.euler_factors(C, 10)):
        with pytest.raises(NotImplementedError, match="rational field"):
            call(text)
    with pytest.raises(ValueError, match="must be over QQ"):
        hw.Curve(QQ["t"].fraction_field()["x"]([1, 1, 0, 1]))
    assert hw.sato_tate(text, 2000).primes > 200


def test_a_file_with_a_column_of_fields(tmp_path):
    path = tmp_path / "curves.csv"
    path.write_text("label,m,eqn\nfirst,a^2+1,x^3+a*x+1\n")
    want = [("first", hw.Curve("x^3+a*x+1 over Q[a]/(a^2+1)"))]
    assert hw.read_curves(path, field_column="m") == want
