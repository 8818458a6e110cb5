"""From Python's values to the engine's options."""

import datetime
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._engine import InputError

_DAYS_IN_UNIT = {"days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}


def plain(value: Any) -> Any:
    """What JSON can hold in place of a date, an array or another collection."""
    if isinstance(value, (datetime.date, np.datetime64)):
        return str(pd.Timestamp(value))
    if isinstance(value, (datetime.timedelta, np.timedelta64)):
        raise InputError("An option's time is a number, in the unit of the times. Convert it.")
    return value.tolist() if hasattr(value, "tolist") else list(value)


def missing_codes(na: Any) -> Any:
    """A mapping of columns to their codes becomes the engine's list of column=code."""
    if not isinstance(na, Mapping):
        return na
    return [f"{column}={code}" for column, codes in na.items() for code in np.array(codes, object).reshape(-1).tolist() or [""]] or None


def times(given: Any, unit: str | None) -> Any:
    """An array of numbers, with any durations in the model's unit."""
    values = np.array([] if given is None else given).reshape(-1)
    kind = pd.api.types.infer_dtype(values)
    if kind.startswith("date") or (kind.startswith("timedelta") and unit is None):
        raise InputError("times are counted from time zero. Give numbers, or durations if the model has a unit.")
    if unit is not None and kind.startswith("timedelta"):
        values = pd.to_timedelta(values) / pd.Timedelta(days=_DAYS_IN_UNIT[unit])
    return np.array(values, np.float64)
