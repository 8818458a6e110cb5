import logging

import numpy as np
import pandas as pd
import pytest

from mrlfast import MartingaleRLearner

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore::mrlfast.FitWarning")

QUANTITIES = ("hazard_ratio", "risk_control", "risk_treated", "risk_difference", "rmst_difference")
RISKS = [name + end for name in QUANTITIES for end in ("", "_lower", "_upper")]


@pytest.fixture(scope="module")
def cohort():
    random = np.random.default_rng(1)
    age, marker, treated = random.uniform(-1, 1, 400), random.normal(size=400), random.integers(0, 2, 400)
    time = random.exponential(1 / (1 + treated))
    return pd.DataFrame({"time": np.minimum(time, 2), "event": time < 2, "treatment": treated, "age": age, "marker": marker})


@pytest.fixture(scope="module")
def fitted(cohort):
    return MartingaleRLearner(modifiers=["age"]).fit(cohort)


def test_the_ratio_scale_gives_risks_and_its_own_tests(cohort, caplog):
    learner = MartingaleRLearner(scale="ratio").fit(cohort)
    effects = learner.predict({"age": [0], "marker": [0]}, 0.5)
    assert list(effects.columns[10:]) == ["supported", *RISKS] and not caplog.records
    assert effects.hazard_ratio[0] == pytest.approx(2, abs=0.6)
    assert [effects.risk_control[0], effects.risk_treated[0]] == pytest.approx(1 - np.exp([-0.5, -1]), abs=0.1)
    assert learner.summary_["scale"]["used"] == "ratio"
    assert all(0 <= learner.summary_["tests"][name] <= 1 for name in ("no_ratio_change_over_time", "no_ratio_heterogeneity"))


def test_absent_covariates_leave_the_risks_out(fitted, caplog):
    assert fitted.predict({"age": [0]}, 0.5).columns[-1] == "supported"
    assert caplog.records[0].levelno == logging.WARNING and "'marker'" in caplog.text


def test_an_unusable_covariate_costs_only_its_rows_risks(fitted, caplog):
    effects = fitted.predict(pd.DataFrame({"age": 0, "Marker": [0.25, None, "unknown"]}, index=[7, 7, 8]), 0.5)
    assert effects[RISKS].notna().sum(axis=1).tolist() == [15, 0, 0] and "2 rows" in caplog.text
    assert effects.hazard_difference.notna().all()
    assert effects.risk_control.iloc[0] == pytest.approx(fitted.predict({"age": [0], "marker": [0.25]}, 0.5).risk_control[0])


def test_a_dose_has_risks_only_with_doses(cohort, caplog):
    caplog.set_level(logging.INFO)
    learner = MartingaleRLearner(dose=True, modifiers=[])
    assert learner.fit(cohort).predict(cohort[:1]).columns[-1] == "supported"
    assert caplog.records[0].levelno == logging.INFO and "with doses" in caplog.text
    assert list(learner.set_params(doses=(0, 1)).fit(cohort).predict(cohort[:1]).columns[11:]) == RISKS
    assert learner.summary_["scale"]["doses"] == [0, 1]
