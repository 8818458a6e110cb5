"""X, y and the other arrays are joined as the caller means them, or not in silence."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mrlfast import FitWarning, InputError, MartingaleRLearner

pytestmark = pytest.mark.filterwarnings("ignore::mrlfast.FitWarning")

COVARIATES = ["age", "marker"]


@pytest.fixture(scope="module")
def expected(trial, quick):
    return quick().fit(trial).predict(trial, 300)


def records(**fields):
    return np.rec.fromarrays([np.asarray(values) for values in fields.values()], names=list(fields))


@pytest.mark.parametrize("outcome", [
    lambda d: np.asarray(records(Status=d.event, Survival_in_days=d.time)),
    lambda d: records(futime=d.time, fustat=d.event),
    lambda d: records(cens=d.event.astype(int), days=d.time),
    lambda d: records(dead=d.event, span=d.time.to_numpy().astype("m8[D]")),
    lambda d: d[["event", "time"]],
    lambda d: d[["event", "time"]].set_axis(["died", "days"], axis=1),
    lambda d: d[["event", "time"]].to_numpy(float),
    lambda d: list(zip(d.event, d.time)),
    lambda d: pd.Series(list(zip(d.event, d.time))),
    lambda d: (d.event, d.time),
    lambda d: [d.time.tolist(), d.event.tolist()],
    lambda d: {"event": d.event, "time": d.time},
])
def test_every_form_of_y_gives_one_model(trial, quick, expected, outcome):
    fitted = quick().fit(trial[COVARIATES], outcome(trial), treatment=trial[["treatment"]])
    assert_frame_equal(fitted.predict(trial, 300), expected)


def test_the_treatment_may_be_named_or_come_in_y(trial, quick, expected):
    named = quick().fit(trial.rename(columns={"treatment": "drug"}), treatment="drug")
    in_y = quick().fit(trial[COVARIATES], trial[["treatment", "event", "time"]])
    for fitted in named, in_y:
        assert_frame_equal(fitted.predict(trial, 300), expected)


def test_a_y_of_the_wrong_shape_is_refused(trial, quick):
    X = trial[["treatment", *COVARIATES]]
    for y in trial.time, trial[["time", "event", "age"]]:
        with pytest.raises(InputError, match="y must have two columns"):
            quick().fit(X, y)
    with pytest.raises(InputError, match="sample_weight must have one value for each of the 500 rows"):
        quick().fit(trial, sample_weight=np.ones(499))


@pytest.mark.parametrize("argument", ["y", "treatment", "entry", "sample_weight"])
def test_indexes_that_differ_are_never_joined_in_silence(trial, quick, argument):
    given = {"y": trial[["time", "event"]], "treatment": trial.treatment, "entry": 0 * trial.age, "sample_weight": 0 * trial.age + 1}
    for X in trial[COVARIATES], trial[COVARIATES].to_numpy():
        with pytest.raises(InputError, match=f"{argument} .*same labels in different orders"):
            quick().fit(X, **given | {argument: given[argument][::-1]})
    with pytest.warns(FitWarning, match=f"X and {argument} differ") as caught:
        fitted = quick().fit(trial[COVARIATES], **given | {argument: given[argument].set_axis(trial.index + 7)})
    assert caught[0].filename == __file__
    assert fitted.model_ == quick().fit(trial[COVARIATES], **given).model_


def test_one_index_or_none_brings_no_warning(trial, quick):
    shuffled = trial.sample(frac=1, random_state=1)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "The indexes")
        quick().fit(shuffled[COVARIATES], shuffled[["time", "event"]].to_numpy(float), treatment=shuffled.treatment)
        quick().fit(shuffled[COVARIATES].to_numpy(), (shuffled.time, shuffled.event), treatment=shuffled.treatment)
    with pytest.raises(InputError, match="y and y have the same labels"):
        quick().fit(trial[COVARIATES].to_numpy(), (shuffled.time, trial.event), treatment=trial.treatment.to_numpy())


@pytest.mark.parametrize("role", ["time", "event", "treatment"])
def test_the_outcome_or_treatment_left_in_X_is_refused(trial, quick, expected, role):
    X = trial[COVARIATES].assign(again=trial[role].astype(float))
    given = {"y": trial[["time", "event"]], "treatment": trial.treatment}
    for learner in quick(), quick(covariates=list(X)):
        with pytest.raises(InputError, match=f"'again' of X is the {role}"):
            learner.fit(X, **given)
    with pytest.raises(InputError, match=f"'x2' of X is the {role}"):
        quick().fit(X.to_numpy()[:40], **{name: values[:40] for name, values in given.items()})
    with pytest.raises(InputError, match=f"X has a column '{role}'"):
        quick().fit(trial[[*COVARIATES, role]], **given)
    assert_frame_equal(quick(exclude=["again"]).fit(X, **given).predict(trial, 300), expected)


def test_the_outcome_in_another_coding_is_refused_too(trial, quick):
    with pytest.raises(InputError, match="'months'.*exclude"):
        quick().fit(trial[COVARIATES].assign(months=trial.time / 30), trial[["time", "event"]], treatment=trial.treatment)


def test_an_array_must_have_the_width_of_the_fit(trial, quick, tmp_path):
    X = np.column_stack([trial.age, trial.marker, np.ones(len(trial))])
    fitted = quick(modifiers=["x0"]).fit(X, trial[["time", "event"]], treatment=trial.treatment)
    fitted.save(tmp_path / "model")
    for copy in fitted, pickle.loads(pickle.dumps(fitted)), MartingaleRLearner.load(tmp_path / "model"):
        assert copy.n_features_in_ == 3 and not hasattr(copy, "feature_names_in_")
        assert_frame_equal(copy.predict(X[:2].tolist(), 300), fitted.predict(X[:2], 300))
        for wrong in X[:, :2], np.column_stack([X, X]), X[0], pd.DataFrame(X[:, :2]):
            with pytest.raises(InputError, match="but the model was fitted on 3"):
                copy.predict(wrong, 300)
        with pytest.raises(InputError, match="but the model was fitted on 3"):
            copy.score(X[:, :2], trial[["time", "event"]], treatment=trial.treatment)


def test_a_file_that_cannot_know_the_width_warns(trial, quick, tmp_path):
    X = trial[COVARIATES].to_numpy()
    fitted = quick(covariates=["x0"]).fit(X, trial[["time", "event"]], treatment=trial.treatment)
    fitted.save(tmp_path / "model")
    with pytest.warns(FitWarning, match="knows of only 1"):
        assert_frame_equal(MartingaleRLearner.load(tmp_path / "model").predict(X, 300), fitted.predict(X, 300))


def test_features_are_those_of_the_last_fit(trial, quick, expected, tmp_path):
    learner, X = quick(), trial[COVARIATES]
    assert not hasattr(learner, "n_features_in_") and not hasattr(learner, "feature_names_in_")
    learner.fit(X, trial[["time", "event"]], treatment=trial.treatment).save(tmp_path / "model")
    loaded = MartingaleRLearner.load(tmp_path / "model")
    for copy in learner, loaded:
        assert (copy.n_features_in_, copy.feature_names_in_.tolist()) == (2, COVARIATES)
    with pytest.warns(FitWarning, match="in order: age, marker"):
        assert_frame_equal(learner.predict(X.to_numpy(), 300), expected)
    with pytest.raises(InputError, match="Give a frame with age, marker"):
        loaded.predict(X.to_numpy(), 300)
    assert not hasattr(learner.fit(X.to_numpy(), trial[["time", "event"]], treatment=trial.treatment), "feature_names_in_")


def test_paths_are_taken_everywhere(trial, quick, model, expected, tmp_path):
    trial.to_csv(tmp_path / "trial.csv", index=False)
    fitted = quick(checkpoint=tmp_path / "sums").fit(tmp_path / "trial.csv")
    assert_frame_equal(fitted.predict(trial, 300), expected)
    assert (tmp_path / "sums").is_dir() and fitted.score(tmp_path / "trial.csv") == pytest.approx(fitted.score(trial))
    model.report(tmp_path / "report.html", tmp_path / "trial.csv")
    assert "Baseline characteristics" in (tmp_path / "report.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="X is a path"):
        quick().fit(tmp_path / "trial.csv", treatment=trial.treatment)


@pytest.mark.parametrize("options, words", [
    ({"folds": 1}, "folds must be from 2"),
    ({"horizon": float("nan")}, "horizon has a missing value"),
    ({"penalty": float("inf")}, "penalty cannot be inf"),
    ({"covariates": ["weight"]}, "Correct covariates"),
    ({"doses": [0, 1]}, "dose"),
    ({"level": 95}, "level"),
])
def test_messages_name_pythons_arguments(trial, quick, options, words):
    with pytest.raises(InputError, match=words) as caught:
        quick(**options).fit(trial)
    assert "--" not in str(caught.value)


def test_notices_name_pythons_arguments(trial, quick):
    fitted = quick().fit(trial.assign(patient_id=trial.index))
    assert "identifier" in fitted.summary() and "--" not in " ".join(fitted.findings()["remarks"].message)


def test_predict_reads_patients_who_are_written_another_way(trial, model, quick):
    patients = trial[:2].assign(age=[60, 999])
    with pytest.raises(InputError, match="'age' has a missing value"):
        model.predict(patients, 300, na={"age": 999, "event": 9})
    effects = model.predict(patients, 300, na=999, missing="keep")
    assert effects.hazard_difference.isna().tolist() == [False, True] and not effects.supported[1]

    dated = quick().fit(trial.assign(dx=pd.Timestamp("2010-01-01") + pd.to_timedelta(trial.index % 300, "D")))
    written = dated.predict(trial[:1].assign(dx="03/04/2010"), 300, date_format="dmy")
    assert_frame_equal(written, dated.predict(trial[:1].assign(dx=pd.Timestamp("2010-04-03")), 300))
