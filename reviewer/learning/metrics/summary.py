"""An evaluation's figures as a few plain tables for the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from reviewer.support.text import printable

_WINDOW_COLUMNS = {
    "roc_auc": "ROC-AUC",
    "pr_auc": "PR-AUC",
    "accuracy": "accuracy",
    "sensitivity": "sensitivity",
    "specificity": "specificity",
    "precision": "precision",
    "f1": "F1",
    "brier": "Brier",
}
_EVENT_HEADER = "patients", "hours", "found", "sensitivity", "false per hour", "quiet flagged"
_ROW_HEADER = "patients", "hours", "seizures overlapped", "false rows", "per hour"
_MOST_PATIENTS = 30
_SHOWN_THRESHOLDS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def summarise(metrics: Mapping[str, Any]) -> str:
    """The figures of metrics.json that fit a terminal, with the headline last."""
    blocks = [f"{metrics['recipe']} recipe, {metrics['protocol']}; {metrics['sources']} scored"]
    blocks.append(_window_table(metrics))
    if events := metrics.get("events"):
        blocks += [_patient_table(events["patients"]), _curve(events["curve"])]
        blocks += [_ranking(events["ranking"]), *_overall_tables(metrics)]
    return "\n\n".join(filter(None, blocks))


def _patient_table(patients: Mapping[str, Any]) -> str:
    shown = {name: scores for name, scores in patients.items() if scores["seizures"]}
    if len(patients) <= _MOST_PATIENTS:
        return _row_table("by patient", patients)
    if 0 < len(shown) <= _MOST_PATIENTS:
        return _row_table("each patient with seizures", shown)
    return "Each patient's scores are in metrics.json."


def _overall_tables(metrics: Mapping[str, Any]) -> tuple[str, str]:
    events = metrics["events"]
    parts = {f"{name}*": scores for name, scores in events["cohorts"].items()}
    if "with_seizures" in events and "seizure_free" in events:
        parts |= {"with seizures": events["with_seizures"], "seizure-free": events["seizure_free"]}
    if half := metrics.get("half_electrodes"):
        parts["all, half the electrodes"] = half["events"]["overall"]
    parts["all"] = events["overall"]
    return _event_table("SzCORE events (95% CI)", parts), _row_table("rows in the list", parts)


def _row_table(title: str, parts: Mapping[str, Any]) -> str:
    rows = [
        (
            name,
            str(scores["patients"]),
            _number(scores["hours"], ".1f"),
            f"{scores['overlapped']} of {scores['marked']}" if scores["marked"] else "-",
            str(scores["false_rows"]),
            _number(scores["false_rows_per_h"], ".2f"),
        )
        for name, scores in parts.items()
    ]
    return _table([(title, *_ROW_HEADER), *rows])


def _event_table(title: str, parts: Mapping[str, Any]) -> str:
    rows = [
        (
            name,
            str(scores["patients"]),
            _number(scores["hours"], ".1f"),
            f"{scores['found']} of {scores['seizures']}" if scores["seizures"] else "-",
            _with_interval(scores, "sensitivity"),
            _with_interval(scores, "false_per_h"),
            _number(scores["quiet_flagged"], ".1%"),
        )
        for name, scores in parts.items()
    ]
    return _table([(title, *_EVENT_HEADER), *rows])


def _curve(curve: Sequence[Mapping[str, Any]]) -> str:
    points = [point for point in curve if point["threshold"] in _SHOWN_THRESHOLDS]
    lines = (
        ("seizures overlapped", "with_seizures", "overlapped_share", ".0%"),
        ("false rows an hour, with seizures", "with_seizures", "false_rows_per_h", ".2f"),
        ("false rows an hour, seizure-free", "seizure_free", "false_rows_per_h", ".2f"),
    )
    rows = [
        (title, *(_number(point[group][key], style) for point in points))
        for title, group, key, style in lines
        if group in points[0]
    ]
    heading = "threshold", *(f"{point['threshold']:.1f}" for point in points)
    flagged = "quiet flagged", *(_number(point["quiet_flagged"], ".1%") for point in points)
    return _table([heading, *rows, flagged])


def _ranking(ranking: Mapping[str, Any]) -> str:
    sentences = []
    if ranking["roc_auc"] is not None:
        sentences.append(
            f"Confidence ranks {ranking['true']} true events among {ranking['events']} "
            f"with ROC-AUC {ranking['roc_auc']:.3f}."
        )
    if ranking["first_is_true"] is not None:
        sentences.append(
            f"The most confident event is true in {ranking['first_is_true']:.0%} of the "
            "recordings that have seizures and events."
        )
    return "\n".join(sentences)


def _window_table(metrics: Mapping[str, Any]) -> str:
    parts = {metrics["recipe"]: metrics["windows"]}
    parts |= {f"  {name}": member["windows"] for name, member in metrics["members"].items()}
    rows = [
        (name, *(_number(scores[column], ".4f") for column in _WINDOW_COLUMNS))
        for name, scores in parts.items()
    ]
    title = f"{metrics['windows']['count']} {metrics['unit']}s"
    return _table([(title, *_WINDOW_COLUMNS.values()), *rows])


def _with_interval(scores: Mapping[str, Any], name: str) -> str:
    if scores[name] is None:
        return "-"
    low, high = scores[f"{name}_ci"]
    return f"{scores[name]:.2f} ({low:.2f}-{high:.2f})"


def _number(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def _table(rows: Sequence[Sequence[str]]) -> str:
    # Patients are named after the user's folders, which must not steer the terminal.
    rows = [list(map(printable, row)) for row in rows]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    )
