"""The package as NumPy users see it."""

import doctest
import importlib
import os
import pickle
import pkgutil
import signal
import sys
import threading
from fractions import Fraction

import numpy as np
import pytest

import hassewitt as hw
from support import PAPER_CURVE, PAPER_MATRIX, ROOT, run

MODULES = ["hassewitt", *(m.name for m in pkgutil.iter_modules(hw.__path__, "hassewitt."))]


def test_docstrings():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(r.failed for r in results) == 0 and sum(r.attempted for r in results) > 20


def test_without_sage():
    script = f"""
import sys
sys.modules["sage"] = None
import doctest, hassewitt as hw
assert hw.hasse_witt_matrices({PAPER_CURVE}, 100)[97].tolist() == {PAPER_MATRIX}
assert type(hw.frobenius_trace("x^3-x", 5)) is int
assert hw.lpolynomial("x^3-x", 5).tolist() == [1, 2, 5]
assert not doctest.testmod(hw._compute).failed
"""
    run(sys.executable, "-c", script)


def test_the_checkout_does_not_shadow_sage():
    script = "import hassewitt as hw; print(hw.hasse_witt_matrix('x^5+1', 11).base_ring())"
    for folder in (ROOT, ROOT / "sage"):
        assert run(sys.executable, "-c", script, cwd=folder) == "Finite Field of size 11\n"


def test_forms_of_a_curve():
    forms = [([0, 1, 1], [1, 0, 0, 1]), ["x^2+x", "x^3+1"], ("x^2+x", np.array([1, 0, 0, 1]))]
    assert {hw.Curve(form) for form in forms} == {hw.Curve("y^2+(x^3+1)y=x^2+x")}
    assert hw.Curve([0, -1, 1, -10, -20]) == hw.Curve("[0,-1,1,-10,-20]")
    assert hw.Curve(([1, 2, 0, 0, 3], 0)) == hw.Curve("3x^4+2x+1")
    assert hw.Curve([Fraction(-1, 3), 3**40000, 0, 1]) == hw.Curve("x^3+3^40000*x-1/3")


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: hw.Curve("x^5"), ValueError, "singular"),
        (lambda: hw.Curve("x^5+1\0+x"), ValueError, "NUL"),
        (lambda: hw.Curve([1.5, 0, 0, 1]), TypeError, "1.5"),
        (lambda: hw.Curve(None), TypeError, "cannot read"),
        (lambda: hw.hasse_witt_matrix("x^5+1"), TypeError, "needs a prime"),
        (lambda: hw.hasse_witt_matrix("x^5+1", 5), ValueError, "bad prime"),
        (lambda: hw.hasse_witt_matrix("x^5+1", 91), ValueError, "not prime"),
        (lambda: hw.hasse_witt_matrix("x^5+1", 2**70), ValueError, "limit"),
        (lambda: hw.hasse_witt_matrices("x^5+1", -1), ValueError, "negative"),
        (lambda: hw.hasse_witt_matrices("x^5+1", 1e6), TypeError, "integer"),
        (lambda: hw.hasse_witt_matrices("x^5+1", 9, thread=1), TypeError, "thread"),
        (lambda: hw.hasse_witt_matrices("x^5+1", 9, algorithm="x"), ValueError, "one-product"),
        (lambda: hw.iterate("x^5+1", 9, max_memory="0M"), ValueError, "positive size"),
        (lambda: hw.iterate("x^5+1", 9, "zetas"), ValueError, "not one of matrices"),
        (lambda: hw.iterate("x^5+1", 2**34, max_memory="1G"), MemoryError, "needs at least"),
        (lambda: hw.lpolynomials("[x^51,1]", 9), ValueError, "prime 2"),
        (lambda: hw.frobenius_matrix("x^5+1", 7), ValueError, "needs a precision"),
        (lambda: hw.frobenius_matrix("x^5+1", 3, precision=2), ValueError, "at least 5"),
        (lambda: hw.point_count([1, 2, 4, 8]), ValueError, "2g"),
        (lambda: hw.batch(["x^5+1", "x^5"], 9), ValueError, "curve 1: .*singular"),
    ],
)
def test_errors(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


@pytest.mark.parametrize("quantity", ["matrices", "traces", "invariants", "lpolynomials"])
def test_tables_iterators_and_batches_agree(quantity):
    curves = ["x^7-x+1", "x^5", "x^3+2"]
    first, error, last = hw.batch(curves, 3000, quantity, start=9, return_errors=True)
    assert isinstance(error, ValueError) and len(last) == 426
    pairs = list(hw.iterate(curves[0], 3000, quantity, start=9))
    assert pairs == list(first.items()) and pickle.loads(pickle.dumps(first)) == first
    assert first != last and not first.array.flags.writeable
    assert all(key not in first for key in (7, 15, 3001, -1, 2**80, "11", 11.5))
    assert len(hw.batch(curves[:1], 1, quantity)[0]) == 0


def test_a_table_knows_its_size():
    from dask.sizeof import sizeof

    table = hw.hasse_witt_matrices("x^7-x+1", 10**4)
    assert 80 * len(table) < sizeof(table) < 81 * len(table)


def test_a_quantity_that_the_package_does_not_know_keeps_its_shape():
    block = np.array([5]), np.array([False]), np.array([[[1, 0], [-5, 2], [-1, -1], [0, -1]]])
    entry = hw._results.shaped(block, (2, 2))[0]
    want = [[1, 3 * 2**64 - 5], [-1, -(2**64)]]
    assert hw._results.value(hw.Curve("x^3+1"), "novel", 5, entry, False, None).tolist() == want


def test_files_and_text_over_a_prime_field(tmp_path):
    file = tmp_path / "curves.csv"
    file.write_text("label;first;second\na;x^5+1;x^3+2 over GF(7)\nb;x^5+2;x^2\n")
    assert hw.read_curves(file, "first") == [("a", hw.Curve("x^5+1")), ("b", hw.Curve("x^5+2"))]
    (_, reduced), (_, error) = hw.read_curves(file, 3, return_errors=True)
    assert hw.frobenius_trace(reduced) == -1 and "genus" in str(error)
    assert repr(pickle.loads(pickle.dumps(reduced))) == "Curve('[x^3+2]') over GF(7)"
    with pytest.raises(ValueError, match="line 3"):
        hw.read_curves(file, "second")
    with pytest.raises(ValueError, match="could each hold"):
        hw.read_curves(file)


@pytest.mark.parametrize(
    "call",
    [
        "hw.hasse_witt_matrices('x^7-x+1', 2**24, progress=started)",
        "hw.batch(['x^5-x+1'] * 9999, 2**13, progress=started)",
    ],
)
def test_python_exits_while_a_daemon_thread_computes(call):
    script = f"""
import sys, threading, time
sys.modules["sage"] = None
import hassewitt as hw
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)
slow, event = Slow(), threading.Event()
started = lambda done: done and event.set()
threading.Thread(target=lambda: {call}, daemon=True).start()
event.wait()
print("done")
"""
    assert run(sys.executable, "-c", script) == "done\n"


def test_pickles_of_version_0_1_open():
    curve, table, statistics = pickle.loads((ROOT / "tests/data/results-0.1.pickle").read_bytes())
    assert curve == table.curve == statistics.curve == hw.Curve("x^5-x+1")
    assert table == hw.lpolynomials(curve, 100) and table[7] == hw.lpolynomial(curve, 7)
    assert statistics.distributions[1].histogram.sum() == statistics.primes == len(table)


def test_progress(capsys):
    seen = []
    hw.frobenius_traces("x^7-x+1", 2**16, progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1
    hw.frobenius_traces("x^7-x+1", 99, progress=True)
    assert capsys.readouterr().err.endswith("100%\n")
    with pytest.raises(ZeroDivisionError):
        hw.batch(["x^5+1"], 2**22, progress=lambda done: 1 / 0)


def test_ctrl_c_from_a_thread_that_needs_the_gil():
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        hw.hasse_witt_matrix("x^7-x+1", 2**48 + 21, algorithm="direct")
    assert hw.frobenius_trace("x^7-x+1", 1009) == -39
