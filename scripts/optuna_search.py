"""Optuna's samplers as the search `optuna`, for the same problems and budgets. The GP sampler needs torch."""

import warnings
from typing import Any

import numpy as np

import swarmkit


@swarmkit.register("search", "optuna")
class Optuna:
    """One point at a time, at the sampler's defaults. The run's random first points are its start-up trials."""

    sampler: str = "TPE"

    def needs_history(self, state: Any) -> bool:
        return True

    def propose(self, state: Any, count: int | None) -> np.ndarray:
        import optuna

        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        found = state.ledger.evaluations()
        bounds = enumerate(zip(state.lower.tolist(), state.upper.tolist(), strict=True))
        space = {f"x{d:03}": optuna.distributions.FloatDistribution(*ends) for d, ends in bounds}
        if not hasattr(self, "study"):
            limits = (lambda trial: trial.user_attrs["G"]) if found.G.shape[1] else None
            kind = getattr(optuna.samplers, f"{self.sampler}Sampler")
            sampler = kind(seed=int(state.rng.integers(2**31)), constraints_func=limits)
            self.study, self.asked = optuna.create_study(directions=["minimize"] * state.m, sampler=sampler), None
        for row in range(len(self.study.get_trials(False)) - bool(self.asked), len(found.id)):
            if self.asked is None:
                self.study.enqueue_trial(dict(zip(space, found.X[row].tolist(), strict=True)))
            trial, self.asked = self.asked or self.study.ask(space), None
            trial.set_user_attr("G", found.G[row].tolist())
            self.study.tell(trial, found.F[row].tolist())
        self.asked = self.study.ask(space)
        return np.array([[self.asked.params[name] for name in space]])
