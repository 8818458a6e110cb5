"""A caller of what the Python package of MrlFast 0.2.0 added. Frozen: see ../README.md."""

import json
import pickle
import warnings
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from mrlfast import FitWarning, InputError, MartingaleRLearner
from numpy.testing import assert_allclose, assert_raises
from sklearn.model_selection import cross_val_score


def with_bounds(*names: str) -> list[str]:
    return [name + end for name in names for end in ("", "_lower", "_upper")]


PART = ["label", "control_subjects", "treated_subjects", "risk_control", "risk_treated"]
FINDINGS = {
    "population": [
        "kind", "subjects", "control_subjects", "treated_subjects", "time", "lowest_propensity", "highest_propensity",
        "lacks_overlap", "e_value", "e_value_of_interval",
    ],
    "population_effects": [
        "time", *with_bounds("risk_control", "risk_treated", "risk_difference", "risk_ratio", "rmst_difference"),
        *with_bounds("number_needed_to_treat"),
        *[f"risk_{name}_band_{end}" for name in ("control", "treated", "difference") for end in ("lower", "upper")],
    ],
    "exclusions": ["covariate", "values", "all_treated"],
    "subgroups": ["modifier", *PART, *with_bounds("risk_difference")],
    "fifths": [*PART, *with_bounds("risk_difference"), "predicted_risk_difference"],
    "targeting_curve": ["share", *with_bounds("gain")],
    "targeting": [*with_bounds("area"), "p_value"],
    "average_effects": ["time", *with_bounds("cumulative_hazard_difference", "survival_ratio")],
    "typical_effects": ["modifier", "modifier_value", "time", *with_bounds("hazard_difference")],
    "tests": ["hypothesis", "p_value"],
    "ranking": ["modifier", "spread"],
    "arms": ["label", "subjects", "events", "person_time"],
    "covariates": ["name", "is_modifier", "category", "share", "mean", "minimum", "lower_quartile", "median"],
    "at_risk": ["time", "control_at_risk", "treated_at_risk"],
    "propensities": ["propensity_from", "propensity_to", "control_subjects", "treated_subjects"],
    "adjustment": ["uses_richer_functions", "found_interactions", "shift", "imbalance", "imbalance_remains"],
    "terms": ["kind", "coefficients", "effective_coefficients"],
    "candidates": ["df", "coefficients", "penalty", "loss"],
    "remarks": ["kind", "message"],
}


def read(name: str) -> pd.DataFrame:
    """NA is a region, so only an empty cell is missing."""
    return pd.read_csv(f"data/{name}.csv", keep_default_na=False, na_values=[""])


def expect_within(stored: Any, actual: Any) -> None:
    """All that is stored is still there. A dictionary may have gained keys."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            expect_within(value, actual[key])
    elif isinstance(stored, list):
        for pair in zip(stored, actual, strict=True):
            expect_within(*pair)
    elif isinstance(stored, float):
        assert_allclose(actual, stored, rtol=1e-9)
    else:
        assert stored == actual, (stored, actual)


def expect_summary(name: str, model: MartingaleRLearner) -> None:
    stored = json.loads(Path(f"data/{name}.json").read_text(encoding="utf-8"))
    for key in "notices", "warnings":
        assert len(model.summary_[key]) >= len(stored.pop(key))
    expect_within(stored, model.summary_)


def expect_predictions(name: str, effects: pd.DataFrame) -> None:
    stored = read(name).loc[:, "hazard_difference":]
    assert list(effects.columns[:1 + stored.shape[1]]) == ["time", *stored.columns]
    assert_allclose(effects[stored.columns].astype(float), stored.astype(float), rtol=1e-9)


def stored_model(name: str) -> None:
    model = MartingaleRLearner.load(f"data/{name}.mrl")
    model.save("saved.mrl")
    for copy in model, MartingaleRLearner.load("saved.mrl"), pickle.loads(pickle.dumps(model)):
        expect_summary(name, copy)
        expect_predictions(name, copy.predict(read(f"{name}-patients")))

    findings = model.findings()
    for finding, columns in FINDINGS.items():
        assert list(findings[finding].columns[:len(columns)]) == columns, finding
    assert findings["population_effects"].empty == (name != "population")


def levels(model: MartingaleRLearner) -> None:
    patients = read("population-patients")
    narrow = model.with_level(level=0.8)
    expect_summary("population-80", narrow)
    expect_predictions("population-80", narrow.predict(patients))
    expect_predictions("population-80", model.predict(patients, level=0.8))
    for name in "population_effects", "subgroups", "fifths", "targeting_curve":
        frame = getattr(model, name)(level=0.8)
        assert frame.equals(narrow.findings()[name]) and frame.equals(model.findings(level=0.8)[name])
        assert not frame.equals(getattr(model, name)())
    assert model.summary(level=0.8) == narrow.summary()
    model.report("report.html", Path("data/registry.csv"), level=0.8)
    assert "</html>" in Path("report.html").read_text(encoding="utf-8")
    assert_raises(InputError, model.with_level, 0)


def patients_in_other_forms(model: MartingaleRLearner) -> None:
    patients = read("population-patients")
    dates = {name: pd.to_datetime(patients[name], format="%d/%m/%Y") for name in ("diagnosis", "last_seen")}
    typed = patients.assign(**dates, wait=pd.to_timedelta([42, 14, 63, 84], unit="D"))
    expect_predictions("population", model.predict(typed))

    american = patients.assign(**{name: date.dt.strftime("%m/%d/%Y") for name, date in dates.items()})
    american["age"] = american.age.replace(999, -1)
    expect_predictions("population", model.predict(american, na={"age": -1}, date_format="mdy"))

    expected = model.predict(typed, times=2).risk_difference[0]
    for row in typed.iloc[0], typed.iloc[0].to_dict():
        assert_allclose(model.predict(row, times=timedelta(days=730.5)).risk_difference, [expected], rtol=1e-9)

    dose, gap = MartingaleRLearner.load("data/dose.mrl"), pd.DataFrame({"age": [60, None], "marker": [0, 0]})
    assert_raises(InputError, dose.predict, gap, 12, missing="error")
    assert list(dose.predict(gap, 12, missing="keep").risk_control.isna()) == [False, True]


def plots(model: MartingaleRLearner) -> None:
    for kind in None, "risks", "risk_difference", "average_effect", "subgroups", "fifths", "targeting", "overlap":
        axes = Figure().subplots()
        assert model.plot(kind=kind, ax=axes) is axes and axes.has_data()
    axes, patients = Figure().subplots(), read("population-patients")
    drawn = model.plot_predictions(X=patients, quantity="risk_difference", times=[1, 2], ax=axes, level=0.8, color="k")
    assert drawn is axes and axes.has_data()


def registry() -> None:
    """In truth the risks at three years are 0.51 and 0.27."""
    options = dict(
        time="last_seen", origin="diagnosis", date_format="dmy", unit="years", event="status", competing=["relapsed"],
        censored=["alive", "moved"], treatment="drug", cluster="hospital", na={"age": 999}, missing="keep",
        exclude=["patient", "years", "months", "follow_up", "died", "arm", "region", "wait", "weight"], scale="ratio",
        population="all", at=[1, 3], level=0.9, nuisance="trees", rounded="no", exact=True, no_spool=True, threads=1,
    )
    model, cohort = MartingaleRLearner(**options), read("registry")
    expect_within(options, model.get_params())
    model.fit(cohort)
    expect_within(
        dict(subjects=1200, clusters=30, unit="years", level=0.9, scale=dict(used="ratio"), population=dict(time=3)),
        model.summary_,
    )
    assert list(model.feature_names_in_) == list(cohort.columns) and model.n_features_in_ == cohort.shape[1]
    headline = model.population_effects().set_index("time").loc[3]
    assert_allclose([headline.risk_control, headline.risk_treated], [0.51, 0.27], atol=0.1)


def visits() -> None:
    """In truth two more units of the dose multiply the hazard by 0.49."""
    model = MartingaleRLearner(
        entry="start", time="stop", origin="2015-01-01", date_format="excel", event="died", treatment="dose", dose=True,
        doses=[1, 3], id="patient", missing="drop", unit="days", horizon=timedelta(days=1400), threads=1,
    )
    model.fit(Path("data/visits.csv"))
    assert 0.2 < model.predict({"age": 60, "marker": 0}, times=365).hazard_ratio[0] < 0.95


def scores() -> None:
    """The effect is large, so a model of it beats no effect, which scores 0."""
    model = MartingaleRLearner(time="years", event="died", treatment="drug", method="ridge", df=2, threads=1)
    cohort = read("registry").query("age < 999")[["years", "died", "drug", "age"]]
    assert np.mean(cross_val_score(model, cohort, cv=2, error_score="raise")) > 0


warnings.simplefilter("ignore", FitWarning)
for stored_name in "population", "dose", "ridge":
    stored_model(stored_name)
population = MartingaleRLearner.load("data/population.mrl")
levels(population)
patients_in_other_forms(population)
plots(population)
registry()
visits()
scores()
