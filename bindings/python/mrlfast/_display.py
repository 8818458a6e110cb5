"""How a learner shows itself at a prompt and in a notebook."""

import html
from typing import Any

import pandas as pd

from . import _times

_MOST_ITEMS = 6
_LONGEST_VALUE = 100


def call_text(name: str, parameters: dict[str, Any]) -> str:
    """One line in the form of a call, with long values cut short."""
    return f"{name}({', '.join(f'{key}={_brief(value)}' for key, value in parameters.items())})"


def _brief(value: Any) -> str:
    if pd.api.types.is_list_like(value) and not isinstance(value, dict):
        items = _times.items(value)
        text = f"[{', '.join([*map(repr, items[:_MOST_ITEMS]), *(['...'] if len(items) > _MOST_ITEMS else [])])}]"
    else:
        text = repr(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."


def unfitted(call: str) -> str:
    return _box(call, "<p>Not fitted yet.</p>")


def fitted(call: str, summary: dict[str, Any], findings: dict[str, Any], words: str, level: float) -> str:
    """The arms, the population's risks and the warnings, above the whole summary, which is folded away."""
    arms = findings["arms"].set_axis([summary["treatment"], "Subjects", "Events", "Person-time"], axis=1)
    parts = [f"<p>{summary['subjects']:,} subjects and {summary['events']:,} events.</p>", _table(arms.round(1))]

    population = summary.get("population")
    if population and not population["lacks_overlap"]:
        effects = findings["population_effects"]
        shown = effects[effects.time.isin(population["times"])]
        risks = pd.DataFrame({f"Time, {summary['unit']}" if summary.get("unit") else "Time": shown.time.map("{:g}".format)})
        for name, title in ("risk_control", "Control risk"), ("risk_treated", "Treated risk"), ("risk_difference", "Difference"):
            ends = zip(shown[name], shown[name + "_lower"], shown[name + "_upper"])
            risks[title] = [f"{value:.3f} ({lower:.3f} to {upper:.3f})" for value, lower, upper in ends]
        whom = f"{html.escape(population['kind'])}, {population['subjects']:,} subjects"
        parts += [f"<p>The population's risks ({whom}), with {100 * level:g}% intervals:</p>", _table(risks)]

    parts += [f"<p><strong>Warning:</strong> {html.escape(warning)}</p>" for warning in summary["warnings"]]
    parts.append(f"<details{'' if population else ' open'}><summary>Summary</summary><pre>{html.escape(words)}</pre></details>")
    return _box(call, "".join(parts))


def _table(frame: Any) -> str:
    return str(frame.to_html(index=False, escape=True, border=0))


def _box(call: str, body: str) -> str:
    """The classes keep MathJax from reading the dollar signs in a name or a label as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore"><p><code>{html.escape(call)}</code></p>{body}</div>'
