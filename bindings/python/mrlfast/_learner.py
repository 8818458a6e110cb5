"""The estimator, in scikit-learn's manner."""

from __future__ import annotations

import ctypes
import dataclasses
import datetime
import json
import logging
import os
import warnings
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
import pandas as pd

from . import _findings, _options, _tables
from ._engine import INTERRUPTIBLE, InputError, call, content, handle

_ENDS = ("", "_lower", "_upper")
_QUANTITIES = ("hazard_difference", "cumulative_hazard_difference", "survival_ratio")
_RISKS = ("hazard_ratio", "risk_control", "risk_treated", "risk_difference", "rmst_difference")
_RATIO_COLUMNS = ["survival_ratio" + end for end in _ENDS]
_RISK_COLUMNS = [name + end for name in _RISKS for end in _ENDS]
_COLUMNS = ["time", *(name + end for name in _QUANTITIES for end in _ENDS), "supported", *_RISK_COLUMNS]

# A prediction without risks is still whole for a caller who wants none, so it must not raise where warnings are errors.
_LOG = logging.getLogger("mrlfast")


class FitWarning(UserWarning):
    """Rows were left out, or there is a reason to doubt part of the result."""


@dataclasses.dataclass(eq=False, kw_only=True)
class MartingaleRLearner:
    """Estimates a treatment's effect on the hazard and on the risk, by time and by patient.

    The parameters are the options of ``mrlfast fit``, and None keeps the engine's default.
    ``na`` may also map columns to their codes, as in ``{"age": 999, "stage": [-9, 9]}``.
    A fitted learner holds the bytes of its model file in ``model_``, so it can be pickled.
    """

    time: str = "time"
    event: str = "event"
    treatment: str = "treatment"
    event_value: str | float | None = None
    competing: Sequence[str | float] | None = None
    treated: str | float | None = None
    control: str | float | None = None
    dose: bool = False
    doses: Sequence[float] | None = None
    covariates: Sequence[str] | None = None
    modifiers: Sequence[str] | None = None
    factors: Sequence[str] | None = None
    entry: str | None = None
    start: float | None = None
    weights: str | None = None
    id: str | None = None
    cluster: str | None = None
    horizon: float | None = None
    rounded: str | None = None
    missing: str | None = None
    method: str | None = None
    scale: str | None = None
    constant_in_time: bool = False
    df: int | Sequence[int] | None = None
    penalty: float | None = None
    max_coefficients: int | None = None
    nuisance: str | None = None
    nuisance_sample: int | None = None
    selection_sample: int | None = None
    folds: int | None = None
    seed: int | None = None
    backend: str | None = None
    threads: int | None = None
    checkpoint: str | None = None
    unit: str | None = None
    population: str | None = None
    at: float | Sequence[float] | None = None
    level: float | None = None
    exact: bool = False
    no_spool: bool = False
    exclude: Sequence[str] | None = None
    origin: str | datetime.date | None = None
    date_format: str | None = None
    censored: str | float | Sequence[str | float] | None = None
    na: str | float | Sequence[str | float] | Mapping[str, Any] | None = None

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def set_params(self, **params: Any) -> MartingaleRLearner:
        for name, value in params.items():
            if name not in self.get_params():
                raise InputError(f"There is no parameter '{name}'. Choose from {', '.join(self.get_params())}.")
            setattr(self, name, value)
        return self

    def fit(self, X: Any, y: Any = None, *, treatment: Any = None, entry: Any = None, sample_weight: Any = None) -> MartingaleRLearner:
        """X is a frame or an array. What is not among its columns comes as arrays: y holds the time and the event."""
        options = self.get_params()
        arrays = dict(zip(("time", "event"), () if y is None else _tables.outcome_columns(y)))
        arrays.update(treatment=treatment, entry=entry, weights=sample_weight)
        given = {role: values for role, values in arrays.items() if values is not None}
        options.update({role: options[role] or role for role in given})
        frame = _tables.with_columns(_tables.as_frame(X), {options[role]: values for role, values in given.items()})
        options["na"] = _options.missing_codes(self.na)
        text = json.dumps(options, default=_options.plain)
        with _tables.table(_tables.emptied(frame, self.exclude)) as cohort, handle("fit", cohort, text, INTERRUPTIBLE) as model:
            self._keep(model)
        dropped = [notice for notice in self.summary_["notices"] if notice.startswith("Dropped")]
        for message in dropped + self.summary_["warnings"]:
            warnings.warn(message, FitWarning, stacklevel=2)
        return self

    def predict(self, X: Any, times: float | datetime.timedelta | Sequence[float | datetime.timedelta] | None = None) -> Any:
        """A frame of effects with 95% intervals, under X's index: at each row's own time, or at each of the times.

        The columns up to ``supported`` need only the modifiers. The hazard ratio and the risks follow, and need every
        covariate. They are left out if X lacks one or the model has no risks, and are NaN in a row with an unusable
        value. The logger ``mrlfast`` then says why: as a warning if X is the cause, and else as information.
        """
        frame = _tables.as_frame(X)
        grid = _options.times(times, self._found("unit"))
        if times is not None and not grid.size:
            raise InputError("times is empty. Give at least one, or None for each row's own.")
        effects = np.empty((len(frame) * max(1, grid.size), len(_COLUMNS)))
        at, into = ctypes.c_void_p(grid.ctypes.data), ctypes.c_void_p(effects.ctypes.data)
        has_risks = ctypes.c_int32()
        with self._model() as model, _tables.table(self._columns_to_predict(frame)) as patients:
            notice = content("predict_risks", model, patients, at, grid.size, into, effects.size, INTERRUPTIBLE, ctypes.byref(has_risks))
        if notice:
            _LOG.log(logging.WARNING if self.summary_.get("scale") else logging.INFO, notice.decode())
        result = pd.DataFrame(effects, frame.index.repeat(max(1, grid.size)), _COLUMNS).astype({"supported": bool})
        if self.summary_["is_cause_specific"]:
            result = result.drop(columns=_RATIO_COLUMNS)
        return result if has_risks.value else result.drop(columns=_RISK_COLUMNS)

    def population_effects(self) -> Any:
        """A frame of the population's doubly robust risks and their contrasts, by time, with 95% intervals and bands.

        ``summary_["population"]`` says who is in it. This frame and the next three have no rows if the model lacks the result.
        """
        return _findings.frame(self._found("population_effects"), _findings.EFFECTS)

    def subgroups(self) -> Any:
        """The risks at the headline's time in parts of each modifier, and then by baseline risk, where ``modifier`` is None."""
        return _findings.frame(self._found("subgroups"), _findings.SUBGROUPS)

    def fifths(self) -> Any:
        """The observed and the predicted risk difference in fifths of the out-of-fold prediction, from the most benefit."""
        return _findings.frame((self._found("targeting") or {}).get("fifths"), _findings.FIFTHS)

    def targeting_curve(self) -> Any:
        """The extra fall in risk in each share with the most predicted benefit. ``summary_["targeting"]`` has its area and test."""
        return _findings.frame((self._found("targeting") or {}).get("curve"), _findings.CURVE)

    def summary(self) -> str:
        """The cohort, the model and the findings in words. ``summary_`` has the same as a dictionary."""
        with self._model() as model:
            return content("summary_text", model).decode()

    def report(self, path: str | os.PathLike[str], data: Any = None) -> None:
        """Writes the HTML report. The cohort, with all its columns, adds baseline characteristics and survival curves."""
        source: AbstractContextManager[int] = nullcontext(0)
        if data is not None:
            source = _tables.table(_tables.emptied(_tables.as_frame(data), self.exclude))
        with self._model() as model, source as cohort:
            call("report", model, cohort, os.fspath(path), INTERRUPTIBLE)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a model file that the command line, R, C and C# also open."""
        with self._model() as model:
            call("save", model, os.fspath(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> MartingaleRLearner:
        """A fitted learner from a model file. ``summary_["command"]`` has the options that made it."""
        learner = cls()
        with handle("load", os.fspath(path)) as model:
            learner._keep(model)
        return learner.set_params(**{name: learner.summary_[name] for name in ("time", "event", "treatment", "method")})

    def _columns_to_predict(self, frame: Any) -> Any:
        covariates = [covariate for covariate in self.summary_["covariates"] if "missing_of" not in covariate]
        needed = {covariate["name"] for covariate in covariates if covariate["is_modifier"]}
        needed |= {self.summary_[role] for role in ("time", "origin") if role in self.summary_}
        for_risks = {covariate["name"]: bool(covariate["levels"]) or "kind" in covariate for covariate in covariates}
        return _tables.for_prediction(frame, needed, for_risks if self.summary_.get("scale") else {})

    def _keep(self, model: int) -> None:
        self.model_ = content("serialize", model)
        self.summary_: dict[str, Any] = json.loads(content("summary_json", model))

    def _found(self, name: str) -> Any:
        self._require_model()
        return self.summary_.get(name)

    def _model(self) -> AbstractContextManager[int]:
        self._require_model()
        return handle("deserialize", self.model_, len(self.model_))

    def _require_model(self) -> None:
        if not hasattr(self, "model_"):
            raise InputError("This learner has no model yet. Call fit, or load.")
