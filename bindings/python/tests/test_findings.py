"""Findings as frames, at any confidence level."""

from statistics import NormalDist

import pytest
from pandas.testing import assert_frame_equal

from mrlfast import InputError, MartingaleRLearner

pytestmark = pytest.mark.filterwarnings("ignore::mrlfast.FitWarning")


def test_the_frames_describe_the_cohort(trial, model):
    findings = model.findings()
    by_arm = trial.groupby("treatment")
    assert findings["arms"].events.tolist() == by_arm.event.sum().tolist()
    assert findings["at_risk"].treated_at_risk[0] == findings["propensities"].treated_subjects.sum() == trial.treatment.sum()
    assert findings["covariates"].set_index("name").maximum["age"] == pytest.approx(trial.age.max(), rel=0.01)
    assert findings["tests"].set_index("hypothesis").p_value["no_effect"] < 0.001
    assert findings["population"].e_value[0] == model.summary_["population"]["e_value"]
    assert {name for name, frame in findings.items() if frame.empty} <= {"exclusions", "candidates", "remarks"}


def test_every_list_of_the_summary_has_a_frame(trial, quick, model):
    findings, ridge = model.findings(), quick().fit(trial).findings()
    lists = {name for name, value in model.summary_.items() if isinstance(value, list)}
    assert lists - findings.keys() == {"notices", "warnings"}
    for name, frame in findings.items():
        assert ridge[name].dtypes.equals(frame.dtypes) and name in MartingaleRLearner.findings.__doc__


def test_a_level_scales_the_interval_as_the_normal_does(trial, model):
    def width(effects):
        return (effects.risk_difference_upper - effects.risk_difference_lower).to_numpy()

    ratio = NormalDist().inv_cdf(0.75) / NormalDist().inv_cdf(0.975)

    # A subgroup's interval takes Student's quantile, which is near the normal one at this size.
    assert width(model.subgroups(level=0.5)) == pytest.approx(ratio * width(model.subgroups()), rel=0.02)
    narrow, usual = model.predict(trial[:5], 300, level=0.5), model.predict(trial[:5], 300)
    assert narrow.risk_difference.equals(usual.risk_difference) and width(narrow) == pytest.approx(ratio * width(usual), rel=0.1)
    assert "50%" in model.summary(level=0.5) and model.summary_["level"] == 0.95


def test_the_level_may_come_with_the_fit_or_after(trial, model, tmp_path):
    fitted = MartingaleRLearner(**model.get_params() | {"level": 0.8}).fit(trial)
    model.with_level(0.8).save(tmp_path / "model")
    for other in fitted, MartingaleRLearner.load(tmp_path / "model"):
        assert_frame_equal(other.predict(trial[:5], 300), model.predict(trial[:5], 300, level=0.8))
        assert_frame_equal(other.fifths(), model.fifths(level=0.8))
    model.report(tmp_path / "report.html", level=0.8)
    assert "80% " in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("level", [0, 1, 95, float("nan"), "high", [0.9]])
def test_a_wrong_level_is_refused(trial, model, level):
    with pytest.raises(InputError, match="level"):
        model.predict(trial, level=level)
