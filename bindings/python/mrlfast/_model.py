"""What a fitted model gives: predictions, findings, plots and files."""

from __future__ import annotations

import copy
import ctypes
import datetime
import json
import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TypeVar, Union

import numpy as np
import pandas as pd

from . import _findings, _frames, _options, _plots, _tables, _times
from ._engine import INTERRUPTIBLE, InputError, call, content, handle, plain_text, warn

Time = Union[float, datetime.timedelta, np.timedelta64]
_Model = TypeVar("_Model", bound="FittedModel")

_ENDS = ("", "_lower", "_upper")
_RATIO_COLUMNS = ["survival_ratio" + end for end in _ENDS]
_RISK_COLUMNS = [name + end for name in _findings.RISKS for end in _ENDS]
_COLUMNS = ["time", *(name + end for name in _findings.QUANTITIES for end in _ENDS), "supported", *_RISK_COLUMNS]

# The summary in an earlier release's pickle names no level.
_RELEASED_LEVEL = 0.95

# A prediction without risks is still whole for a caller who wants none, so it must not raise where warnings are errors.
_LOG = logging.getLogger("mrlfast")


class FittedModel:
    """The methods of a learner that need only its model."""

    model_: bytes
    summary_: dict[str, Any]

    # What the fit itself knew. A model from a file, or from an earlier release's pickle, has only its summary.
    _seen_features: _frames.Features | None = None
    _seen_options: dict[str, Any] | None = None

    @property
    def n_features_in_(self) -> int:
        """The number of columns of the fit's X. For a model from a file, of those that it records."""
        if not hasattr(self, "model_"):
            raise AttributeError("n_features_in_ is set by fit.")
        return len(self._features().names)

    @property
    def feature_names_in_(self) -> Any:
        """The names of those columns, as an array. It is absent after a fit on a plain array."""
        if not hasattr(self, "model_") or self._features().from_array:
            raise AttributeError("feature_names_in_ is set by a fit on named columns.")
        return np.array(self._features().names, object)

    def predict(
        self, X: Any, times: Time | Sequence[Time] | None = None, *, level: float | None = None, na: Any = None,
        date_format: str | None = None, missing: str | None = None,
    ) -> Any:
        """Each row's effect, with intervals.

        Parameters
        ----------
        X : frame, array, dict or series
            Columns are found by name. An array must have the fit's columns, in order. A series or a dict may be one row.
        times : number, timedelta or a list of them, optional
            Each row is predicted at each of them. Numbers are in the model's unit. By default each row has its own time.
        level : float, optional
            The intervals' confidence level. By default the model's.
        na, date_format : optional
            More codes for a missing value, and the order of dates in text, where X is written unlike the fit's cohort.
        missing : {"error", "keep"}, optional
            Whether a row that lacks a modifier which no subject of the fit lacked is refused, or has NaN for its estimates.

        Returns
        -------
        DataFrame
            Under X's index. The columns up to ``supported`` need only the modifiers. The hazard ratio and the risks follow,
            and need every covariate. They are left out if X lacks one or the model has no risks, and are NaN in a row with
            an unusable value. The logger ``mrlfast`` then says why: as a warning if X is the cause, and else as information.
        """
        frame = self._frame(X)
        grid = np.array([] if times is None else _times.numbers("times", times, self.summary_.get("unit")), np.float64)
        if times is not None and not grid.size:
            raise InputError("times is empty. Give at least one, or None for each row's own.")
        effects = np.empty((len(frame) * max(1, grid.size), len(_COLUMNS)))
        at, into = ctypes.c_void_p(grid.ctypes.data), ctypes.c_void_p(effects.ctypes.data)
        has_risks = ctypes.c_int32()
        reading = _options.for_engine({"na": na, "date_format": date_format, "missing": missing}, unit=None)
        columns = self._columns_to_predict(frame, coded=list(na) if isinstance(na, Mapping) else [])
        with self._model(level) as own, _tables.table(columns) as patients:
            with handle("with_reading", own, patients, json.dumps(reading)) if reading else nullcontext(own) as model:
                arguments = (model, patients, at, grid.size, into, effects.size, INTERRUPTIBLE, ctypes.byref(has_risks))
                notice = content("predict_risks", *arguments)
        if notice:
            _LOG.log(logging.WARNING if self.summary_.get("scale") else logging.INFO, plain_text(notice))
        result = pd.DataFrame(effects, frame.index.repeat(max(1, grid.size)), _COLUMNS).astype({"supported": bool})
        if self.summary_["is_cause_specific"]:
            result = result.drop(columns=_RATIO_COLUMNS)
        return result if has_risks.value else result.drop(columns=_RISK_COLUMNS)

    def with_level(self: _Model, level: float) -> _Model:
        """A copy whose predictions, findings, plots and report have intervals at this ``level``, with no new fit.

        Simultaneous bands keep the level of the fit, which is ``summary_["band_level"]``.
        """
        other = copy.copy(self)
        with self._model(_options.level(level)) as model:
            other._keep(model)
        self._warn_of_lost_findings(other.summary_)
        setattr(other, "level", level)
        return other

    def findings(self, *, level: float | None = None) -> dict[str, Any]:
        """All that the summary holds, as frames by name, with intervals at the model's level or at ``level``.

        The population: ``population``, ``population_effects``, ``exclusions``, ``subgroups``, ``fifths``, ``targeting``
        and ``targeting_curve``. The effect: ``average_effects``, ``typical_effects``, ``tests`` and ``ranking``. The
        cohort: ``arms``, ``covariates``, ``at_risk`` and ``propensities``. The fit: ``adjustment``, ``terms``,
        ``candidates`` and ``remarks``. A frame has its columns but no rows if the model lacks that finding.
        Simultaneous bands, which include the ends in ``average_effects``, keep the level of the fit.
        """
        return _findings.frames(self._summary(level))

    def population_effects(self, *, level: float | None = None) -> Any:
        """A frame of the population's doubly robust risks and their contrasts, by time, with intervals at ``level``.

        Its bands keep the level of the fit. ``findings()["population"]`` says who is in it. It has no rows if the model lacks it.
        """
        return self.findings(level=level)["population_effects"]

    def subgroups(self, *, level: float | None = None) -> Any:
        """The risks at the headline's time in parts of each modifier, with intervals at ``level``.

        The last rows, whose ``modifier`` is None, are by baseline risk.
        """
        return self.findings(level=level)["subgroups"]

    def fifths(self, *, level: float | None = None) -> Any:
        """The observed risk difference, with its interval at ``level``, in fifths of the out-of-fold predicted benefit."""
        return self.findings(level=level)["fifths"]

    def targeting_curve(self, *, level: float | None = None) -> Any:
        """The extra fall in risk in each share with the most predicted benefit, with intervals at ``level``.

        ``findings()["targeting"]`` has its area and test.
        """
        return self.findings(level=level)["targeting_curve"]

    def summary(self, *, level: float | None = None) -> str:
        """The cohort, the model and the findings in words, at ``level``. ``summary_`` has the same as a dictionary."""
        with self._model(level) as model:
            return content("summary_text", model).decode()

    def plot(self, kind: str | None = None, *, ax: Any = None, level: float | None = None, **style: Any) -> Any:
        """Draws a finding with matplotlib, and returns the axes.

        Parameters
        ----------
        kind : {"risks", "risk_difference", "average_effect", "subgroups", "fifths", "targeting", "overlap"}, optional
            By default the population's risks, or the average effect if the model has no population.
        ax : Axes, optional
            Where to draw. By default in a new figure.
        level : float, optional
            By default the model's. At any level but the fit's, pointwise intervals stand in for simultaneous bands.
        **style
            For the estimates' lines or points, as ``Axes.plot`` takes them: ``color``, ``linewidth``, ``label`` and so on.
        """
        summary = self._summary(level)
        return _plots.finding(kind, summary, _findings.frames(summary), self._level(level), ax, style)

    def plot_predictions(
        self, X: Any, quantity: str = "hazard_difference", *, times: Sequence[Time] | None = None, ax: Any = None,
        level: float | None = None, **style: Any,
    ) -> Any:
        """Draws a curve over time for each row of X with matplotlib, and returns the axes.

        Parameters
        ----------
        X : frame, array, dict or series
            As for ``predict``. Its index names the curves.
        quantity : str, default "hazard_difference"
            One of the estimates of ``predict``, such as "risk_difference".
        times : list of numbers or timedeltas, optional
            By default a grid over the time in which both arms are at risk.
        ax, level, **style
            As for ``plot``.
        """
        if times is None:
            times = [point["time"] for point in self._summary()["average_effects"]]
            if not times:
                raise InputError("The arms are never at risk together, so there is no range to draw by default. Give times.")
        grid = _times.items(times)
        return _plots.predictions(self.predict(X, grid, level=level), len(grid), quantity, self.summary_, self._level(level), ax, style)

    def report(self, path: str | os.PathLike[str], data: Any = None, *, level: float | None = None) -> None:
        """Writes the HTML report to ``path``, with intervals at the model's level or at ``level``.

        ``data`` is the cohort with all its columns, as a frame or a file's path. It adds baseline characteristics and survival curves.
        """
        source: AbstractContextManager[int] = nullcontext(0)
        if _frames.is_path(data):
            source = handle("table_open", _options.path(data))
        elif data is not None:
            source = _tables.table(_tables.emptied(self._frame(data), self._fit_options().get("exclude")))
        with self._model(level) as model, source as cohort:
            call("report", model, cohort, _options.path(path), INTERRUPTIBLE)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a model file to ``path``. The command line, R, C and C# also open it."""
        with self._model() as model:
            call("save", model, _options.path(path))

    def _frame(self, X: Any) -> Any:
        if _frames.is_path(X):
            raise InputError("X must be in memory here. Read the file first, as with pandas.read_csv.")
        return self._features().frame(X, [covariate["name"] for covariate in self._covariates()])

    def _columns_to_predict(self, frame: Any, coded: list[str]) -> Any:
        """Those that the model reads. The ``coded`` ones come too, since the engine looks for every column that na names."""
        covariates = self._covariates()
        needed = {covariate["name"] for covariate in covariates if covariate["is_modifier"]}
        needed |= {self.summary_[role] for role in ("time", "origin") if role in self.summary_}
        for_risks = {covariate["name"]: bool(covariate["levels"]) or "kind" in covariate for covariate in covariates}
        return _tables.for_prediction(frame, needed, dict.fromkeys(coded, True) | (for_risks if self.summary_.get("scale") else {}))

    def _covariates(self) -> list[dict[str, Any]]:
        """Those that have a column of their own."""
        return [covariate for covariate in self._summary()["covariates"] if "missing_of" not in covariate]

    def _features(self) -> _frames.Features:
        return self._seen_features or _frames.Features.of_model(self._summary(), self._fit_options())

    def _fit_options(self) -> dict[str, Any]:
        return self._seen_options or _options.recorded(self._summary())

    def _level(self, level: float | None) -> float:
        return float(self._summary().get("level", _RELEASED_LEVEL) if level is None else level)

    def _keep(self, model: int) -> None:
        self.model_ = content("serialize", model)
        self.summary_ = json.loads(content("summary_json", model))

    def _summary(self, level: float | None = None) -> dict[str, Any]:
        self._require_model()
        if level is None:
            return self.summary_
        with self._model(level) as model:
            moved: dict[str, Any] = json.loads(content("summary_json", model))
        self._warn_of_lost_findings(moved)
        return moved

    def _warn_of_lost_findings(self, moved: dict[str, Any]) -> None:
        """An older file has no standard errors for its population, which the last notice then says."""
        if self.summary_.get("population") and not moved.get("population"):
            warn(moved["notices"][-1])

    @contextmanager
    def _model(self, level: float | None = None) -> Iterator[int]:
        self._require_model()
        with handle("deserialize", self.model_, len(self.model_)) as model:
            if level is None:
                yield model
            else:
                with handle("with_level", model, ctypes.byref(ctypes.c_double(_options.level(level)))) as other:
                    yield other

    def _require_model(self) -> None:
        if not hasattr(self, "model_"):
            raise InputError("This learner has no model yet. Call fit, or load.")
