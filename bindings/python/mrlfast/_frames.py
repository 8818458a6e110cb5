"""From whatever a caller gives as X to a frame with the columns that a model expects."""

import dataclasses
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _times
from ._engine import InputError, warn

_NUMBERED = re.compile(r"x(0|[1-9][0-9]*)")
_ROLES = ("time", "event", "treatment", "entry", "origin", "weights", "id", "cluster")


def is_path(data: Any) -> bool:
    return isinstance(data, (str, os.PathLike))


def has_index(data: Any) -> bool:
    """Whether the labels of the rows are the caller's own."""
    columns = data.values() if isinstance(data, Mapping) else [data]
    return any(isinstance(column, (pd.DataFrame, pd.Series)) for column in columns)


def as_pandas(data: Any) -> Any:
    """A frame under the data's own labels. A plain array's columns are a RangeIndex."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, np.ndarray) and data.dtype.names is not None:
        data = {name: data[name] for name in data.dtype.names}
    elif isinstance(data, np.ndarray) and data.dtype.kind == "m" and data.ndim == 2:
        return pd.concat([pd.Series(_times.for_pandas(column)) for column in data.T], axis=1, ignore_index=True)
    elif hasattr(data, "to_pandas"):
        data = data.to_pandas()
    elif hasattr(data, "toarray"):
        data = data.toarray()

    if isinstance(data, Mapping):
        is_one_row = bool(data) and not any(map(pd.api.types.is_list_like, data.values()))
        data = {name: _times.for_pandas([values] if is_one_row else values) for name, values in data.items()}
    try:
        return pd.DataFrame(_times.for_pandas(data))
    except ValueError as error:
        raise InputError(f"The data must be a frame, or an array with a row for each subject: {error}") from error


def is_array(frame: Any) -> bool:
    """Whether the columns have no labels but their places."""
    return isinstance(frame.columns, pd.RangeIndex) and frame.columns.equals(pd.RangeIndex(frame.shape[1])) and frame.shape[1] > 0


def named(frame: Any, names: list[str] | None = None) -> Any:
    """The frame with text for names. A plain array's columns are x0, x1 and so on."""
    numbered = isinstance(frame.columns, pd.RangeIndex)
    renamed = frame.copy(deep=False)
    renamed.columns = pd.Index(names or [f"x{name}" if numbered else str(name) for name in frame.columns], dtype=object)
    return renamed


@dataclasses.dataclass(frozen=True)
class Features:
    """What is known of the columns of a fit's X."""

    names: list[str]
    from_array: bool

    # False for a model from a file, which names only the columns that the fit used or spoke of.
    is_whole: bool = True

    @classmethod
    def of_frame(cls, frame: Any) -> "Features":
        return cls(list(named(frame).columns), is_array(frame))

    @classmethod
    def of_model(cls, summary: dict[str, Any], options: dict[str, Any]) -> "Features":
        """From a model alone. Unless the fit named its covariates, an array's every column has left a trace."""
        covariates = [covariate["name"] for covariate in summary["covariates"] if "missing_of" not in covariate]
        if not covariates or not all(map(_NUMBERED.fullmatch, covariates)):
            return cls(covariates, from_array=False, is_whole=False)
        left_out = [name for notice in summary["notices"] for name in re.findall(r"'(x[0-9]+)'", notice)]
        spoken_of = [*covariates, *left_out, *options.get("exclude", []), *(options.get(role, "") for role in _ROLES)]
        places = {int(name[1:]) for name in spoken_of if _NUMBERED.fullmatch(name)}
        is_whole = "covariates" not in options
        if is_whole and len(places) <= max(places):
            # A column is unaccounted for, so these are a frame's own names, such as x1 to x5.
            return cls(covariates, from_array=False, is_whole=False)
        return cls([f"x{place}" for place in range(max(places) + 1)], from_array=True, is_whole=is_whole)

    def frame(self, X: Any, covariates: list[str]) -> Any:
        """X under the fit's names. A series that is labelled by those names is one row."""
        if isinstance(X, pd.Series) and X.name not in self.names and X.index.isin(self.names).any():
            X = pd.DataFrame({name: [value] for name, value in X.items()}, index=[0 if X.name is None else X.name])
        frame = as_pandas(X)
        return named(frame, self._names_by_place(frame.shape[1], covariates) if is_array(frame) else None)

    def _names_by_place(self, width: int, covariates: list[str]) -> list[str]:
        numbered = [f"x{place}" for place in range(width)]
        if self.names == numbered or (not self.from_array and sorted(covariates) == sorted(numbered)) or not self.names:
            return numbered
        if self.from_array and not self.is_whole and width > len(self.names):
            warn(f"X has {width} columns, and the model's file knows of only {len(self.names)}. Check that X is laid out as in the fit.")
            return numbered
        if not self.from_array and not self.is_whole:
            raise InputError(f"X is an array, but the model was fitted on named columns. Give a frame with {', '.join(self.names)}.")
        if width != len(self.names):
            hint = " One subject is a row, as from X.reshape(1, -1)." if width == 1 else ""
            raise InputError(
                f"X has {width} {'column' if width == 1 else 'columns'}, but the model was fitted on {len(self.names)}. "
                f"Give the same columns in the same order, or a frame that names them.{hint}"
            )
        warn(f"X is an array, so its columns are taken to be those of the fit, in order: {', '.join(self.names)}.")
        return self.names
