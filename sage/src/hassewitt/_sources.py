"""The equation in whatever the user has. Sage's classes are known by name, and not imported."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Union

import numpy as np

from ._fields import SageField, has_generator, of_sage

#: Text, one list of numbers, or the coefficients of f and h.
Source = Union[str, list[str], tuple[Sequence[str], Sequence[str]]]

#: An elliptic curve of PARI is a vector of this length that starts with its a-invariants.
_LENGTH_OF_ELLINIT = 16
#: Its numbers for some kinds of field.
_PARI_RATIONALS, _PARI_PRIME_FIELD, _PARI_FINITE_FIELD = 1, 3, 4


def _is_a(x: object, name: str) -> bool:
    """Whether it belongs to the class of Sage or PARI with this name."""
    return any(
        kind.__name__ == name and kind.__module__.startswith(("sage.", "cypari"))
        for kind in type(x).__mro__
    )


def _is_list(x: object) -> bool:
    return isinstance(x, (list, tuple, np.ndarray)) or _is_a(x, "FreeModuleElement")


def _is_text(x: object) -> bool:
    """Whether it is best read from what it prints."""
    return isinstance(x, str) or _is_a(x, "Expression") or _is_a(x, "Gen")


def _digits(n: int) -> str:
    """Python refuses to print a long integer itself."""
    return str(n) if n.bit_length() < 2000 else format(Decimal(n), "f")


def decimal(c: Any) -> str:
    """An exact rational number in decimal, however long."""
    if isinstance(c, str):
        return c
    if isinstance(c, int):
        return _digits(int(c))
    if hasattr(c, "parent") and _characteristic(c.parent()):
        raise ValueError("give a polynomial, not a list of coefficients, over a finite field")
    try:
        parts = [c.numerator, c.denominator]
        terms = [operator.index(part() if callable(part) else part) for part in parts]
    except (AttributeError, TypeError):
        raise TypeError(f"the coefficient {c!r} is not an integer or a fraction") from None
    return "/".join(map(_digits, terms[: 1 + (terms[1] != 1)]))


def _characteristic(ring: Any) -> int:
    """0 for ZZ and QQ, and p for GF(p)."""
    if type(ring).__name__.startswith(("IntegerRing_class", "RationalField")):
        return 0
    if ring.characteristic() and ring.is_field() and ring.order() == ring.characteristic():
        return int(ring.characteristic())
    raise ValueError(
        f"the curve must be over QQ, a number field or a finite field, not over {ring}"
    )


def _from_polynomials(f: Any, h: Any) -> tuple[Source, int]:
    ring = (f + h).parent()
    p, f, h = _characteristic(ring.base_ring()), ring(f), ring(h)
    if p > 2:
        f, h = f + h**2 / 4, ring(0)
    f, h = ([str(c) for c in part.list()] for part in (f, h))
    return (f, h), p


def _coefficients(part: Any) -> list[str]:
    if _is_a(part, "Polynomial"):
        if _characteristic(part.base_ring()):
            raise ValueError("over a finite field, f and h must both be polynomials")
        part = part.list()
    return [decimal(c) for c in (part if _is_list(part) else [part])]


def _from_pair(f: Any, h: Any) -> tuple[Source, int]:
    if _is_text(f) or _is_text(h):
        texts = (str(x) if _is_text(x) else f"[{','.join(_coefficients(x))}]" for x in (f, h))
        return f"[{','.join(texts)}]", 0
    if (_is_a(f, "Polynomial") or _is_a(h, "Polynomial")) and not (_is_list(f) or _is_list(h)):
        return _from_polynomials(f, h)
    return (_coefficients(f), _coefficients(h)), 0


def _letters(polynomial: Any) -> dict[str, str]:
    """Which of the variables of a polynomial become x, y and z.

    Of two variables, y is the one of lower degree. Three keep their order or their own names.
    """
    variables = polynomial.variables()
    if len(variables) == 2:
        variables = sorted(variables, key=polynomial.degree, reverse=True)
    names = [str(variable) for variable in variables]
    if len(names) > 3:
        raise ValueError(f"a curve has at most three variables, not {', '.join(names)}")
    are_own = {name.lower() for name in names} == set("xyz")
    return dict(zip(names, [name.lower() for name in names] if are_own else "xyz"))


def _from_equation(polynomial: Any) -> tuple[Source, int]:
    p, letters = _characteristic(polynomial.base_ring()), _letters(polynomial)
    return re.sub(r"[A-Za-z_]\w*", lambda name: letters[name[0]], str(polynomial)), p


def _holds_finite_field_element(x: Any) -> bool:
    if x.type() in ("t_POL", "t_VEC"):
        return any(map(_holds_finite_field_element, x.Vec()))
    return bool(x.type() == "t_FFELT")


def _from_ellinit(E: Any) -> str:
    """PARI numbers the kinds of field, and keeps the prime or a generator beside that number."""
    kind, domain = int(E[len(E) - 3][0]), E[len(E) - 2][0]
    if kind == _PARI_FINITE_FIELD and domain.getattr("f") == 1:
        return f"ellinit({E[:5]}, {domain.getattr('p')})"
    if kind not in (_PARI_RATIONALS, _PARI_PRIME_FIELD):
        raise TypeError("give a curve of PARI over another field than Q or F_p as text")
    return f"ellinit({E[:5]}, {domain if kind == _PARI_PRIME_FIELD else 1})"


def _from_pari(x: Any) -> tuple[Source, int]:
    kind = x.type()
    if kind == "t_VEC" and len(x) == _LENGTH_OF_ELLINIT and x[len(x) - 1].type() == "t_VEC":
        return _from_ellinit(x), 0
    if kind not in ("t_POL", "t_VEC"):
        raise TypeError(f"cannot read a curve from PARI's {kind}")
    if _holds_finite_field_element(x):
        raise TypeError("PARI prints no modulus for its finite fields; give the curve as text")
    return str(x), 0


def _ring_of(C: Any) -> Any:
    """The ring of the coefficients of one of Sage's objects, or of a list that holds some."""
    if isinstance(C, (list, tuple)):
        return next((ring for ring in map(_ring_of, C) if has_generator(ring)), None)
    if isinstance(C, str) or not hasattr(C, "base_ring") or _is_a(C, "Gen"):
        return None
    return C.parent() if hasattr(C, "parent") and has_generator(C.parent()) else C.base_ring()


def _text_over(field: SageField, C: Any) -> str:
    """The equation of a curve whose coefficients are in a field with a generator."""
    if _is_a(C, "Jacobian_generic"):
        return _text_over(field, C.curve())
    if hasattr(C, "hyperelliptic_polynomials"):
        return _text_over(field, C.hyperelliptic_polynomials())
    if _is_list(C):
        return f"[{','.join(_text_over(field, part) for part in C)}]"
    if _is_a(C, "Polynomial"):
        terms = [f"{field.element_text(c)}*x^{i}" for i, c in enumerate(C.list()) if c]
        return "+".join(terms) or "0"
    if _is_a(C, "AffinePlaneCurve") or _is_a(C, "ProjectivePlaneCurve"):
        return _text_over(field, C.defining_polynomial())
    if _is_a(C, "MPolynomial"):
        letters = _letters(C)
        names = [letters.get(str(variable), "1") for variable in C.parent().gens()]
        return "+".join(
            "*".join([field.element_text(c), *(f"{x}^{e}" for x, e in zip(names, exponents) if e)])
            for exponents, c in C.dict().items()
        )
    return field.element_text(C)


def _read(C: Any) -> tuple[Source, int]:
    if isinstance(C, str):
        return C, 0
    if hasattr(C, "a_invariants") and not _characteristic(C.base_ring()):
        return [str(a) for a in C.a_invariants()], 0
    if hasattr(C, "hyperelliptic_polynomials"):
        return _from_polynomials(*C.hyperelliptic_polynomials())
    if _is_a(C, "Polynomial"):
        return _from_polynomials(C, 0)
    if _is_list(C):
        return _from_pair(*C) if len(C) == 2 else (_coefficients(C), 0)
    if _is_a(C, "Gen"):
        return _from_pari(C)
    if _is_a(C, "Expression"):
        return str(C), 0
    if _is_a(C, "MPolynomial"):
        return _from_equation(C)
    if _is_a(C, "Jacobian_generic"):
        return _read(C.curve())
    if _is_a(C, "AffinePlaneCurve") or _is_a(C, "ProjectivePlaneCurve"):
        return _from_equation(C.defining_polynomial())
    raise TypeError(f"cannot read a curve from {C!r}")


def read(C: object) -> tuple[Source, int, SageField | None]:
    """The curve as text or coefficients, p if it is over GF(p) and they do not say so, and Sage's
    field if that has a generator."""
    try:
        ring = _ring_of(C)
        if has_generator(ring):
            field = of_sage(ring)
            return field.curve_text(_text_over(field, C)), 0, field
        return (*_read(C), None)
    except (AttributeError, ArithmeticError, NotImplementedError) as cause:
        raise TypeError(f"cannot read a curve from {C!r}: {cause}") from cause
