"""What a user reads and sees: help, repr, the notebook's display and plots."""

import gc
import inspect
import pydoc
import re
import sys

import numpy as np
import pytest

from mrlfast import FitWarning, InputError, MartingaleRLearner

pytestmark = pytest.mark.filterwarnings("ignore::mrlfast.FitWarning")

MARKUP = r"<img src=x>$\nosuch$"


@pytest.fixture(scope="module")
def marked_up(trial):
    cohort = trial.assign(treatment=np.where(trial.treatment, MARKUP, "none")).rename(columns={"age": MARKUP, "treatment": "<b>"})
    return MartingaleRLearner(treatment="<b>", treated=MARKUP, covariates=[MARKUP], folds=2).fit(cohort)


@pytest.fixture(scope="module", autouse=True)
def figures_are_collected():
    """Their finalizers would otherwise run in a later test, and could swallow its interrupt."""
    yield
    gc.collect()


def legend(ax):
    return [ax.get_legend().get_title().get_text(), *(text.get_text() for text in ax.get_legend().get_texts())]


def test_help_describes_every_parameter():
    section = inspect.getdoc(MartingaleRLearner).partition("\nAttributes\n")[0]
    assert sorted(re.findall(r"^(\w+) : .+\n    \S", section, re.MULTILINE)) == sorted(MartingaleRLearner().get_params())
    page = pydoc.render_doc(MartingaleRLearner, renderer=pydoc.plaintext)
    for name, method in inspect.getmembers(MartingaleRLearner, inspect.isroutine):
        if not name.startswith("_"):
            assert f"{name}(" in page
            for argument in inspect.signature(method).parameters.keys() - {"self"}:
                assert re.search(rf"\b{argument}\b", method.__doc__), (name, argument)


def test_repr_has_only_what_was_set(model):
    assert repr(MartingaleRLearner()) == "MartingaleRLearner()"
    assert repr(model) == "MartingaleRLearner(unit='days', at=[200, 400])"
    assert len(repr(MartingaleRLearner(covariates=np.array([f"x{k}" for k in range(200)])))) < 150


def test_a_notebook_shows_the_findings_and_no_users_markup(model, marked_up):
    assert "Not fitted" in MartingaleRLearner()._repr_html_()
    assert f"{model.population_effects().set_index('time').risk_difference[400]:.3f} (" in model._repr_html_()
    for page in marked_up._repr_html_(), MartingaleRLearner(time=MARKUP)._repr_html_():
        assert "&lt;img" in page and "<img" not in page and "<b>" not in page


def test_the_risks_are_drawn_on_the_callers_axes(pyplot, model):
    ax, effects = pyplot.subplots()[1], model.population_effects()
    assert model.plot(ax=ax, lw=3) is ax and len(pyplot.get_fignums()) == 1
    assert legend(ax) == ["95% bands", "Control (treatment = 0)", "Treated (treatment = 1)"] and ax.get_xlabel() == "Time, days"
    assert np.array_equal(ax.lines[1].get_ydata(), effects.risk_treated) and ax.lines[1].get_linewidth() == 3
    assert ax.collections[1].get_paths()[0].vertices[:, 1].max() == effects.risk_treated_band_upper.max()

    ax = model.plot(level=0.5)
    assert legend(ax)[0] == "50% intervals"
    assert ax.collections[1].get_paths()[0].vertices[:, 1].max() == model.population_effects(level=0.5).risk_treated_upper.max()
    with pytest.warns(FitWarning, match="keeps the fit's level"):
        assert legend(model.plot("average_effect", level=0.5))[0] == "95% band"


@pytest.mark.parametrize("kind", ["risks", "risk_difference", "average_effect", "subgroups", "fifths", "targeting", "overlap"])
def test_every_plot_has_a_legend_and_keeps_text_literal(pyplot, marked_up, kind):
    ax = marked_up.plot(kind, ax=pyplot.subplots()[1], c="red")
    ax.figure.draw_without_rendering()
    assert len(legend(ax)) > 1 and "red" in [line.get_color() for line in ax.lines]


def test_predictions_are_drawn_for_each_row(pyplot, trial, model):
    patients = trial[:2].set_axis(["Ann", MARKUP])
    ax = model.plot_predictions(patients, "risk_treated", times=np.array([1, 2], "m8[W]"), level=0.8)
    ax.figure.draw_without_rendering()
    assert legend(ax)[:2] == ["80% intervals", "Row Ann"]
    assert np.array_equal(ax.lines[1].get_ydata(), model.predict(patients[1:], [7, 14]).risk_treated)
    assert "Not supported" in legend(model.plot_predictions(patients.assign(age=200)))
    with pytest.raises(InputError, match="quantity is one of 'hazard_difference'"):
        model.plot_predictions(patients, "benefit")


def test_a_plot_that_cannot_be_drawn_says_why(pyplot, trial, quick, model, monkeypatch):
    ridge = quick().fit(trial)
    assert ridge.plot().get_ylabel() == "Cumulative hazard difference"
    with pytest.raises(InputError, match="It has 'average_effect'"):
        ridge.plot("risks")
    with pytest.raises(InputError, match="plot_predictions"):
        model.plot(trial)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        model.plot()
