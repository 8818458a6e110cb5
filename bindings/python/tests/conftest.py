"""A small cohort and its model, which many tests share."""

import importlib
import os

import numpy as np
import pandas as pd
import pytest

from mrlfast import MartingaleRLearner


def optional(name):
    """The module. Without it a test skips, but never in CI."""
    if os.environ.get("MRLFAST_TEST_ALL"):
        return importlib.import_module(name)
    return pytest.importorskip(name, reason=f"{name.partition('.')[0]} is not installed")


@pytest.fixture(scope="session")
def selection():
    return optional("sklearn.model_selection")


@pytest.fixture
def pyplot():
    optional("matplotlib").use("agg")
    module = optional("matplotlib.pyplot")
    yield module
    module.close("all")


@pytest.fixture(scope="session")
def trial():
    """Times are in days. Treatment triples the hazard."""
    random, n = np.random.default_rng(1), 500
    treated = random.integers(0, 2, n)
    time = np.ceil(random.exponential(1000 / (1 + 2 * treated)))
    covariates = {"age": random.uniform(40, 80, n), "marker": random.normal(size=n)}
    return pd.DataFrame({"time": np.minimum(time, 1500), "event": time < 1500, "treatment": treated, **covariates})


@pytest.fixture(scope="session")
def model(trial):
    return MartingaleRLearner(unit="days", at=[200, 400]).fit(trial)


@pytest.fixture(scope="session")
def quick():
    """Makes a learner that fits in an instant."""
    return lambda **options: MartingaleRLearner(**{"method": "ridge", "df": 2, "penalty": 1, "folds": 2, **options})
