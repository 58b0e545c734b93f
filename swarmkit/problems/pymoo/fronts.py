"""The fronts that pymoo computes or has on disk. It would download the others, which is prevented here."""

import contextlib
import copy
import inspect
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from swarmkit.kernels import Array
from swarmkit.problems.pymoo.constrained_fronts import dascmop_front, mw_front
from swarmkit.problems.suites import fronts
from swarmkit.problems.suites.wfg import Wfg, Wfg1

_LOCK = threading.RLock()
_COMPUTED = {"pymoo.problems.multi.mw": mw_front, "pymoo.problems.multi.dascmop": dascmop_front}


@contextlib.contextmanager
def _offline() -> Iterator[None]:
    from pymoo.util.remote import Remote

    def load_if_present(remote: Any, *parts: str, **options: Any) -> Any:
        Path(remote.folder, *parts).stat()
        return load(remote, *parts, **options)

    with _LOCK:
        load, Remote.load = Remote.load, load_if_present
        try:
            yield
        finally:
            Remote.load = load


def offline_front(source: Any, points: int) -> Array | None:
    import moocore

    if computed := _COMPUTED.get(type(source).__module__):
        return computed(source, points)
    if type(source).__module__ == "pymoo.problems.many.wfg":
        # pymoo searches for these fronts at random, for minutes.
        name = type(source).__name__.lower()
        return (Wfg1 if name == "wfg1" else Wfg)(name, source.n_obj).front(points)
    for arguments in _requests(source, points):
        # pymoo raises plain exceptions where it has no front, and keeps the first one that it was asked for.
        with _offline(), warnings.catch_warnings(action="ignore"), contextlib.suppress(Exception):
            F = np.array(copy.deepcopy(source).pareto_front(use_cache=False, **arguments), float)
            if F.ndim == 2 and F.shape[1] == source.n_obj and len(F := F[np.isfinite(F).all(axis=1)]):
                return np.ascontiguousarray(F[moocore.is_nondominated(F)])
    return None


def _requests(source: Any, points: int) -> list[dict[str, Any]]:
    """Ways to ask for so many points, the likeliest first."""
    if source.n_obj == 1:
        return [{}]
    named = inspect.signature(source._calc_pareto_front).parameters  # noqa: SLF001
    sizes = [{key: points} for key in ("n_pareto_points", "n_points") if key in named and source.n_obj == 2]
    return [*sizes, {"ref_dirs": fronts.simplex(source.n_obj, points)}, {}]
