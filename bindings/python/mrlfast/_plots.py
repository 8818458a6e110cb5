"""Draws the engine's findings and predictions. Only a call needs matplotlib."""

from typing import Any

import numpy as np

from ._engine import InputError, warn

# Each kind of plot, and the finding that it draws.
_FINDINGS = {
    "risks": "population_effects",
    "risk_difference": "population_effects",
    "average_effect": "average_effects",
    "subgroups": "subgroups",
    "fifths": "fifths",
    "targeting": "targeting_curve",
    "overlap": "propensities",
}
_SHADE = 0.2

# A forest plot has no empty corner for its legend.
_ABOVE = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncol": 3}


class _Drawing:
    """Axes, with the caller's style and the entries of their legend."""

    def __init__(self, ax: Any, style: dict[str, Any]) -> None:
        try:
            from matplotlib import cbook, lines, pyplot
        except ImportError as error:
            raise ImportError("Plots need matplotlib. Install it with: pip install matplotlib") from error
        self.ax = pyplot.subplots(layout="constrained")[1] if ax is None else ax
        self.style = cbook.normalize_kwargs(style, lines.Line2D)

    def line(self, x: Any, y: Any, label: str, **defaults: Any) -> Any:
        return self.ax.plot(np.asarray(x), np.asarray(y), **(defaults | {"label": label} | self.style))[0]

    def curve(self, x: Any, frame: Any, name: str, label: str, ends: str = "") -> Any:
        """An estimate's line, in the shade of its interval or, with the ends "_band", of its band."""
        line = self.line(x, frame[name], label)
        lower, upper = frame[f"{name}{ends}_lower"], frame[f"{name}{ends}_upper"]
        self.ax.fill_between(x, lower, upper, color=line.get_color(), alpha=_SHADE, linewidth=0)
        return line

    def no_effect(self, value: float) -> None:
        self.ax.axhline(value, color="grey", linewidth=0.8)

    def finish(self, xlabel: str, ylabel: str, legend_title: str | None, **place: Any) -> Any:
        self.ax.set(xlabel=xlabel, ylabel=ylabel)
        self.ax.legend(title=legend_title, **place)
        return self.ax


def _literal(text: Any) -> str:
    """Users' text, in which matplotlib would read dollar signs as mathematics."""
    return str(text).replace("$", r"\$")


def _time_label(summary: dict[str, Any]) -> str:
    return f"Time, {summary['unit']}" if summary.get("unit") else _literal(summary["time"])


def _arm_labels(summary: dict[str, Any]) -> list[str]:
    if summary["is_dose"]:
        doses = (summary.get("scale") or {}).get("doses")
        return [f"Dose {dose:g}" for dose in doses] if doses else ["Lower dose", "Higher dose"]
    return [_literal(f"{role} ({summary['treatment']} = {arm['label']})") for role, arm in zip(("Control", "Treated"), summary["arms"])]


def finding(kind: str | None, summary: dict[str, Any], findings: dict[str, Any], level: float, ax: Any, style: dict[str, Any]) -> Any:
    if kind is None:
        kind = "average_effect" if findings["population_effects"].empty else "risks"
    if not isinstance(kind, str) or kind not in _FINDINGS:
        raise InputError(f"kind is one of {', '.join(map(repr, _FINDINGS))}. For patients' own effects, call plot_predictions.")
    frame = findings[_FINDINGS[kind]]
    if frame.empty:
        drawable = ", ".join(repr(own) for own, name in _FINDINGS.items() if not findings[name].empty)
        raise InputError(f"This model has no finding to draw for kind={kind!r}. It has {drawable or 'none'}.")

    drawing, percent = _Drawing(ax, style), f"{100 * level:g}%"
    if kind in ("subgroups", "fifths"):
        _forest(drawing, frame, summary, findings["population_effects"])
        time = f"{summary['population']['time']:g} {summary.get('unit') or ''}".strip()
        return drawing.finish(f"Risk difference at {time}", "", f"{percent} intervals", **_ABOVE)
    if kind == "overlap":
        edges = [*frame.propensity_from, 1]
        labels = ["Below the mean dose", "Above the mean dose"] if summary["is_dose"] else _arm_labels(summary)
        for counts, label in zip((frame.control_subjects, frame.treated_subjects), labels):
            drawing.line(edges, [*counts, counts.iloc[-1]], label, drawstyle="steps-post")
        return drawing.finish("Propensity", "Subjects", None)

    # Bands exist only at the level of the fit. At another, the pointwise intervals stand in for them.
    band_level = summary.get("band_level", level)
    ends, shade = ("_band", f"{percent} bands") if level == band_level else ("", f"{percent} intervals")
    if kind == "risks":
        for name, label in zip(("risk_control", "risk_treated"), _arm_labels(summary)):
            drawing.curve(frame.time, frame, name, label, ends)
        return drawing.finish(_time_label(summary), "Risk", shade, loc="upper left")

    drawing.no_effect(0)
    if kind == "targeting":
        drawing.curve(frame.share, frame, "gain", "Gain over treating at random")
        return drawing.finish("Share treated, from the most predicted benefit", "Extra fall in risk", f"{percent} intervals")
    if kind == "risk_difference":
        drawing.curve(frame.time, frame, "risk_difference", "Treated minus control", ends)
        return drawing.finish(_time_label(summary), "Risk difference", shade)
    if level != band_level:
        warn(f"The average effect has only a band, which keeps the fit's level of {band_level:g}. Fit with level={level:g} for another.")
    drawing.curve(frame.time, frame, "cumulative_hazard_difference", "The cohort's average")
    return drawing.finish(_time_label(summary), "Cumulative hazard difference", f"{100 * band_level:g}% band")


def _forest(drawing: _Drawing, frame: Any, summary: dict[str, Any], effects: Any) -> None:
    rows = np.arange(len(frame))
    points = drawing.line(frame.risk_difference, rows, "Observed", marker="o", linestyle="none")
    drawing.ax.hlines(rows, frame.risk_difference_lower, frame.risk_difference_upper, color=points.get_color())
    if "modifier" in frame:
        labels = [f"{modifier or 'Baseline risk'}: {label}" for modifier, label in zip(frame.modifier, frame.label)]
    else:
        labels = list(frame.label)
        drawing.ax.plot(frame.predicted_risk_difference.to_numpy(), rows, "x", color="black", label="Predicted")
    drawing.ax.axvline(0, color="grey", linewidth=0.8)
    for overall in effects.risk_difference[effects.time == summary["population"]["time"]]:
        drawing.ax.axvline(overall, color="black", linestyle="dashed", linewidth=0.8, label="The whole population")
    drawing.ax.set_yticks(rows, [_literal(label) for label in labels])
    drawing.ax.set_ylim(len(frame) - 0.5, -0.5)


def predictions(effects: Any, times: int, quantity: str, summary: dict[str, Any], level: float, ax: Any, style: dict[str, Any]) -> Any:
    """A curve for each run of ``times`` rows, crossed where the data do not support it."""
    offered = [name for name in effects.columns if f"{name}_lower" in effects.columns]
    if quantity not in offered:
        raise InputError(f"quantity is one of {', '.join(map(repr, offered))} for this model and X, not {quantity!r}.")
    drawing = _Drawing(ax, style)
    if quantity not in ("risk_control", "risk_treated"):
        drawing.no_effect(1 if quantity.endswith("_ratio") else 0)
    for first in range(0, len(effects), times):
        own = effects.iloc[first:first + times].sort_values("time")
        drawing.curve(own.time, own, quantity, f"Row {_literal(own.index[0])}")
    unsupported = effects[~effects.supported.to_numpy()]
    if len(unsupported):
        drawing.ax.plot(unsupported.time.to_numpy(), unsupported[quantity].to_numpy(), "x", color="grey", label="Not supported")
    title = "RMST difference" if quantity == "rmst_difference" else quantity.replace("_", " ").capitalize()
    return drawing.finish(_time_label(summary), title, f"{100 * level:g}% intervals")
