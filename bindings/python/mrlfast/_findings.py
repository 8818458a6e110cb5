"""From the summary's lists of records to frames, with one number in each cell."""

from typing import Any

import pandas as pd

# Each column's name, and the keys that lead to its value in a record.
Columns = dict[str, tuple[str, ...]]

_TEXTS = ("modifier", "label", "kind", "hypothesis", "name", "covariate", "values", "modifier_value", "category", "message")
_COUNTS = ("subjects", "control_subjects", "treated_subjects", "events", "control_at_risk", "treated_at_risk", "coefficients", "df")
_FLAGS = ("supported", "is_modifier", "all_treated", "lacks_overlap", "uses_richer_functions", "found_interactions", "imbalance_remains")
_TYPES = dict.fromkeys(_TEXTS, "object") | dict.fromkeys(_COUNTS, "int64") | dict.fromkeys(_FLAGS, "bool")

# A prediction's estimates: those that need only the modifiers, and those that need every covariate.
QUANTITIES = ("hazard_difference", "cumulative_hazard_difference", "survival_ratio")
RISKS = ("hazard_ratio", "risk_control", "risk_treated", "risk_difference", "rmst_difference")


def _plain(*names: str) -> Columns:
    return {name: (name,) for name in names}


def _ends(*names: str) -> Columns:
    return {f"{name}_{end}": (name, end) for name in names for end in ("lower", "upper")}


def _estimates(*names: str) -> Columns:
    columns: Columns = {}
    for name in names:
        columns |= {name: (name, "value")} | _ends(name)
    return columns


_PART = _plain("label", "control_subjects", "treated_subjects", "risk_control", "risk_treated") | _estimates("risk_difference")
_CONTRASTS = _estimates("risk_control", "risk_treated", "risk_difference", "risk_ratio", "rmst_difference", "number_needed_to_treat")
_POPULATION = _plain(
    "kind", "subjects", "control_subjects", "treated_subjects", "time", "lowest_propensity", "highest_propensity", "lacks_overlap",
    "e_value", "e_value_of_interval",
)
_QUARTILES = ("lower_quartile", "median", "upper_quartile")


def _cell(record: Any, keys: tuple[str, ...]) -> Any:
    for key in keys:
        record = None if record is None else record.get(key)
    return record


def _frame(records: list[dict[str, Any]] | None, columns: Columns) -> Any:
    """A row for each record. The columns and their types are the same without any, and a null number is NaN."""
    return pd.DataFrame({
        name: pd.Series([_cell(record, keys) for record in records or []], dtype=_TYPES.get(name, "float64"))
        for name, keys in columns.items()
    })


def frames(summary: dict[str, Any]) -> dict[str, Any]:
    """Every finding of a summary, by name."""
    population, targeting = summary.get("population") or {}, summary.get("targeting") or {}
    adjustment, choice = summary.get("adjustment"), summary["choice"]
    bands = _ends("risk_control_band", "risk_treated_band", "risk_difference_band")
    tests = [{"hypothesis": name, "p_value": value} for name, value in summary["tests"].items() if value is not None]
    remarks = [{"kind": kind, "message": message} for kind in ("warning", "notice") for message in summary[kind + "s"]]
    return {
        "population": _frame([population] if population else [], _POPULATION),
        "population_effects": _frame(summary.get("population_effects"), _plain("time") | _CONTRASTS | bands),
        "exclusions": _frame(population.get("exclusions"), _plain("covariate", "values", "all_treated")),
        "subgroups": _frame(summary.get("subgroups"), _plain("modifier") | _PART),
        "fifths": _frame(targeting.get("fifths"), _PART | _plain("predicted_risk_difference")),
        "targeting_curve": _frame(targeting.get("curve"), _plain("share") | _estimates("gain")),
        "targeting": _frame([targeting] if targeting else [], _estimates("area") | _plain("p_value")),
        "average_effects": _frame(summary["average_effects"], _plain("time") | _estimates(*QUANTITIES[1:])),
        "typical_effects": _typical_effects(summary),
        "tests": _frame(tests, _plain("hypothesis", "p_value")),
        "ranking": _frame(summary["ranking"], _plain("modifier", "spread")),
        "arms": _frame(summary["arms"], _plain("label", "subjects", "events", "person_time")),
        "covariates": _covariates(summary),
        "at_risk": _at_risk(summary["overlap"]),
        "propensities": _propensities(summary["overlap"]),
        "adjustment": _frame(
            [adjustment] if adjustment else [],
            _plain("uses_richer_functions", "found_interactions", "shift", "imbalance", "imbalance_remains"),
        ),
        "terms": _frame(choice["terms"], _plain("kind", "coefficients", "effective_coefficients")),
        "candidates": _frame(choice["candidates"], _plain("df", "coefficients", "penalty", "loss")),
        "remarks": _frame(remarks, _plain("kind", "message")),
    }


def _typical_effects(summary: dict[str, Any]) -> Any:
    records = [
        {"modifier": subject["modifier"], "modifier_value": subject["value"], **effect}
        for subject in summary["typical_effects"]
        for effect in subject["effects"]
    ]
    effects = _estimates(*QUANTITIES) | _plain("supported") | _estimates(*RISKS)
    return _frame(records, _plain("modifier", "modifier_value", "time") | effects)


def _covariates(summary: dict[str, Any]) -> Any:
    """A row for each continuous covariate, and for each category of the others."""
    records = []
    for covariate in summary["covariates"]:
        for category, share in zip(covariate["levels"], covariate["shares"]):
            records.append({"name": covariate["name"], "is_modifier": covariate["is_modifier"], "category": category, "share": share})
        if not covariate["levels"]:
            records.append(covariate | dict(zip(_QUARTILES, covariate["quartiles"])))
    return _frame(records, _plain("name", "is_modifier", "category", "share", "mean", "minimum", *_QUARTILES, "maximum"))


def _at_risk(overlap: dict[str, Any]) -> Any:
    names = ("time", "control_at_risk", "treated_at_risk")
    rows = zip(overlap["times"], overlap["control_at_risk"], overlap["treated_at_risk"])
    return _frame([dict(zip(names, row)) for row in rows], _plain(*names))


def _propensities(overlap: dict[str, Any]) -> Any:
    """The summary's bins are equal, from 0 to 1."""
    names = ("propensity_from", "propensity_to", "control_subjects", "treated_subjects")
    counts = list(zip(overlap["control_propensities"], overlap["treated_propensities"]))
    rows = [(k / len(counts), (k + 1) / len(counts), *pair) for k, pair in enumerate(counts)]
    return _frame([dict(zip(names, row)) for row in rows], _plain(*names))
