"""From frames and arrays to the engine's tables."""

import ctypes
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from ._engine import InputError, call, handle


def as_frame(data: Any) -> Any:
    """A frame with text for names. A plain array's columns are x0, x1 and so on."""
    frame = pd.DataFrame(data)
    numbered = isinstance(frame.columns, pd.RangeIndex)
    return frame.set_axis([f"x{name}" if numbered else str(name) for name in frame.columns], axis=1, copy=False)


def with_columns(frame: Any, columns: dict[str, Any]) -> Any:
    """The frame with more columns, matched by position."""
    joined = frame.copy(deep=False)
    for name, values in columns.items():
        if name in frame.columns or len(values) != len(frame):
            raise InputError(f"'{name}' must have one value for each of the {len(frame)} rows, and must not be a column of X too.")
        joined[name] = pd.Series(values).array
    return joined


def emptied(frame: Any, names: str | Sequence[str] | None) -> Any:
    """The frame with nothing in these columns, so that they may be of a type that the engine cannot take."""
    unused = {_folded(name) for name in ([names] if isinstance(names, str) else [] if names is None else names)}
    folded = [_folded(name) for name in frame.columns]
    empty = {name: np.nan for name, own in zip(frame.columns, folded) if own in unused and folded.count(own) == 1}
    return frame.assign(**empty) if empty else frame


def _folded(name: str) -> str:
    """A name as the engine matches it: without regard to letter case, kinds of space or separate accents."""
    visible = "".join(letter for letter in name if unicodedata.category(letter) != "Cf")
    return unicodedata.normalize("NFKC", visible).strip().lower()


def for_prediction(frame: Any, needed: set[str], optional: dict[str, bool]) -> Any:
    """The columns with these names. ``optional`` says of each of its own whether it goes as text, like a category."""
    needed = {_folded(name) for name in needed}
    optional = {_folded(name): is_category for name, is_category in optional.items()}
    columns = []
    for name, column in frame.items():
        if _folded(name) in needed:
            columns.append(column)
        elif _folded(name) in optional:
            columns.append(_unmixed(column, optional[_folded(name)]))
    return pd.concat([column.reset_index(drop=True) for column in columns], axis=1) if columns else frame.iloc[:, :0]


def _unmixed(column: Any, is_category: bool) -> Any:
    """A column of one type, so that a stray value costs only its own row's risks and is no error."""
    if pd.api.types.infer_dtype(column, skipna=True) not in ("mixed", "mixed-integer"):
        return column
    return column.map(str, na_action="ignore") if is_category else pd.to_numeric(column, errors="coerce")


def outcome_columns(y: Any) -> tuple[Any, Any]:
    """The times and the events, from two columns in that order, a pair of arrays, or scikit-survival's records."""
    if isinstance(y, np.ndarray) and y.dtype.names is not None and len(y.dtype.names) == 2:
        first, second = (y[name] for name in y.dtype.names)
        return (second, first) if first.dtype == bool else (first, second)
    if isinstance(y, tuple) and len(y) == 2:
        return y[0], y[1]
    frame = pd.DataFrame(y)
    if frame.shape[1] != 2:
        raise InputError("y must have two columns: the time, and then the event.")
    return frame.iloc[:, 0], frame.iloc[:, 1]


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
            elif kind.startswith("mixed"):
                row = next((k for k, value in enumerate(column) if isinstance(value, str)), 0)
                raise InputError(f"Column '{name}' mixes numbers and text, such as {column.iloc[row]!r} on row {row + 1}. Convert it.")
            else:
                codes, levels = pd.factorize(column)
                alive.append(codes.astype(np.int32))
                labels = (ctypes.c_char_p * len(levels))(*(str(level).encode() for level in levels))
                call("table_add_factor", made, name, ctypes.c_void_p(alive[-1].ctypes.data), len(column), labels, len(levels), 0)
        yield made
