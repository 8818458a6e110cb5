"""The estimator, in scikit-learn's manner."""

from __future__ import annotations

import ctypes
import dataclasses
import datetime
import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _cohorts, _display, _frames, _options, _tables
from ._engine import INTERRUPTIBLE, InputError, call, handle, warn
from ._model import FittedModel, Time


@dataclasses.dataclass(eq=False, repr=False, kw_only=True)
class MartingaleRLearner(FittedModel):
    """Estimates a treatment's effect on the hazard and on the risk, by time and by patient.

    Every parameter is a keyword, and None keeps the default. A time is a number in the unit of the cohort's times, or a
    timedelta if that unit is known.

    Parameters
    ----------
    time : str, default "time"
        The column of follow-up times, or with ``entry`` or ``origin`` of exits. It holds numbers, timedeltas or dates.
    event : str, default "event"
        The column that says how follow-up ended.
    treatment : str, default "treatment"
        The column of treatments.
    event_value : str or number, optional
        The code of the event. By default 1, True or "yes".
    censored : code or list of codes, optional
        The codes that mean censored. Without ``event_value``, the event is the one other code.
    competing : list of codes, optional
        The codes of competing events. The effect is then on the cause-specific hazard, and risks are cumulative incidences.
    treated : str or number, optional
        The code of the treated arm. By default 1, True or "yes".
    control : str or number, optional
        The code of the comparison arm. With ``treated``, any other arms are left out and counted.
    dose : bool, default False
        Whether the treatment is an amount, so that the effect is per unit of it.
    doses : pair of numbers, optional
        With ``dose``, the two whose risks are compared, the control's first. Without them a dose gives no risks.
    covariates : list of str, optional
        The confounders. By default every other column but identifiers, and one that gives the outcome away is refused.
    exclude : list of str, optional
        Columns to leave out of the default covariates.
    modifiers : list of str, optional
        What the effect may vary with, beside time. They are confounders too. By default the covariates, and [] is none.
    factors : list of str, optional
        Columns of numbers or dates that are categories. Text always is.
    entry : str, optional
        The column of delayed entry, on the scale of ``time``.
    origin : str or date, optional
        The column with the date of time zero, or one date for all, when ``time`` and ``entry`` are dates.
    date_format : str, optional
        Settles dates in text that could be read two ways: "dmy", "mdy", "ymd" or a pattern such as "%d/%m/%Y". For
        counts of days, the program that counted them: "excel", "sas", "stata" or "r".
    unit : {"days", "weeks", "months", "years"}, optional
        The unit of the times, to which dates and timedeltas are converted. By default days for those, and else unnamed.
    start : time, optional
        The time from which effects are cumulated. By default 0, or the earliest entry at which both arms have enough at risk.
    horizon : time, optional
        Censors follow-up at this time.
    rounded : {"down", "nearest", "up", "no"}, optional
        How coarse times were recorded. By default, where times are coarse, "down" if some are 0 and else "up".
    weights : str, optional
        The column of sampling weights.
    id : str, optional
        The column that says which rows are one subject's, as in (start, stop] data.
    cluster : str, optional
        The column of groups, such as hospitals, within which subjects are not independent.
    na : code, list of codes or dict, optional
        The codes for a missing value, beside NaN, None and NaT. A dict gives them by column: ``{"age": 999, "stage": [-9, 9]}``.
    missing : {"error", "drop", "keep"}, default "error"
        What to do with a row that lacks a value. "keep" is for covariates, and adjusts for their being missing.
    method : {"adaptive", "ridge"}, default "adaptive"
        The estimator. "ridge" is the published one, and gives no risks.
    scale : {"auto", "difference", "ratio"}, default "auto"
        Whether "adaptive" has the treatment add to the hazard or multiply it. "auto" weighs both.
    population : {"all", "treated", "overlap"}, optional
        Whom the population's risks are for. By default "all", or "overlap" where overlap is poor.
    at : time or list of times, optional
        The times of the population's table. The latest is that of the headline, the subgroups and the targeting.
    level : float, default 0.95
        The confidence level of all intervals and bands.
    constant_in_time : bool, default False
        Whether the effect is taken not to change with time.
    df : int or list of int, optional
        The numbers of spline functions for each variable among which "ridge" chooses. By default 5 to 9.
    penalty : float, optional
        The penalty of "ridge", and 0 for none. By default the best of 80 by cross-validation.
    max_coefficients : int, default 1500
        The most coefficients in the effect. Interactions are made coarser, and then fewer, to stay within it.
    nuisance : {"trees", "splines", "direct", "boosting"}, optional
        The learner of the propensity and the hazard. By default "trees", or with "ridge" one of the next two.
    nuisance_sample : int, default 100000
        The most subjects that train a fold's nuisance functions.
    selection_sample : int, default 10000
        The most subjects that choose the hazard model's terms.
    exact : bool, default False
        Whether every sum is over the whole cohort. Otherwise one of over 150,000 takes its curvature from a sample.
    folds : int, default 5
        The number of folds for cross-fitting and cross-validation.
    seed : int, default 1
        Decides the folds and the samples.
    backend : {"auto", "simd", "scalar", "gpu", "cuda", "opencl"}, default "auto"
        Where the sums run.
    threads : int, optional
        By default all cores. Their number does not change the result.
    checkpoint : path, optional
        A folder in which to save the running sums, and from which to resume.
    no_spool : bool, default False
        Whether to parse a cohort's file in each pass, and keep no temporary copy of its rows.

    Attributes
    ----------
    summary_ : dict
        What the fit saw, chose and found. ``findings()`` has it as frames, and ``summary()`` in words.
    model_ : bytes
        The content of the model's file, by which a fitted learner can be pickled.
    n_features_in_ : int
        The number of columns of X in the fit.
    feature_names_in_ : array of str
        Their names, unless X was a plain array.

    Examples
    --------
    >>> model = MartingaleRLearner(time="dtime", event="death", treatment="hormon", covariates=["age", "nodes"], unit="days")
    >>> model.fit(cohort).population_effects()  # doctest: +SKIP
    >>> model.predict({"age": 60, "nodes": 3}, times=1826)  # doctest: +SKIP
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
    start: Time | None = None
    weights: str | None = None
    id: str | None = None
    cluster: str | None = None
    horizon: Time | None = None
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
    checkpoint: str | os.PathLike[str] | None = None
    unit: str | None = None
    population: str | None = None
    at: Time | Sequence[Time] | None = None
    level: float | None = None
    exact: bool = False
    no_spool: bool = False
    exclude: Sequence[str] | None = None
    origin: str | datetime.date | np.datetime64 | None = None
    date_format: str | None = None
    censored: str | float | Sequence[str | float] | None = None
    na: str | float | Sequence[str | float] | Mapping[str, Any] | None = None

    def fit(self, X: Any, y: Any = None, *, treatment: Any = None, entry: Any = None, sample_weight: Any = None) -> MartingaleRLearner:
        """Fits a cohort, and returns this learner. A reason to doubt the result comes as a ``FitWarning``.

        Parameters
        ----------
        X : frame, array or path
            The covariates, and the columns of whatever is not given below. An array's columns are x0, x1 and so on.
            A file or a folder must hold every column, and is read in blocks.
        y : structured array, frame, array or pair of arrays, optional
            The time and the event. A column of booleans, or of zeros and ones, is the event, and otherwise the second is.
            A further column may hold the treatment, the entry or the weights, under that parameter's name.
        treatment, entry, sample_weight : array or str, optional
            A value for each row, or the name of a column of X. Rows are matched by position, so series should have X's index.
        """
        parameters, features = self.get_params(), None
        arrays = {"treatment": treatment, "entry": entry, "weights": sample_weight}
        if _frames.is_path(X):
            parameters = _cohorts.of_file(y, arrays, parameters)
            unit, source = _cohorts.named_unit(parameters), handle("table_open", _options.path(X))
        else:
            given = _frames.as_pandas(X)
            features = _frames.Features.of_frame(given)
            frame, parameters = _cohorts.join(_frames.named(given), y, arrays, parameters, _frames.has_index(X))
            unit, source = _cohorts.unit(frame, parameters), _tables.table(_tables.emptied(frame, self.exclude))

        options = _options.for_engine(parameters, unit)
        with source as cohort, handle("fit", cohort, json.dumps(options), INTERRUPTIBLE) as model:
            self._keep(model)
        self._seen_features, self._seen_options = features, options
        dropped = [notice for notice in self.summary_["notices"] if notice.startswith("Dropped")]
        for message in dropped + self.summary_["warnings"]:
            warn(message)
        return self

    def score(self, X: Any, y: Any = None, *, treatment: Any = None, entry: Any = None, sample_weight: Any = None) -> float:
        """How far the model's hazard difference lowers the R-learner's loss on a held-out cohort, for each subject.

        Higher is better, and 0 is the score of no effect. On one cohort it compares models that have the same covariates.

        Parameters
        ----------
        X, y, treatment, entry, sample_weight
            The held-out cohort, as for ``fit``. It is read with the options of the fit.
        """
        options = self._fit_options()
        arrays = {"treatment": treatment, "entry": entry, "weights": sample_weight}
        if _frames.is_path(X):
            options = _cohorts.of_file(y, arrays, options)
            source = handle("table_open", _options.path(X))
        else:
            frame, options = _cohorts.join(self._frame(X), y, arrays, options, _frames.has_index(X))
            options = _cohorts.for_score(frame, options)
            source = _tables.table(_tables.emptied(frame, options.get("exclude")))

        loss = ctypes.c_double()
        with self._model() as model, source as cohort:
            call("loss", model, cohort, json.dumps(options), INTERRUPTIBLE, ctypes.byref(loss))
        return -loss.value

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> MartingaleRLearner:
        """A fitted learner from the model file at ``path``. ``summary_["command"]`` has the options that made it."""
        learner = cls()
        with handle("load", _options.path(path)) as model:
            learner._keep(model)
        return learner.set_params(**{name: learner.summary_[name] for name in ("time", "event", "treatment", "method")})

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Every parameter by name. ``deep`` is scikit-learn's, and changes nothing since no parameter is an estimator."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def set_params(self, **params: Any) -> MartingaleRLearner:
        """Sets the ``params`` for the next fit, and returns this learner."""
        known = self.get_params()
        for name in params.keys() - known.keys():
            raise InputError(f"There is no parameter '{name}'. Choose from {', '.join(known)}.")
        for name, value in params.items():
            setattr(self, name, value)
        return self

    def __repr__(self) -> str:
        """Only the parameters that are not at their defaults."""
        values = self.get_params()
        changed = [field.name for field in dataclasses.fields(self) if repr(values[field.name]) != repr(field.default)]
        return _display.call_text(type(self).__name__, {name: values[name] for name in changed})

    def _repr_html_(self) -> str:
        if not self.__sklearn_is_fitted__():
            return _display.unfitted(repr(self))
        return _display.fitted(repr(self), self.summary_, self.findings(), self.summary(), self._level(None))

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "model_")

    def __sklearn_tags__(self) -> Any:
        """scikit-learn asks for these from version 1.6 on."""
        from sklearn.utils import InputTags, Tags, TargetTags

        inputs = InputTags(categorical=True, string=True, allow_nan=True)
        return Tags(estimator_type=None, target_tags=TargetTags(required=False), input_tags=inputs)

    def get_metadata_routing(self) -> Any:
        """Has scikit-learn, where its metadata routing is on, pass the treatment, entry and weights to ``fit`` and ``score``."""
        from sklearn.utils.metadata_routing import MetadataRequest

        request = MetadataRequest(owner=type(self).__name__)
        for name in "treatment", "entry", "sample_weight":
            request.fit.add_request(param=name, alias=True)
            request.score.add_request(param=name, alias=True)
        return request
