"""The analysis of docs/tutorial.md in Python.

Run it in the folder where the tutorial's commands have run. It fails unless it gets the numbers of the models that they left there.
"""

import datetime
from pathlib import Path

import pandas as pd
from pandas.testing import assert_frame_equal

from mrlfast import MartingaleRLearner

FIVE_YEARS = datetime.timedelta(days=1826)
CONFOUNDERS = ["year", "age", "meno", "size", "grade", "nodes", "pgr", "er", "chemo"]
MODIFIERS = ["age", "nodes", "er"]

cohort = pd.read_csv(Path("samples", "rotterdam.csv"))


def fit(covariates, modifiers=None):
    columns = dict(time="dtime", event="death", treatment="hormon")
    return MartingaleRLearner(**columns, unit="days", covariates=covariates, modifiers=modifiers, at=FIVE_YEARS).fit(cohort)


def results(model):
    return model.findings() | {"predictions": model.predict(cohort[::100], FIVE_YEARS)}


models = {
    "crude": fit([]),
    "adjusted": fit(CONFOUNDERS, MODIFIERS),
    "without-year": fit([name for name in CONFOUNDERS if name != "year"], MODIFIERS),
}
models["adjusted"].report(Path("python-report.html"), cohort)

for name, model in models.items():
    own, stored = results(model), results(MartingaleRLearner.load(Path(f"{name}.mrl")))
    for table in own:
        assert_frame_equal(own[table], stored[table], rtol=1e-9, atol=1e-12, obj=f"{name}: {table}")
    headline = own["population_effects"].set_index("time").loc[FIVE_YEARS.days]
    print(f"{name}: a five-year risk difference of {headline.risk_difference:+.4f}, and {len(own)} tables as from the command line")
