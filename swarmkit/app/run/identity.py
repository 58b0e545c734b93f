"""Short names for configs, so that equal work is recognised and different work never is."""

from pathlib import Path

from swarmkit.core.files import digest
from swarmkit.engine.config.compose import Config
from swarmkit.kernels.jit import source_hash
from swarmkit.problems.from_config import code_keys
from swarmkit.problems.user_code import split_reference


def code_hashes(config: Config) -> dict[str, str]:
    """So that runs before and after an edit of the user's own files count as different."""
    problem = [
        split_reference(config["problem"][key])[0] for key in code_keys(config["problem"]) if config["problem"].get(key)
    ]
    sources = {"problem.code": problem, "plugins.code": config["plugins"]}
    sources |= {f"{key}.content": [config.get(key) or ""] for key in ("initial", "known")}
    sources["problem.front.content"] = [own for own in [config["problem"].get("front")] if isinstance(own, str)]
    sources["algorithm.code"] = [str(config["algorithm"].get("pymoo")).rpartition(":")[0]]
    files = {key: [Path(name) for name in names if Path(name).is_file()] for key, names in sources.items()}
    return {key: source_hash(*paths) for key, paths in files.items() if paths}


def key_of_run(params: dict[str, str]) -> str:
    return digest({key: value for key, value in params.items() if key not in ("max_time", "swarmkit")})
