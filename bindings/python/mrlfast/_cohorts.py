"""Joins X, y and the other arrays of a call into one cohort."""

from typing import Any

import numpy as np
import pandas as pd

from . import _frames, _tables, _times
from ._engine import InputError, warn

# Each option that names a column, and the argument that may hold the column instead.
_ARGUMENTS = {"time": "y", "event": "y", "treatment": "treatment", "entry": "entry", "weights": "sample_weight"}

# Comparing this many rows first spares most columns a full comparison.
_FIRST_ROWS = 100


def join(frame: Any, y: Any, arrays: dict[str, Any], options: dict[str, Any], has_index: bool) -> tuple[Any, dict[str, Any]]:
    """The frame with a column for each role that came apart from it, and the options with those columns' names.

    ``arrays`` maps roles to values, to the name of a column, or to None. ``has_index`` says whether X's index is the caller's.
    """
    options = _with_names(options, arrays)
    given = {role: values for role, values in arrays.items() if values is not None and not isinstance(values, str)}
    if y is not None:
        from_y = _outcome(y, len(frame), options)
        for role in from_y.keys() & given.keys():
            raise InputError(f"Both y and {_ARGUMENTS[role]} hold the {role}. Give it once.")
        given = from_y | given

    columns = {role: _column(_ARGUMENTS[role], values, len(frame)) for role, values in given.items()}
    indexes = [(_ARGUMENTS[role], values.index) for role, values in given.items() if isinstance(values, (pd.Series, pd.DataFrame))]
    _compare_indexes([("X", frame.index), *indexes] if has_index else indexes)

    joined = frame.copy(deep=False)
    for role, column in columns.items():
        name = options[role] = options.get(role) or role
        if name in joined.columns:
            raise InputError(f"X has a column '{name}', and {_ARGUMENTS[role]} holds the {role} too. Leave out one of them.")
        if role in ("time", "event", "treatment"):
            _refuse_copies(frame, role, column, options)
        joined[name] = column.array
    return joined, options


def of_file(y: Any, arrays: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """The options for a cohort in a file, to which no array can be joined."""
    if y is not None or not all(values is None or isinstance(values, str) for values in arrays.values()):
        raise InputError("X is a path, so its file must hold every column. Name them, or read the file into a frame.")
    return _with_names(options, arrays)


def for_score(frame: Any, options: dict[str, Any]) -> dict[str, Any]:
    """The options for a held-out cohort. As in scikit-learn, one that comes without sample_weight is unweighted."""
    for role in "treatment", "entry":
        name = options.get(role, "treatment" if role == "treatment" else None)
        if name is not None and _tables.find(frame, name) is None:
            raise InputError(
                f"score needs the {role}, and X has no column '{name}'. Pass {role}=, or keep it as a column of X or y: "
                "without metadata routing, scikit-learn gives a fit's further arrays to fit alone."
            )
    if options.get("weights") == "weights" and _tables.find(frame, "weights") is None:
        return options | {"weights": None}
    return options


def named_unit(options: dict[str, Any]) -> str | None:
    """The unit in which the engine will count the times, if the options alone settle it."""
    if options.get("unit") is not None:
        return str(options["unit"]).lower()
    return "days" if isinstance(options.get("origin"), _times.DATES) else None


def unit(frame: Any, options: dict[str, Any]) -> str | None:
    """The same, if the options or the columns' types settle it."""
    if named_unit(options):
        return named_unit(options)
    columns = {role: _tables.find(frame, options.get(role)) for role in ("time", "entry", "origin")}
    kinds = {role: _times.kind_of(column) for role, column in columns.items() if column is not None}
    for typed, bare in ("time", "entry"), ("entry", "time"):
        if kinds.get(typed) == "durations" and bare in kinds and columns[bare].dtype.kind in "iuf" and columns[bare].any():
            warn(f"The {typed} is a duration and the {bare} is a plain number, which is taken as days. Name its unit with unit.")
    return "days" if any(kinds.values()) else None


def _with_names(options: dict[str, Any], arrays: dict[str, Any]) -> dict[str, Any]:
    return options | {role: name for role, name in arrays.items() if isinstance(name, str)}


def _column(argument: str, values: Any, rows: int) -> Any:
    if getattr(values, "ndim", 1) == 2 and values.shape[1] == 1:
        values = _frames.as_pandas(values).iloc[:, 0]
    if not pd.api.types.is_list_like(values) or getattr(values, "ndim", 1) != 1 or len(values) != rows:
        raise InputError(f"{argument} must have one value for each of the {rows} rows of X.")
    return pd.Series(_times.for_pandas(values))


def _outcome(y: Any, rows: int, options: dict[str, Any]) -> dict[str, Any]:
    """The time and the event in y, and any further column that is named for another role."""
    labelled = _columns_of(y, rows)
    has_more = len(labelled) > 2
    found = {}
    for role in _ARGUMENTS:
        place = next((k for k, (label, _) in enumerate(labelled) if label == (options.get(role) or role)), None)
        if place is not None and (role in ("time", "event") or has_more):
            found[role] = labelled.pop(place)[1]

    lacking = [role for role in ("time", "event") if role not in found]
    rest = [values for _, values in labelled]
    if len(rest) != len(lacking):
        raise InputError("y must have two columns, the time and the event. Any other must have the name in treatment, entry or weights.")
    if len(rest) == 2 and _likeness_to_event(rest[0], rows) > _likeness_to_event(rest[1], rows):
        rest.reverse()
    return dict(zip(lacking, rest)) | found


def _columns_of(y: Any, rows: int) -> list[tuple[Any, Any]]:
    """Each column's label and values. The values are a series only if the caller gave them an index."""
    is_pair = isinstance(y, (tuple, list)) and len(y) == 2 and (isinstance(y, tuple) or rows != 2)
    if is_pair:
        return [(None, values) for values in y]
    if isinstance(y, dict):
        return list(y.items())
    if isinstance(y, pd.Series) and len(y) and isinstance(y.iloc[0], (tuple, np.void)):
        y = pd.DataFrame([tuple(record) for record in y], y.index)
    return [(label, column if isinstance(y, pd.DataFrame) else column.array) for label, column in _frames.as_pandas(y).items()]


def _likeness_to_event(values: Any, rows: int) -> int:
    """Ranks the two columns of y. Booleans are the event, and so are zeros and ones beside other numbers."""
    column = _column("y", values, rows)
    if _times.kind_of(column):
        return -1
    if pd.api.types.infer_dtype(column, skipna=True) == "boolean":
        return 2
    return int(column.dropna().isin([0, 1]).all())


def _compare_indexes(indexes: list[tuple[str, Any]]) -> None:
    """Rows are joined by position. That is refused where joining them by label is possible too, and would differ."""
    differing: dict[str, str] = {}
    for place, (name, index) in enumerate(indexes):
        for earlier, other in indexes[:place]:
            if index.equals(other):
                continue
            if index.nlevels == other.nlevels and index.isin(other).all() and other.isin(index).all():
                raise InputError(
                    f"The indexes of {earlier} and {name} have the same labels in different orders, so their rows may not match. "
                    "Reorder one with .loc to match by label, or pass .to_numpy() to match by position."
                )
            differing.setdefault(name, earlier)
    for name, earlier in differing.items():
        warn(
            f"The indexes of {earlier} and {name} differ, and their rows are matched by position. "
            "Give them one index, or pass .to_numpy() if the order is right."
        )


def _refuse_copies(frame: Any, role: str, column: Any, options: dict[str, Any]) -> None:
    """The engine looks for the outcome in any coding, but only among the default covariates of a large enough cohort."""
    chosen = _tables.folded_set(options.get("covariates")) | _tables.folded_set(options.get("modifiers"))
    others = _tables.folded_set([options.get(name) for name in (*_ARGUMENTS, "id", "cluster") if options.get(name)])
    others |= _tables.folded_set(options.get("exclude"))
    for name, own in frame.items():
        is_covariate = _tables.folded(name) in chosen or (options.get("covariates") is None and _tables.folded(name) not in others)
        if is_covariate and _same(own.iloc[:_FIRST_ROWS], column.iloc[:_FIRST_ROWS]) and _same(own, column) and column.nunique() > 1:
            raise InputError(
                f"Column '{name}' of X is the {role} in {_ARGUMENTS[role]} again, and adjusting for it would hide the effect. "
                f"Drop it from X, or leave it out of the covariates, as with exclude=[{name!r}]."
            )


def _same(first: Any, second: Any) -> bool:
    """Whether the values are equal in every row, whatever their types."""
    known = first.notna().to_numpy()
    if not np.array_equal(known, second.notna().to_numpy()):
        return False
    return bool((first.to_numpy(object)[known] == second.to_numpy(object)[known]).all())
