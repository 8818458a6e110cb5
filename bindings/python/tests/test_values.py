"""Dates, codes and gaps reach the engine as what they are."""

import datetime

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mrlfast import FitWarning, InputError, MartingaleRLearner

pytestmark = pytest.mark.filterwarnings("ignore::mrlfast.FitWarning")

N = 400
RANDOM = np.random.default_rng(1)
COHORT = pd.DataFrame({
    "time": np.ceil(RANDOM.exponential(900, N)),
    "event": RANDOM.random(N) < 0.7,
    "treatment": RANDOM.integers(0, 2, N),
    "age": RANDOM.integers(40, 90, N),
})
DX = pd.Series(pd.Timestamp("2010-01-01") + pd.to_timedelta(RANDOM.integers(0, 2000, N), "D"))
SPAN = pd.to_timedelta(COHORT.time, "D")


def learner(**options):
    return MartingaleRLearner(method="ridge", df=2, penalty=1, folds=2, **options)


def effects(cohort, **options):
    return learner(**options).fit(cohort).predict(cohort)


@pytest.mark.parametrize("held", [
    lambda dates: dates,
    lambda dates: dates.dt.date,
    lambda dates: dates.dt.tz_localize("UTC").dt.tz_convert("Europe/Oslo"),
])
def test_dates_give_what_days_do(held):
    dated = COHORT.assign(dx=held(DX), time=held(DX + SPAN))
    assert_frame_equal(effects(dated, origin="dx"), effects(COHORT))
    with pytest.raises(InputError, match="holds dates.*origin"):
        learner().fit(dated)


def test_durations_are_days_wherever_they_come():
    assert_frame_equal(effects(COHORT.assign(time=SPAN)), effects(COHORT))
    dated = COHORT.assign(time=pd.Timestamp("2010-01-01") + SPAN)
    assert_frame_equal(effects(dated, origin=datetime.date(2010, 1, 1)), effects(COHORT))

    spans = COHORT.time.to_numpy().astype("timedelta64[D]")
    model = learner(unit="weeks").fit(COHORT[["age"]], (spans, COHORT.event), treatment=COHORT.treatment)
    for times in np.timedelta64(14, "D"), datetime.timedelta(days=14), [pd.Timedelta(days=14)]:
        assert_frame_equal(model.predict(COHORT, times), model.predict(COHORT, 2))


def test_dates_and_durations_are_continuous_covariates():
    waits = RANDOM.integers(0, 5, N)
    typed = COHORT.assign(dx=DX, wait=pd.to_timedelta(waits, "D"))
    plain = COHORT.assign(dx=(DX - DX.min()).dt.days, wait=waits)
    assert_frame_equal(effects(typed), effects(plain), rtol=1e-6, atol=1e-9)


def test_the_outcome_among_the_columns_is_refused_until_it_is_excluded():
    leaky = COHORT.assign(vital=np.where(COHORT.event, "dead", "alive"))
    with pytest.raises(InputError, match="'vital'.*exclude"):
        learner().fit(leaky)
    assert_frame_equal(effects(leaky.assign(notes=[1, "two"] * (N // 2)), exclude=["vital", "notes"]), effects(COHORT))


def test_codes_for_missing_and_for_censored():
    coded = COHORT.assign(age=COHORT.age.mask(COHORT.index % 5 == 0, 999))
    with pytest.warns(FitWarning, match="pile at 999"):
        learner().fit(coded)
    gappy = coded.replace({"age": {999: np.nan}})
    assert_frame_equal(effects(coded, na={"age": 999}, missing="keep"), effects(gappy, missing="keep"))
    assert MartingaleRLearner(missing="keep", modifiers=[]).fit(gappy).predict(gappy, 365).risk_control.notna().all()

    flagged = COHORT.assign(event=np.where(COHORT.event, 0, 1 + COHORT.index % 2))
    assert_frame_equal(effects(flagged, censored=[1, 2]), effects(COHORT))


def test_single_precision_and_unusual_spaces_change_no_code():
    single = COHORT.assign(treatment=(0.1 * COHORT.treatment).astype(np.float32)).rename(columns={"age": "age\u00a0then"})
    model = learner(treated=0.1, covariates=["age then"]).fit(single)
    assert_frame_equal(model.predict(COHORT.rename(columns={"age": "age then"})), effects(COHORT))
