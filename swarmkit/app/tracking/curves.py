"""A run's curves as MLflow's metrics: while it goes on, and at its end."""

import time
from typing import Any

from swarmkit.analysis.indicators import OWN_SCALE, REFERENCE_POINTS, Yardstick
from swarmkit.app.run.outputs import Stages, stage_curves
from swarmkit.app.tracking.params import safe_key
from swarmkit.app.tracking.tracker import Point, Tracker
from swarmkit.engine.evaluation.progress import stopwatch
from swarmkit.engine.run.run import Run

_FIRST_PAUSE, _PAUSE_PER_AGE, _MOST_TIME = 5.0, 0.02, 0.05


class LiveCurves:
    """Called after each batch. It logs every few seconds, and ever more rarely. `steps` gets the evaluation counts."""

    def __init__(self, run: Run, tracker: Tracker, steps: list[int]) -> None:
        self._run, self._tracker, self._steps = run, tracker, steps
        self._began = time.monotonic()
        self._due = self._began + _FIRST_PAUSE

    def __call__(self) -> None:
        run = self._run
        if (
            time.monotonic() < self._due
            or not run.algorithm.started
            or run.ledger.evaluations >= run.settings.evaluations
        ):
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
        if known is not None:
            values |= Yardstick.of_benchmark(known).measure(moment.F, ("hv", "igd"))  # type: ignore[arg-type]
        elif len(moment.F):
            best = zip(run.spec.problem.objectives, moment.F.min(axis=0) * run.spec.signs, strict=True)
            values |= {safe_key(f"best/{name}"): value for name, value in best}
        points = [(name, moment.evaluations, float(value)) for name, value in values.items()]
        self._tracker.log(points + _of_stages(stage_curves(findings.stages, [moment])))
        self._steps.append(moment.evaluations)


def final_points(record: dict[str, Any], live_steps: list[int]) -> list[Point]:
    """The totals, and the curves where they were not logged while the run went on."""
    last, stages = record["evaluations"], _of_stages(record.get("stages", {}))
    curves = [(name, step, value) for name, curve in record.get("curves", {}).items() for step, value in curve]
    points = {
        (name, step): value
        for name, step, value in curves + stages
        if not live_steps or name == OWN_SCALE or not live_steps[0] <= step <= live_steps[-1]
    }
    totals = {key: record[key] for key in ("evaluations", "seconds", "points", "failures") if key in record}
    points |= {(name, last): value for name, value in (record["metrics"] | totals).items()}
    return [(name, int(step), float(value)) for (name, step), value in points.items()]


def _of_stages(stages: Stages) -> list[Point]:
    return [
        (safe_key(f"{kind}/{stage}"), step, float(value))
        for kind, curves in stages.items()
        for stage, curve in curves.items()
        for step, value in curve
    ]
