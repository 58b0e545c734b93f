"""The names that MLflow shows for runs and metrics."""

import posixpath
import re

from swarmkit.core.files import digest
from swarmkit.core.text import printable

_LONGEST_KEY = 250
_MEANINGLESS_ALONE = ("true", "false", "null", "none")


def run_name(overrides: str, params: dict[str, str]) -> str:
    """A name that starts with these space-separated overrides, and goes on with what else says which run it is.

    MLflow's table shows about 22 characters, so "algorithm=nmpso velocity.c1=2" becomes "nmpso c1=2".
    """
    pairs = (override.partition("=") for override in re.split(r" (?=[+~]*[\w./@-]+=)", overrides) if override)
    values = {key.lstrip("+"): value.strip("'\"") for key, _, value in pairs}
    values |= {
        key: params[key] for key in ("algorithm", "problem", "seed", "problem.m") if key in params.keys() - values
    }
    words = []
    for key, value in values.items():
        text = re.sub(r".*/|\.ya?ml$", "", value).replace('"', "")
        is_name = re.match(r"\[?[^\W\d]", text) and text.lower() not in _MEANINGLESS_ALONE
        words.append(text if is_name else f"{key.rpartition('.')[2]}={text}")
    return printable(" ".join(words), 200)


def is_valid_key(key: str) -> bool:
    """Whether MLflow accepts this name for a metric or a tag."""
    is_plain_path = posixpath.normpath(key) == key and key != "." and not key.startswith(("..", "/"))
    return is_plain_path and len(key) <= _LONGEST_KEY and bool(re.fullmatch(r"[\w./: -]+", key))


def metric_key(name: str) -> str:
    """The name itself if MLflow accepts it. Otherwise a digest keeps names such as "r+" and "r*" apart."""
    if is_valid_key(name):
        return name
    section = "logged/" * name.startswith("logged/")
    return section + re.sub(r"[^\w -]", "_", name.removeprefix(section)[:200]) + f"-{digest(name)[:4]}"
