"""The score, and scikit-learn's tools with it."""

import numpy as np
import pytest

from mrlfast import InputError, MartingaleRLearner

pytestmark = pytest.mark.filterwarnings("ignore::mrlfast.FitWarning")

COVARIATES = ["age", "marker"]


def test_the_right_effect_scores_above_none_and_the_opposite_below(trial, quick):
    train, test = trial[:250], trial[250:]
    opposite = train.assign(treatment=1 - train.treatment)
    assert quick().fit(train).score(test) > 0 > quick().fit(opposite).score(test)


def test_a_score_reads_the_cohort_as_the_fit_did(trial, quick, tmp_path):
    more = {"entry": trial.time / 4 * (trial.marker > 0), "sample_weight": 1 + trial.index % 3}
    arrays = {"y": trial[["time", "event"]], "treatment": trial.treatment, **more}
    fitted = quick(horizon=900).fit(trial[COVARIATES], **arrays)
    expected = fitted.score(trial[COVARIATES], **arrays)
    assert fitted.score(trial[COVARIATES], **arrays | {"sample_weight": None}) != expected
    with pytest.raises(InputError, match="score needs the entry"):
        fitted.score(trial[COVARIATES], **arrays | {"entry": None})

    coded = trial.assign(event=np.where(trial.event, "it's over", "alive"), treatment=2 - trial.treatment, **more)
    coded = coded.rename(columns={"age": "age, then"})
    options = dict(event_value="it's over", treated=1, control=2, entry="entry", weights="sample_weight", horizon=900)
    named = quick(**options, covariates=["age, then", "marker"]).fit(coded)
    named.save(tmp_path / "model")
    for copy in named.set_params(treated=2, control=1), MartingaleRLearner.load(tmp_path / "model"):
        assert copy.score(coded) == pytest.approx(expected, rel=1e-6)


def test_a_grid_search_needs_no_help(selection, trial, quick):
    X, y = trial[["treatment", *COVARIATES]], trial[["event", "time"]].to_records(index=False)
    search = selection.GridSearchCV(quick(), {"penalty": [1e-3, 1e6]}, cv=2, error_score="raise").fit(X, y)
    assert search.best_params_ == {"penalty": 1e6}, "The true effect is constant, which is what a heavy penalty leaves."
    assert search.cv_results_["split0_test_score"][1] == quick(penalty=1e6).fit(X[250:], y[250:]).score(X[:250], y[:250])
    assert (search.n_features_in_, list(search.feature_names_in_)) == (3, list(X))
    assert search.predict(trial[:3].drop(columns="event")).shape[0] == 3


def test_cross_validation_takes_the_treatment_in_each_place(selection, trial, quick):
    def scores(learner, X, y=None):
        return selection.cross_val_score(learner, X, y, cv=2, error_score="raise")

    expected, outcome = scores(quick(), trial), trial[["time", "event"]]
    assert min(expected) > 0
    assert scores(quick(treatment="x0"), trial[["treatment", *COVARIATES]].to_numpy(), outcome) == pytest.approx(expected)
    assert scores(quick(), trial[COVARIATES], trial[["time", "event", "treatment"]]) == pytest.approx(expected)

    search = selection.GridSearchCV(quick(), {"df": [2]}, cv=2, error_score="raise")
    assert search.fit(trial.rename(columns={"treatment": "drug"}), treatment="drug").best_score_ == pytest.approx(np.mean(expected))
    with pytest.raises(InputError, match="score needs the treatment.*column of X or y"):
        search.fit(trial[COVARIATES], outcome, treatment=trial.treatment)


def test_clones_and_pipelines(selection, trial, quick, model):
    from sklearn.base import clone
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.utils.validation import check_is_fitted

    check_is_fitted(model)
    copy = clone(model)
    assert copy.get_params() == model.get_params() and not hasattr(copy, "model_")

    X, y = trial[COVARIATES], trial[["time", "event", "treatment"]]
    pipeline = make_pipeline(StandardScaler(), quick()).fit(X, y)
    plain = quick().fit(X, y).predict(X, 300).hazard_difference
    assert pipeline.predict(X, times=300).hazard_difference.to_numpy() == pytest.approx(plain.to_numpy(), rel=1e-4)
    assert pipeline.score(X, y) > 0
