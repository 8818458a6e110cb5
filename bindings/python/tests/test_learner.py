import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from mrlfast import EngineError, FitWarning, InputError, MartingaleRLearner

pytestmark = pytest.mark.filterwarnings("ignore::mrlfast.FitWarning")


def simulate(n):
    random = np.random.default_rng(1)
    age, treated = random.uniform(-1, 1, n), random.integers(0, 2, n)
    time = random.exponential(1 / (1 + treated * (1 + age / 2)))
    site = random.choice(["a", "ö"], n)
    return pd.DataFrame({"time": np.minimum(time, 2), "event": time < 2, "treatment": treated, "age": age, "site": site})


@pytest.fixture(scope="module")
def cohort():
    return simulate(8000)


@pytest.fixture(scope="module")
def fitted(cohort):
    return MartingaleRLearner().fit(cohort)


def test_it_recovers_the_effect(fitted):
    effects = fitted.predict(pd.DataFrame({"age": [-0.6, 0.6], "site": "ö"}, index=["young", "old"]), times=[0.2, 0.5])
    assert list(effects.index) == ["young", "young", "old", "old"]
    assert effects.hazard_difference.to_numpy() == pytest.approx([0.7, 0.7, 1.3, 1.3], abs=0.2)
    assert effects.supported.all() and "8,000 subjects" in fitted.summary()


def test_arrays_and_other_dtypes_give_the_same_model(cohort, fitted):
    other = cohort.astype({"treatment": "Int64", "site": "category", "event": "boolean"}).set_index(cohort.index[::-1])
    assert MartingaleRLearner().fit(other).predict(cohort).equals(fitted.predict(cohort))
    x = cohort[["age"]].to_numpy()
    arrays = MartingaleRLearner().fit(x, cohort[["time", "event"]].to_numpy(float), treatment=cohort.treatment.to_numpy())
    named = MartingaleRLearner(covariates=["age"]).fit(cohort)
    assert np.array_equal(arrays.predict(x, 0.5), named.predict(cohort, 0.5))


def test_models_survive_pickle_and_files(cohort, fitted, tmp_path):
    fitted.save(tmp_path / "model")
    for copy in pickle.loads(pickle.dumps(fitted)), MartingaleRLearner.load(tmp_path / "model"):
        assert copy.predict(cohort[:50]).equals(fitted.predict(cohort[:50]))
    fitted.report(tmp_path / "report.html", cohort)
    assert "Baseline characteristics" in (tmp_path / "report.html").read_text()


def test_parameters_follow_scikit_learn():
    learner = MartingaleRLearner(folds=3).set_params(seed=2)
    assert MartingaleRLearner(**learner.get_params()).get_params() == {**MartingaleRLearner().get_params(), "folds": 3, "seed": 2}


def test_engine_errors_are_ordinary_errors(cohort, fitted):
    gappy = cohort.assign(age=cohort.age.mask(cohort.index == 4))
    with pytest.raises(InputError, match="'age' has 1 missing value, the first on row 5"):
        MartingaleRLearner().fit(gappy)
    with pytest.warns(FitWarning, match="Dropped 1 row"):
        MartingaleRLearner(missing="drop").fit(gappy)
    with pytest.raises(InputError, match="event_value"):
        MartingaleRLearner().fit(cohort.assign(event=cohort.event + 1))
    with pytest.raises(InputError, match="'unknown' on row 3"):
        MartingaleRLearner().fit(cohort.assign(age=cohort.age.astype(object).mask(cohort.index == 2, "unknown")))
    with pytest.raises(ValueError, match="'elsewhere'"):
        fitted.predict({"age": [0], "site": ["elsewhere"]}, 1)


def test_ids_and_clusters_are_counted(cohort):
    once = cohort[:600].assign(patient=[f"p{k}" for k in range(600)], ward=[k % 20 for k in range(600)])
    summary = MartingaleRLearner(id="patient", cluster="ward").fit(pd.concat([once, once])).summary_
    assert (summary["subjects"], summary["rows"], summary["clusters"]) == (600, 1200, 20)


def test_fits_on_two_threads_agree(cohort, fitted):
    with ThreadPoolExecutor(2) as pool:
        assert [learner.model_ for learner in pool.map(lambda _: MartingaleRLearner().fit(cohort), range(2))] == [fitted.model_] * 2


def test_an_interrupt_stops_a_fit(cohort, fitted):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    learner, large = MartingaleRLearner(backend="scalar"), simulate(2_000_000)
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        learner.fit(large)
    signal.signal(signal.SIGINT, previous)
    assert not hasattr(learner, "model_") and len(fitted.predict(cohort[:1])) == 1


def test_a_forked_child_gets_a_message(fitted):
    with multiprocessing.get_context("fork").Pool(1) as pool, pytest.raises(EngineError, match="forked"):
        pool.apply_async(fitted.summary).get(timeout=60)
