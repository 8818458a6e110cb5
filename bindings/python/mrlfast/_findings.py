"""From the summary's lists of records to frames, with one number in each cell."""

from typing import Any

import pandas as pd

# Each column's name, and the keys that lead to its value in a record.
Columns = dict[str, tuple[str, ...]]

_TYPES = {"modifier": object, "label": object, "control_subjects": "int64", "treated_subjects": "int64"}


def _plain(*names: str) -> Columns:
    return {name: (name,) for name in names}


def _ends(*names: str) -> Columns:
    return {f"{name}_{end}": (name, end) for name in names for end in ("lower", "upper")}


def _estimates(*names: str) -> Columns:
    columns: Columns = {}
    for name in names:
        columns |= {name: (name, "value")} | _ends(name)
    return columns


_PART = _plain("label", "control_subjects", "treated_subjects", "risk_control", "risk_treated") | _estimates("risk_difference")

EFFECTS = (
    _plain("time")
    | _estimates("risk_control", "risk_treated", "risk_difference", "risk_ratio", "rmst_difference", "number_needed_to_treat")
    | _ends("risk_control_band", "risk_treated_band", "risk_difference_band")
)
SUBGROUPS = _plain("modifier") | _PART
FIFTHS = _PART | _plain("predicted_risk_difference")
CURVE = _plain("share") | _estimates("gain")


def _cell(record: Any, keys: tuple[str, ...]) -> Any:
    for key in keys:
        record = None if record is None else record.get(key)
    return record


def frame(records: list[dict[str, Any]] | None, columns: Columns) -> Any:
    """A row for each record. The columns and their types are the same without any, and a null number is NaN."""
    return pd.DataFrame({
        name: pd.Series([_cell(record, keys) for record in records or []], dtype=_TYPES.get(name, "float64"))
        for name, keys in columns.items()
    })
