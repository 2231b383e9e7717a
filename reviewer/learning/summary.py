"""An evaluation's figures as a few plain tables for the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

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


def summarise(metrics: Mapping[str, Any]) -> str:
    """The headline figures of metrics.json."""
    blocks = [f"{metrics['recipe']} recipe, {metrics['protocol']}; {metrics['sources']} scored"]
    if "events" in metrics:
        blocks += [_event_table(metrics), _ranking(metrics["events"]["ranking"])]
    return "\n\n".join(filter(None, [*blocks, _window_table(metrics)]))


def _event_table(metrics: Mapping[str, Any]) -> str:
    events = metrics["events"]
    parts = {"all": events["overall"]}
    if "with_seizures" in events and "seizure_free" in events:
        parts |= {"with seizures": events["with_seizures"], "seizure-free": events["seizure_free"]}
    parts |= {f"{name}*": scores for name, scores in events["cohorts"].items()}
    if half := metrics.get("half_electrodes"):
        parts["all, half the electrodes"] = half["events"]["overall"]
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
    return _table([("SzCORE events (95% CI)", *_EVENT_HEADER), *rows])


def _ranking(ranking: Mapping[str, Any]) -> str:
    if ranking["roc_auc"] is None:
        return ""
    return (
        f"Confidence ranks {ranking['true']} true events among {ranking['events']} "
        f"with ROC-AUC {ranking['roc_auc']:.3f}."
    )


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
    # Cohorts are named after the user's folders, which must not steer the terminal.
    rows = [["".join(filter(str.isprintable, cell)) for cell in row] for row in rows]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    )
