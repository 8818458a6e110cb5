"""A duration keeps its unit wherever it is given."""

import datetime

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mrlfast import FitWarning, InputError, MartingaleRLearner

pytestmark = pytest.mark.filterwarnings("ignore::mrlfast.FitWarning")

DAY_ONE = pd.Timestamp("2010-01-01")


@pytest.mark.parametrize("times, days", [
    (np.timedelta64(2, "W"), [14]),
    (np.array([36, 48], "m8[h]"), [1.5, 2]),
    (np.array([2], "m8[2W]"), [28]),
    (np.array([1], "m8[Y]"), [365.25]),
    ([np.timedelta64(12, "M"), np.timedelta64(3, "D"), 5, datetime.timedelta(hours=12)], [365.25, 3, 5, 0.5]),
    (pd.to_timedelta([7, 8], "D"), [7, 8]),
    (pd.Series(pd.to_timedelta([7, 8], "D")), [7, 8]),
    (range(7, 9), [7, 8]),
    (np.array(7.0), [7]),
])
def test_times_to_predict_at(trial, model, times, days):
    assert_frame_equal(model.predict(trial[:2], times), model.predict(trial[:2], days))


@pytest.mark.parametrize("times, words", [
    (DAY_ONE, "cannot be the date"),
    (np.array(["2010-01-01"], "M8[ns]"), "cannot be the date"),
    ([1, datetime.date(2010, 1, 1)], "cannot be the date"),
    (np.timedelta64("NaT"), "missing"),
    (np.timedelta64(5), "no unit"),
    ("soon", "numbers or timedeltas"),
])
def test_what_is_no_time_is_refused(trial, model, quick, times, words):
    with pytest.raises(InputError, match=words):
        model.predict(trial, times)
    with pytest.raises(InputError, match=words):
        quick(unit="days", at=times).fit(trial)


def test_a_duration_needs_the_unit_of_plain_times(trial, quick):
    week = np.timedelta64(1, "W")
    with pytest.raises(InputError, match="times has a duration.*unit="):
        quick().fit(trial).predict(trial, week)
    for name in "at", "start", "horizon":
        with pytest.raises(InputError, match=f"{name} has a duration.*unit="):
            quick(**{name: week}).fit(trial)
    with pytest.warns(FitWarning, match="the time is a plain number, which is taken as days"):
        quick().fit(trial, entry=pd.to_timedelta(trial.time / 2, "D"))


def test_options_are_converted_to_the_unit_of_the_fit(trial, quick, model):
    spans = pd.to_timedelta(trial.time, "D")
    typed = {"start": datetime.timedelta(weeks=1), "horizon": np.timedelta64(100, "W")}
    in_days = quick(start=7, horizon=700).fit(trial).predict(trial, 300)
    for cohort, options in [
        (trial, {"unit": "days"}),
        (trial.assign(time=spans), {}),
        (trial.assign(time=DAY_ONE + spans), {"origin": DAY_ONE.to_datetime64()}),
        (trial.assign(time=(DAY_ONE + spans).dt.to_period("D"), dx=DAY_ONE.date()), {"origin": "dx"}),
    ]:
        assert_frame_equal(quick(**typed, **options).fit(cohort).predict(trial, 300), in_days)
    assert quick(**typed, unit="weeks").fit(trial.assign(time=spans)).summary_["start"] == 1

    at = np.array([200, 400], "m8[D]").astype("m8[ns]")
    assert_frame_equal(MartingaleRLearner(at=at).fit(trial.assign(time=spans)).population_effects(), model.population_effects())


def test_numpys_months_are_twelfths_of_a_year_in_y_and_in_X(trial, quick):
    months, wait = np.ceil(trial.time / 30).to_numpy(int), trial.age.to_numpy(int)
    plain = quick(unit="months").fit({"wait": wait * 365.25 / 12}, (months, trial.event), treatment=trial.treatment)
    X = {"wait": wait.astype("m8[M]")}
    typed = quick(unit="months").fit(X, (months.astype("m8[M]"), trial.event), treatment=trial.treatment)
    assert_frame_equal(typed.predict(X, np.timedelta64(1, "Y")), plain.predict({"wait": wait * 365.25 / 12}, 12), rtol=1e-6)


def test_a_date_may_be_the_code_for_a_missing_one(trial, quick):
    dates = DAY_ONE + pd.to_timedelta(trial.age.round(), "D")
    unknown, code = trial.index % 10 == 0, np.datetime64("1900-01-01", "ns")
    coded = quick(na={"dx": code}, missing="drop").fit(trial.assign(dx=dates.mask(unknown, code)))
    assert coded.summary_["rows_left_out"] == unknown.sum()
