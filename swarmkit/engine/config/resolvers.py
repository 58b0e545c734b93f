"""The OmegaConf resolvers that configs may use."""

import contextlib
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException


def _python_version(level: str = "minor") -> str:
    return ".".join(map(str, sys.version_info[: ("major", "minor", "micro").index(level) + 1]))


_LOCK = threading.RLock()
_HYDRAS: dict[str, Callable[..., Any]] = {
    "now": lambda pattern: datetime.now().strftime(pattern),
    "hydra": lambda path: OmegaConf.select(HydraConfig.get(), path),  # type: ignore[arg-type]
    "python_version": _python_version,
}


def out_names_hydras_folder(config: DictConfig) -> bool:
    """As `out=${hydra:runtime.output_dir}` does, which says the same as leaving `out` unset."""
    written: Any = OmegaConf.to_container(OmegaConf.masked_copy(config, ["out"]))
    return bool(re.fullmatch(r"\$\{hydra[:.](runtime\.output_dir|run\.dir)\}", str(written.get("out"))))


def _out(default: str, *, _root_: DictConfig) -> str:
    """Hydra's folder for a run is `out`, if that is set. What is wrong with `out` is reported with the other keys."""
    with contextlib.suppress(OmegaConfBaseException, RecursionError):
        if not out_names_hydras_folder(_root_) and _root_.get("out") is not None:
            return os.path.expanduser(str(_root_.out))
    return default


def register_ours() -> None:
    OmegaConf.register_new_resolver("swarmkit.out", _out, replace=True)


@contextlib.contextmanager
def hydras_resolvers() -> Iterator[None]:
    """Outside a Hydra app, register Hydra's resolvers for a while. A user's resolver of the same name is kept."""
    with _LOCK:
        lent = [name for name in _HYDRAS if not OmegaConf.has_resolver(name)]
        for name in lent:
            OmegaConf.register_new_resolver(name, _HYDRAS[name], use_cache=name == "now")
        try:
            yield
        finally:
            for name in lent:
                OmegaConf.clear_resolver(name)
