"""Sage's objects, whose modules are imported when a result first needs them."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import sys
import threading
from types import SimpleNamespace
from typing import Any

_CONSTRUCTORS = {
    "ZZ": "sage.rings.integer_ring",
    "GF": "sage.rings.finite_rings.finite_field_constructor",
    "MatrixSpace": "sage.matrix.matrix_space",
}
# Sage's modules must be entered through one of these, in its full or its modular form.
_ENTRIES = ("sage.all", "sage.all__sagemath_modules")


def on_main_thread(what: str) -> None:
    """Refuses some work on another thread, where PARI would crash."""
    if threading.current_thread() is not threading.main_thread():
        raise RuntimeError(
            f"Sage {what} only on the main thread; in another, pass as_numpy=True, "
            "or hand the table to the main thread and look up its results there"
        )


def _is_installed(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except (ImportError, ValueError):
        return False


@functools.cache
def constructors() -> SimpleNamespace | None:
    """ZZ, GF and MatrixSpace, or None without Sage."""
    for entry in filter(_is_installed, _ENTRIES):
        if entry not in sys.modules:
            # It sets signal handlers, and a failed import would spoil the next one.
            on_main_thread("can be imported")
        try:
            importlib.import_module(entry)
            modules = {name: importlib.import_module(path) for name, path in _CONSTRUCTORS.items()}
        except ImportError:
            continue
        return SimpleNamespace(**{name: getattr(module, name) for name, module in modules.items()})
    return None


def _sage() -> SimpleNamespace:
    sage = constructors()
    assert sage, "the caller has asked whether there is Sage"
    return sage


def _prime_field(p: int) -> Any:
    # It calls PARI, which crashes on any other thread.
    on_main_thread("makes finite fields")
    return _sage().GF(p)


@functools.cache
def _integer_polynomials() -> Any:
    return _sage().ZZ["T"]


def polynomial(coefficients: list[int], p: int = 0) -> Any:
    """A polynomial in T, over ZZ or GF(p)."""
    return (_prime_field(p)["T"] if p else _integer_polynomials())(coefficients)


def matrix(rows: list[list[int]], p: int) -> Any:
    """A square matrix over GF(p). Its class is called directly, which spares Sage's coercions."""
    field = _prime_field(p)
    space = _sage().MatrixSpace(field, len(rows))
    return space.element_class(space, [field(x) for row in rows for x in row], False, False)


def field_with_generator(p: int, modulus: str) -> Any:
    """F_p[a]/(m), or Q[a]/(m) if p is 0."""
    on_main_thread("makes fields")
    m = _sage().ZZ["a"](modulus)
    if p:
        return _sage().GF(p ** m.degree(), "a", modulus=m.change_ring(_sage().GF(p)))
    return importlib.import_module("sage.rings.number_field.number_field").NumberField(m, "a")


def matrix_in_powers(rows: list[list[int]], p: int, a: Any) -> Any:
    """A square matrix over the field of a, where sum c_i p^i stands for sum c_i a^i."""
    on_main_thread("makes matrices over finite fields")
    field = a.parent()

    def element(number: int) -> Any:
        return field(number % p) + a * element(number // p) if number else field(0)

    return _sage().MatrixSpace(field, len(rows))([element(x) for row in rows for x in row])


def p_adic_matrix(rows: list[list[int]], p: int, precision: int | None) -> Any:
    """A square matrix over Qp."""
    on_main_thread("makes p-adic fields")
    field = importlib.import_module("sage.rings.padics.factory").Qp(
        p, precision, print_mode="terse"
    )
    entries = [field(x).add_bigoh(precision) for row in rows for x in row]
    return _sage().MatrixSpace(field, len(rows))(entries)
