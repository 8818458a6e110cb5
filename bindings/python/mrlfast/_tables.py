"""From frames to the engine's tables."""

import ctypes
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from . import _times
from ._engine import InputError, call, handle


def emptied(frame: Any, names: str | Sequence[str] | None) -> Any:
    """The frame with nothing in these columns, so that they may be of a type that the engine cannot take."""
    unused = folded_set(names)
    keys = [folded(name) for name in frame.columns]
    empty = {name: np.nan for name, key in zip(frame.columns, keys) if key in unused and keys.count(key) == 1}
    return frame.assign(**empty) if empty else frame


def folded(name: str) -> str:
    """A name as the engine matches it: without regard to letter case, kinds of space or separate accents."""
    visible = "".join(letter for letter in name if unicodedata.category(letter) != "Cf")
    return unicodedata.normalize("NFKC", visible).strip().lower()


def folded_set(names: Any) -> set[str]:
    """The same for one name, several or None."""
    return set() if names is None else {folded(str(name)) for name in _times.items(names)}


def find(frame: Any, name: Any) -> Any:
    """The column that the engine takes for this name, or None."""
    if not isinstance(name, str):
        return None
    places = [k for k, own in enumerate(frame.columns) if own == name]
    places = places or [k for k, own in enumerate(frame.columns) if folded(own) == folded(name)]
    return frame.iloc[:, places[0]] if places else None


def for_prediction(frame: Any, needed: set[str], optional: dict[str, bool]) -> Any:
    """The columns with these names. ``optional`` says of each of its own whether it goes as text, like a category."""
    needed = {folded(name) for name in needed}
    optional = {folded(name): is_category for name, is_category in optional.items()}
    columns = []
    for name, column in frame.items():
        if folded(name) in needed:
            columns.append(column)
        elif folded(name) in optional:
            columns.append(_unmixed(column, optional[folded(name)]))
    return pd.concat([column.reset_index(drop=True) for column in columns], axis=1) if columns else frame.iloc[:, :0]


def _unmixed(column: Any, is_category: bool) -> Any:
    """A column of one type, so that a stray value costs only its own row's risks and is no error."""
    if pd.api.types.infer_dtype(column, skipna=True) not in ("mixed", "mixed-integer") or _times.kind_of(column):
        return column
    return column.map(_text, na_action="ignore") if is_category else pd.to_numeric(column, errors="coerce")


def _text(value: Any) -> str:
    return str(_times.standard(value))


@contextmanager
def table(frame: Any) -> Iterator[int]:
    """A table that reads the frame's columns of doubles in place. Text and categories are factors.

    Dates and durations go as their text too, in which the engine knows them for what they are.
    """
    alive: list[Any] = []
    with handle("table_create") as made:
        # The unnamed column gives the table its rows when there is no other.
        for name, column in frame.items() if frame.shape[1] else [("", pd.Series(np.zeros(len(frame))))]:
            categorical = isinstance(column.dtype, pd.CategoricalDtype)
            kind = "categorical" if categorical else pd.api.types.infer_dtype(column, skipna=True)
            if kind in ("floating", "integer", "boolean", "mixed-integer-float", "decimal", "empty"):
                plain = isinstance(column.dtype, np.dtype) and column.dtype != object
                alive.append(np.ascontiguousarray(column if plain else column.astype(object).where(column.notna(), np.nan), np.float64))
                call("table_add_numbers", made, name, ctypes.c_void_p(alive[-1].ctypes.data), len(column))
            elif kind.startswith("mixed") and not _times.kind_of(column):
                row = next((k for k, value in enumerate(column) if isinstance(value, str)), 0)
                raise InputError(f"Column '{name}' mixes numbers and text, such as {column.iloc[row]!r} on row {row + 1}. Convert it.")
            else:
                codes, levels = pd.factorize(column)
                alive.append(codes.astype(np.int32))
                labels = (ctypes.c_char_p * len(levels))(*(_text(level).encode() for level in levels))
                call("table_add_factor", made, name, ctypes.c_void_p(alive[-1].ctypes.data), len(column), labels, len(levels), 0)
        yield made
