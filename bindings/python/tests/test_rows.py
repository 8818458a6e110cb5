"""A row's prediction depends on that row alone, for every kind of column."""

import decimal
import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mrlfast import MartingaleRLearner

pytestmark = pytest.mark.filterwarnings("ignore::mrlfast.FitWarning")

ROWS = 4
DAY_ONE = pd.Timestamp("2010-01-01")

# Each makes a column from whole numbers between 0 and 59.
KINDS = {
    "float": lambda k: k / 7,
    "float32": lambda k: (k / 7).astype("float32"),
    "integer": lambda k: k,
    "nullable integer": lambda k: k.astype("Int64"),
    "decimal": lambda k: k.map(decimal.Decimal),
    "two values": lambda k: k % 2 / 10,
    "boolean": lambda k: k % 2 == 0,
    "nullable boolean": lambda k: (k % 2 == 0).astype("boolean"),
    "text": lambda k: (k % 3).map({0: "ö", 1: "NA", 2: "b"}),
    "string": lambda k: (k % 3).map({0: "a", 1: "b", 2: "c"}).astype("string"),
    "codes in text": lambda k: (k % 3).map({0: "0389", 1: "389", 2: "7"}),
    "category": lambda k: (k % 3).map({0: "z", 1: "y", 2: "x"}).astype(pd.CategoricalDtype(["z", "unused", "y", "x"], ordered=True)),
    "category of numbers": lambda k: (k % 3).astype("category"),
    "category of booleans": lambda k: (k % 2 == 0).astype("category"),
    "bands": lambda k: pd.cut(k, 3),
    "factor": lambda k: k % 3,
    "datetime": lambda k: DAY_ONE + pd.to_timedelta(k * 1000.123456789, "h"),
    "zoned datetime": lambda k: (DAY_ONE + pd.to_timedelta(k * 30, "D")).dt.tz_localize("Europe/Oslo"),
    "date": lambda k: (DAY_ONE + pd.to_timedelta(k * 30, "D")).dt.date,
    "mixed dates": lambda k: pd.Series([np.datetime64(n, "W") if n % 2 else pd.Timestamp(n, unit="D") for n in k], dtype=object),
    "period": lambda k: (DAY_ONE + pd.to_timedelta(k * 30, "D")).dt.to_period("M"),
    "timedelta": lambda k: pd.to_timedelta(k * 7.5, "h"),
    "mixed timedeltas": lambda k: pd.Series([np.timedelta64(n, "W") if n % 2 else pd.Timedelta(days=n) for n in k], dtype=object),
}
CONTINUOUS = {"datetime", "zoned datetime", "date", "mixed dates", "period", "timedelta", "mixed timedeltas"}


def assert_rows_stand_alone(fitted, cohort, path):
    fitted.save(path)
    whole = fitted.predict(cohort, 300)[:ROWS]
    assert whole.notna().all(axis=None) and whole.hazard_difference.nunique() > 1
    for copy in fitted, MartingaleRLearner.load(path), pickle.loads(pickle.dumps(fitted)):
        assert_frame_equal(copy.predict(cohort[:ROWS][::-1], 300)[::-1], whole, rtol=1e-12)
        assert_frame_equal(copy.predict(cohort[:1], 300), whole[:1], rtol=1e-12)
    for row, alone in (1, cohort.iloc[1]), (2, cohort.iloc[2].to_dict()), (3, cohort.iloc[[3]]), (0, cohort.iloc[0]):
        assert fitted.predict(alone, 300).to_numpy(float)[0] == pytest.approx(whole.to_numpy(float)[row], rel=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_column_with_and_without_gaps(trial, quick, tmp_path, kind):
    whole, gappy = (KINDS[kind](pd.Series(values)) for values in np.random.default_rng(2).integers(0, 60, (2, len(trial))))
    cohort = trial[["time", "event", "treatment"]].assign(whole=whole, gappy=gappy.mask(gappy.index % 5 == 0))[:200]
    fitted = quick(missing="keep", factors=["whole", "gappy"] if kind == "factor" else None).fit(cohort)
    if kind in CONTINUOUS:
        assert fitted.summary_["covariates"][0]["kind"] in ("date", "duration")
    assert_rows_stand_alone(fitted, cohort, tmp_path / "model")


def test_the_risks_with_many_kinds_at_once(trial, tmp_path):
    random = np.random.default_rng(3)
    kinds = ("boolean", "category", "datetime", "timedelta")
    cohort = trial.drop(columns="marker").assign(**{kind: KINDS[kind](pd.Series(random.integers(0, 60, len(trial)))) for kind in kinds})
    fitted = MartingaleRLearner(modifiers=["age"], folds=2).fit(cohort)
    assert "risk_difference" in fitted.predict(cohort[:1], 300)
    assert_rows_stand_alone(fitted, cohort, tmp_path / "model")
