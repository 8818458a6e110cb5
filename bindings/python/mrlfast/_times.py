"""Dates and durations, from each of the types that Python, NumPy and pandas have for them."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from ._engine import InputError

DATES = (datetime.date, np.datetime64, pd.Period)
DURATIONS = (datetime.timedelta, np.timedelta64)

# The engine's units. NumPy's own months and years are a little shorter, so that twelve of them would miss a year.
_DAYS_IN_UNIT = {"days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
_CALENDAR_UNITS = {"M": "months", "Y": "years"}


def _timedeltas(values: Any) -> Any:
    """NumPy's durations, one or an array, in a unit that pandas takes."""
    unit, count = np.datetime_data(values.dtype)
    if unit == "generic" and not np.isnat(values).all():
        raise InputError("A timedelta64 has no unit. Give it one, as in np.timedelta64(30, 'D').")
    if unit in _CALENDAR_UNITS:
        days = values / np.timedelta64(1, unit) * _DAYS_IN_UNIT[_CALENDAR_UNITS[unit]]
        return pd.to_timedelta(days, unit="D")
    return pd.to_timedelta(values.astype(f"timedelta64[{unit}]") if count > 1 else values)


def standard(value: Any) -> Any:
    """A date as a Timestamp, a period as its start and a duration as a Timedelta. Anything else stays as it is."""
    if isinstance(value, pd.Period):
        return value.start_time
    if isinstance(value, np.datetime64):
        return pd.Timestamp(value)
    if isinstance(value, np.timedelta64):
        return _timedeltas(value)
    return pd.Timedelta(value) if isinstance(value, datetime.timedelta) else value


def for_pandas(values: Any) -> Any:
    """A column's values, with any of NumPy's durations converted before pandas can refuse or misread their unit."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "m" and values.ndim == 1:
        return _timedeltas(values)
    if isinstance(values, (list, tuple)) and any(isinstance(value, np.timedelta64) for value in values):
        return [standard(value) for value in values]
    return values


def kind_of(column: Any) -> str | None:
    """Either "dates" or "durations", if the column's values are all of that kind."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return kind_of(column.cat.categories.to_series())
    if column.dtype != object:
        return "dates" if isinstance(column.dtype, pd.PeriodDtype) else {"M": "dates", "m": "durations"}.get(column.dtype.kind)
    values = column.dropna()
    for kind, types in ("dates", DATES), ("durations", DURATIONS):
        if len(values) and all(isinstance(value, types) for value in values):
            return kind
    return None


def items(given: Any) -> list[Any]:
    """One value or a collection of them as a flat list, in which each keeps its own type and unit."""
    if isinstance(given, np.ndarray):
        return list(given.reshape(-1))
    if isinstance(given, pd.DataFrame):
        return items(given.to_numpy())
    return [item for part in given for item in items(part)] if pd.api.types.is_list_like(given) else [given]


def numbers(name: str, given: Any, unit: str | None) -> list[float]:
    """The times of the argument ``name`` in the unit of the cohort's times, which is None if they have none."""
    return [_number(name, standard(item), unit) for item in items(given)]


def _number(name: str, value: Any, unit: str | None) -> float:
    if pd.isna(value):
        raise InputError(f"{name} has a missing value. Give a number or a timedelta.")
    if isinstance(value, DATES):
        raise InputError(f"{name} is counted from time zero, so it cannot be the date {value}. Give a number or a timedelta.")
    if isinstance(value, pd.Timedelta):
        if unit not in _DAYS_IN_UNIT:
            raise InputError(
                f"{name} has a duration, but the unit of the cohort's times is not known. "
                'Give a number, or fit with unit="days", "weeks", "months" or "years".'
            )
        return float(value / pd.Timedelta(days=_DAYS_IN_UNIT[unit]))
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"{name} takes numbers or timedeltas, not {value!r}.") from None
