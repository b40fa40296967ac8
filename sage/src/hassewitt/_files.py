"""Files of curves, read as the command line reads them."""

from __future__ import annotations

import logging
import os
from pathlib import Path
from typing import Any

from . import _core
from ._curve import Curve


def read_curves(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    field_column: str | int | None = None,
    return_errors: bool = False,
) -> list[tuple[str, Any]]:
    """The pairs (label, ``Curve``) of a file: a list, a table, or a download from the LMFDB.

    ``column`` is the header or the number, from 1, of the column with the curves. It is needed
    only where several columns could hold them. An entry with no label has its line's number.
    ``field_column`` names one with the polynomial of each curve's number field.
    With ``return_errors``, an entry that is no curve has its exception in place of one.
    If the reader chooses a column or skips text, the logger ``hassewitt`` says so.
    """
    pairs = []
    name, field = (None if x is None else str(x) for x in (column, field_column))
    entries, note = _core.read_list(Path(path).read_bytes(), name, field)
    if note:
        logging.getLogger("hassewitt").warning("%s: %s", path, note)
    for line, label, outcome in entries:
        if isinstance(outcome, Exception) and not return_errors:
            raise type(outcome)(f"{path}, line {line}: {outcome}")
        pairs.append((label, Curve(outcome) if isinstance(outcome, str) else outcome))
    return pairs
