"""Keywords and bounds, checked and turned into what the C ABI takes."""

from __future__ import annotations

import operator
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, SupportsIndex, TypedDict, cast

from . import _core


class Options(TypedDict, total=False):
    """The keywords that every computation takes."""

    threads: SupportsIndex | None
    algorithm: str
    max_memory: SupportsIndex | str | None
    progress: bool | Callable[[float], object] | None
    scratch: str | os.PathLike[str] | None
    as_numpy: bool
    precision: SupportsIndex | None
    all_primes: bool
    euler_factors: Mapping[int, Iterable[SupportsIndex]] | None


def word(value: SupportsIndex, name: str, bits: int = 64) -> int:
    """A whole number that fits an unsigned C integer."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not 0 <= number < 1 << bits:
        raise ValueError(f"{name} is negative" if number < 0 else f"{name} passes the limit")
    return number


def _algorithm(name: str) -> int:
    names = _core.algorithms()
    if name not in names:
        raise ValueError(f"{name!r} is not one of {', '.join(names)}")
    return names.index(name)


def _bytes(size: SupportsIndex | str | None) -> int:
    if isinstance(size, str):
        return _core.size(size) if size else 0
    return word(size or 0, "max_memory")


def _progress_line() -> Callable[[float], None]:
    shown = -1

    def show(done: float) -> None:
        nonlocal shown
        if int(100 * done) > shown:
            shown = int(100 * done)
            print(f"\r{shown:3}%", end="\n" if done == 1 else "", file=sys.stderr, flush=True)

    return show


_DEFAULTS = _core.Settings(0, 0, 0, None, None)


def settings(options: Options) -> _core.Settings:
    """The library's form of the keywords."""
    if not options:
        return _DEFAULTS
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    progress, scratch = options.get("progress"), options.get("scratch")
    return _core.Settings(
        word(options.get("threads") or 0, "threads", 32),
        _algorithm(options.get("algorithm", "auto")),
        _bytes(options.get("max_memory")),
        _progress_line() if progress is True else progress or None,
        None if scratch is None else os.fsencode(scratch),
    )


def plain(options: Options) -> Options:
    """The keywords as Python's own types, for a process that may have no Sage."""
    settings(options)
    simple: dict[str, Any] = {}
    for name, value in dict[str, Any](options).items():
        if name == "euler_factors" and value:
            value = {word(p, "a prime"): [*map(operator.index, c)] for p, c in value.items()}
        elif name in ("as_numpy", "all_primes"):
            value = bool(value)
        elif hasattr(value, "__index__") and name != "progress":
            value = operator.index(value)
        elif isinstance(value, os.PathLike):
            value = os.fspath(value)
        simple[name] = value
    return cast(Options, simple)


def given_factors(options: Options) -> dict[int, list[str]]:
    """c1, c2, ... of each Euler factor among the keywords."""
    factors = {}
    for p, factor in (options.get("euler_factors") or {}).items():
        coefficients = [str(operator.index(c)) for c in factor]
        if coefficients[:1] != ["1"]:
            raise ValueError(f"the Euler factor at {p} must start with its constant term, 1")
        factors[word(p, "a prime")] = coefficients[1:]
    return factors


def described(name: str, options: Options) -> _core.Quantity:
    """The library's form of a quantity, with the keywords that are its parameters."""
    precision = options.get("precision")
    quantity = _core.Quantity(name, None if precision is None else word(precision, "precision", 32))
    if options.get("all_primes"):
        quantity.take_all_primes()
    for p, coefficients in given_factors(options).items():
        quantity.give_euler_factor(p, coefficients)
    return quantity
