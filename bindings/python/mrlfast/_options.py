"""From Python's values to the engine's options, and back from a model's record of them."""

import json
import numbers
import os
import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _times
from ._engine import InputError

_TIMES = ("at", "start", "horizon")
_SWITCHES = ("dose", "constant_in_time", "exact", "no_spool")
_NUMBERS = ("start", "horizon", "level", "penalty", "max_coefficients", "nuisance_sample", "selection_sample", "folds", "seed")
_LISTS_OF_NUMBERS = ("at", "doses", "df")
_LISTS_OF_WORDS = ("censored", "competing", "covariates", "exclude", "modifiers", "factors", "na")


def path(given: Any) -> str:
    """A path of any type as text, with a leading ~ expanded as pandas does."""
    return os.path.expanduser(os.fsdecode(given))


def for_engine(parameters: dict[str, Any], unit: str | None) -> dict[str, Any]:
    """The parameters that are set, as JSON can hold them, with any durations in the unit of the cohort's times."""
    options = {}
    for name, value in parameters.items():
        if value is not None and name in _TIMES:
            times = _times.numbers(name, value, unit)
            value = times[0] if len(times) == 1 else times
        elif name == "na":
            value = _missing_codes(value)
        if value is not None:
            options[name] = _plain(name, value)
    return options


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return path(value)
    if isinstance(value, Mapping):
        raise InputError(f"{name} cannot be a dictionary. See help(MartingaleRLearner).")
    if pd.api.types.is_list_like(value):
        return [_plain(name, item) for item in _times.items(value)]
    if isinstance(value, _times.DATES + _times.DURATIONS):
        return str(pd.Timestamp(_times.standard(value)) if isinstance(value, _times.DATES) else _times.standard(value))
    value = value.item() if isinstance(value, (np.generic, np.ndarray)) else value
    if isinstance(value, (str, int)) or (isinstance(value, float) and np.isfinite(value)):
        return value
    raise InputError(f"{name} cannot be {value!r}. See help(MartingaleRLearner).")


def _missing_codes(na: Any) -> Any:
    """A mapping of columns to their codes becomes the engine's list of column=code."""
    if not isinstance(na, Mapping):
        return na
    return [f"{column}={_times.standard(code)}" for column, codes in na.items() for code in _times.items(codes) or [""]] or None


def level(given: Any) -> float:
    """The engine checks its range."""
    if not isinstance(given, numbers.Real):
        raise InputError(f"level is one number between 0 and 1, such as 0.9, not {given!r}.")
    return float(given)


def recorded(summary: dict[str, Any]) -> dict[str, Any]:
    """The options of the fit that made a model, from the command line in its summary."""
    names = {covariate["name"] for covariate in summary["covariates"]}
    words = iter(shlex.split(summary["command"])[len(["mrlfast", "fit", "DATA"]):])
    options: dict[str, Any] = {}
    for flag in words:
        name = flag.removeprefix("--").replace("-", "_")
        word = "true" if name in _SWITCHES else next(words)
        if name in _SWITCHES + _NUMBERS:
            options[name] = json.loads(word)
        elif name in _LISTS_OF_NUMBERS:
            options[name] = json.loads(f"[{word}]")
        else:
            options[name] = _split(word, names) if name in _LISTS_OF_WORDS else word
    return options


def _split(text: str, names: set[str]) -> list[str]:
    """The items between commas. One of the names may hold commas itself."""
    parts = [] if text == "none" else text.split(",")
    found = []
    while parts:
        count = next((count for count in range(len(parts), 1, -1) if ",".join(parts[:count]) in names), 1)
        found.append(",".join(parts[:count]))
        del parts[:count]
    return found
