import numpy as np
import pandas as pd
import pytest

from mrlfast import InputError, MartingaleRLearner

pytestmark = pytest.mark.filterwarnings("ignore::mrlfast.FitWarning")

TABLES = ("population_effects", "subgroups", "fifths", "targeting_curve")


@pytest.fixture(scope="module")
def cohort():
    random = np.random.default_rng(1)
    age, treated = random.uniform(-1, 1, 600), random.integers(0, 2, 600)
    time = random.exponential(1 / (1 + treated))
    return pd.DataFrame({"time": np.minimum(time, 2), "event": time < 2, "treatment": treated, "age": age})


@pytest.fixture(scope="module")
def fitted(cohort):
    return MartingaleRLearner(unit="years", population="treated", at=[0.25, 0.5]).fit(cohort)


def test_the_options_reach_the_engine(fitted):
    population = fitted.summary_["population"]
    assert (fitted.summary_["unit"], population["kind"], population["times"]) == ("years", "treated", [0.25, 0.5])


def test_the_frames_hold_the_summarys_numbers(fitted):
    effects = fitted.population_effects().set_index("time")
    assert effects.loc[0.5, ["risk_control", "risk_treated"]].tolist() == pytest.approx(1 - np.exp([-0.5, -1]), abs=0.1)
    assert effects.risk_difference_band_upper.iloc[-1] == fitted.summary_["population_effects"][-1]["risk_difference_band"]["upper"]
    assert fitted.subgroups().modifier.tolist()[:4] == ["age", "age", "age", None]
    assert len(fitted.fifths().dropna()) == 5
    assert fitted.targeting_curve().gain.mean() == pytest.approx(fitted.summary_["targeting"]["area"]["value"])


@pytest.mark.parametrize("table", TABLES)
def test_without_a_population_a_frame_has_only_its_columns(cohort, fitted, table):
    empty = getattr(MartingaleRLearner(method="ridge", df=2).fit(cohort), table)()
    assert empty.empty and empty.dtypes.equals(getattr(fitted, table)().dtypes)
    with pytest.raises(InputError, match="no model yet"):
        getattr(MartingaleRLearner(), table)()
