"""A run's curves as MLflow's metrics: while it goes on, and at its end."""

import time
from collections.abc import Callable
from typing import Any

from swarmkit.analysis.indicators import OWN_SCALE, REFERENCE_POINTS, Curve, Yardstick
from swarmkit.app.run.outputs import Stages, stage_curves
from swarmkit.app.tracking.names import metric_key
from swarmkit.app.tracking.params import safe_key
from swarmkit.app.tracking.tracker import Point, Tracker
from swarmkit.engine.evaluation.progress import stopwatch
from swarmkit.engine.run.run import Run

_FIRST_PAUSE, _PAUSE_PER_AGE, _MOST_TIME = 5.0, 0.02, 0.05
_TOTALS = ("evaluations", "seconds", "points", "failures")
Spans = dict[str, tuple[int, int]]
"""For each metric, the first and the last step that were logged while the run went on."""


class LiveCurves:
    """Called after each batch. It logs every few seconds, and ever more rarely. It keeps `spans` up to date."""

    def __init__(self, run: Run, tracker: Tracker, spans: Spans) -> None:
        self._run, self._tracker, self._spans = run, tracker, spans
        self._began = time.monotonic()
        self._due = self._began + _FIRST_PAUSE

    def __call__(self) -> None:
        run = self._run
        at_the_end = run.ledger.evaluations >= run.settings.evaluations
        if time.monotonic() < self._due or not run.algorithm.started or at_the_end:
            return
        with stopwatch() as watch:
            self._log()
        now, taken = time.monotonic(), watch.seconds
        run.seconds -= taken
        self._due = now + max(_FIRST_PAUSE, _PAUSE_PER_AGE * (now - self._began), taken / _MOST_TIME)

    def _log(self) -> None:
        run, findings = self._run, self._run.findings()
        moment, known = findings.latest(), run.spec.minimized_front(REFERENCE_POINTS)
        values = {"points": findings.front.size, "failures": findings.failures, "evaluations": moment.evaluations}
        single = run.spec.problem.m == 1
        if (known is not None or single) and (yardstick := Yardstick.for_run(known, moment.F)):
            values |= yardstick.measure(moment.F, ("hv", "igd"))  # type: ignore[arg-type]
        if known is None and len(moment.F):
            best = zip(run.spec.problem.objectives, moment.F.min(axis=0) * run.spec.signs, strict=True)
            values |= {safe_key(f"best/{name}"): value for name, value in best}
        points = [(name, moment.evaluations, float(value)) for name, value in values.items()]
        points += _of_stages(stage_curves(findings.stages, [moment]))
        # A component may still replace the value that it logged at the present count.
        points += [point for point in _flat(findings.logged, _logged_key) if point[1] < moment.evaluations]
        points = [point for point in points if point[1] > self._spans.get(point[0], (0, -1))[1]]
        self._tracker.log(_with_hypervolume_first(points))
        for name, step, _ in points:
            self._spans[name] = self._spans.get(name, (step, step))[0], step


def final_points(record: dict[str, Any], live: Spans) -> list[Point]:
    """The totals, and the curves where they were not logged while the run went on."""
    curves = _flat(record.get("curves", {}), _indicator_key) + _of_stages(record.get("stages", {}))
    points = {
        (name, step): value
        for name, step, value in curves + _flat(record.get("logged", {}), _logged_key)
        if name not in live or not live[name][0] <= step <= live[name][1]
    }
    last = record["evaluations"]
    points |= {(_indicator_key(name), last): value for name, value in record["metrics"].items()}
    points |= {(name, last): record[name] for name in _TOTALS if name in record}
    return _with_hypervolume_first(
        [(name, int(step), float(value)) for (name, step), value in points.items() if value is not None]
    )


def _with_hypervolume_first(points: list[Point]) -> list[Point]:
    """MLflow charts names without a slash last, and sorts the other sections with capitals first."""
    return points + [(f"Hypervolume/{name}", step, value) for name, step, value in points if name in ("hv", OWN_SCALE)]


def _indicator_key(name: str) -> str:
    return f"indicator/{name}" if name in _TOTALS else metric_key(name)


def _logged_key(name: str) -> str:
    return metric_key(f"logged/{name}")


def _flat(curves: dict[str, Curve], key_of: Callable[[str], str]) -> list[Point]:
    keyed = ((key_of(name), curve) for name, curve in curves.items())
    return [(key, int(step), value) for key, curve in keyed for step, value in curve]


def _of_stages(stages: Stages) -> list[Point]:
    return [
        (safe_key(f"{kind}/{stage}"), step, float(value))
        for kind, curves in stages.items()
        for stage, curve in curves.items()
        for step, value in curve
    ]
