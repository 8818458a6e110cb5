"""A caller of the Python package of MrlFast 0.1.0. Frozen: see ../README.md."""

import json
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from mrlfast import EngineError, FitWarning, InputError, MartingaleRLearner
from numpy.testing import assert_allclose, assert_raises

COLUMNS = [
    "time",
    "hazard_difference", "hazard_difference_lower", "hazard_difference_upper",
    "cumulative_hazard_difference", "cumulative_hazard_difference_lower", "cumulative_hazard_difference_upper",
    "survival_ratio", "survival_ratio_lower", "survival_ratio_upper",
    "supported",
]
TRIAL = pd.read_csv("data/trial.csv")


def expect_within(stored, actual):
    """All that is stored is still there. A dictionary may have gained keys."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            expect_within(value, actual[key])
    elif isinstance(stored, list):
        for pair in zip(stored, actual, strict=True):
            expect_within(*pair)
    else:
        assert stored == actual, (stored, actual)


def expect_keys(stored, actual):
    """The stored keys are there, whatever their values."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            expect_keys(value, actual[key])
    elif isinstance(stored, list) and stored:
        for item in actual:
            expect_keys(stored[0], item)


def stored_summary(name):
    return json.loads(Path(f"data/{name}.json").read_text(encoding="utf-8"))


def stored_model(name):
    model = MartingaleRLearner.load(path=Path(f"data/{name}.mrl"))
    assert (model.time, model.event, model.treatment, model.method) == ("dtime", "death", "hormon", name)
    assert isinstance(model.model_, bytes) and "hormon" in model.summary()
    stored = stored_summary(name)
    for key in "notices", "warnings":
        assert len(model.summary_[key]) >= len(stored.pop(key))
    expect_within(stored, model.summary_)

    patients = pd.read_csv("data/patients.csv").set_axis(list("abcd"))
    expected = pd.read_csv(f"data/{name}.csv").rename(columns={"dtime": "time"})[COLUMNS]
    model.save(path="saved.mrl")
    for copy in model, MartingaleRLearner.load("saved.mrl"), pickle.loads(pickle.dumps(model)):
        effects = copy.predict(patients)
        assert list(effects.columns[:11]) == COLUMNS and list(effects.index) == list("abcd")
        assert effects.supported.dtype == bool
        assert_allclose(effects[COLUMNS].astype(float), expected.astype(float), rtol=1e-9)

    grid = model.predict(X=patients[["age", "size"]], times=[365, 1826])
    assert list(grid.index) == list("aabbccdd") and list(grid.time) == [365, 1826] * 4
    assert_allclose(model.predict(patients, 1826).survival_ratio["b"], expected.survival_ratio[1], rtol=1e-9)
    model.report("stored.html")
    assert "</html>" in Path("stored.html").read_text(encoding="utf-8")
    assert_raises(InputError, model.predict, patients.assign(size="unseen"))


def every_option():
    options = dict(
        time="years", event="status", treatment="arm", event_value="died", competing=["relapsed"], treated="drug",
        control="placebo", dose=False, covariates=["age", "stage", "marker"], modifiers=["stage"], factors=["stage"],
        entry="entered", start=0.5, weights="weight", horizon=4, missing="drop", method="ridge", constant_in_time=True,
        df=[2], penalty=0.25, max_coefficients=50, nuisance="direct", nuisance_sample=1000, selection_sample=500,
        folds=3, seed=7, backend="scalar", threads=1, checkpoint="checkpoint",
    )
    model = MartingaleRLearner(**options)
    expect_within(options, model.get_params(deep=True))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert model.fit(TRIAL) is model
    assert any(issubclass(warning.category, FitWarning) for warning in caught)
    counts = dict(subjects=378, events=198, competing_events=30, rows_left_out=72)
    expect_within(dict(counts, is_cause_specific=True, start=0.5, folds=3, seed=7, method="ridge"), model.summary_)

    effects = model.predict(pd.DataFrame({"stage": [1, 2, 3]}), times=2.5)
    assert list(effects.columns[:8]) == COLUMNS[:7] + ["supported"]
    assert_allclose(effects.cumulative_hazard_difference, 2 * effects.hazard_difference, rtol=1e-9)
    model.report(path=Path("trial.html"), data=TRIAL)
    assert "</html>" in Path("trial.html").read_text(encoding="utf-8")


def defaults():
    cohort = pd.DataFrame({"time": TRIAL.years, "event": TRIAL.died, "treatment": TRIAL.drug, "age": TRIAL.age})
    model = MartingaleRLearner().fit(cohort)
    expect_keys(stored_summary("adaptive"), model.summary_)
    expect_within(dict(method="adaptive", subjects=450, events=298), model.summary_)
    effects = model.predict(cohort)
    assert_allclose(effects.survival_ratio, np.exp(-effects.cumulative_hazard_difference), rtol=1e-9)

    assert model.set_params(dose=True, modifiers=[]) is model
    assert model.fit(cohort.assign(treatment=TRIAL.dose)).summary_["is_dose"]


def arrays():
    options = dict(method="ridge", df=2, penalty=0, folds=2)
    named = MartingaleRLearner(time="years", event="died", treatment="drug", entry="entered", weights="weight")
    expected = named.set_params(covariates=["age"], **options).fit(TRIAL).predict(TRIAL, 1).hazard_difference

    ages = TRIAL[["age"]].to_numpy()
    records = np.array(list(zip(TRIAL.died, TRIAL.years)), dtype=[("event", bool), ("time", float)])
    for outcome in TRIAL[["years", "died"]].to_numpy(), (TRIAL.years, TRIAL.died), records:
        model = MartingaleRLearner(**options)
        model.fit(X=ages, y=outcome, treatment=TRIAL.drug, entry=TRIAL.entered, sample_weight=TRIAL.weight)
        assert model.summary_["covariates"][0]["name"] == "x0"
        assert_allclose(model.predict(ages, 1).hazard_difference, expected, rtol=1e-6)


def ridge_with_the_true_nuisance():
    model = MartingaleRLearner(method="ridge", df=3, penalty=0, nuisance="oracle:C")
    model.fit(pd.read_csv("data/scenario-c.csv"))
    expect_keys(stored_summary("ridge"), model.summary_)
    points = pd.read_csv("data/scenario-c-expected.csv")
    assert_allclose(model.predict(points).hazard_difference, points.df3_penalty0, rtol=1e-5)


def refusals():
    assert issubclass(InputError, ValueError) and issubclass(EngineError, RuntimeError)
    assert issubclass(FitWarning, UserWarning)
    assert_raises(InputError, MartingaleRLearner().fit, TRIAL)
    assert_raises(InputError, MartingaleRLearner().predict, TRIAL)
    assert_raises(InputError, MartingaleRLearner().set_params, no_such_option=1)
    assert_raises(InputError, MartingaleRLearner.load, "absent.mrl")


warnings.simplefilter("ignore", FitWarning)
stored_model("adaptive")
stored_model("ridge")
every_option()
defaults()
arrays()
ridge_with_the_true_nuisance()
refusals()
