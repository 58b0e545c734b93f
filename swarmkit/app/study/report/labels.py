"""Names for a report's rows and columns, made of the settings that set them apart."""

import re
from collections import Counter

from swarmkit.app.study.report.runs import Params
from swarmkit.core.contracts import SLOTS

_BARE = ("problem", "algorithm")
_SHORT_NAME, _SHORT_KEY, _SHORT_VALUE, _LONGEST_VALUE = 20, 12, 24, 60
_NEED_A_KEY = ("true", "false", "null", "none", "auto", "default")


def full_name(params: Params, keys: list[str]) -> str:
    """The settings as a command would have them, such as "nmpso fitness=sde"."""
    shown = {key.removeprefix("problem."): params[key].replace('"', "") for key in keys if key in params}
    return " ".join(value if key in _BARE else f"{key}={value}" for key, value in shown.items()) or "(default)"


def label_parts(configurations: list[Params], keys: list[str]) -> list[Params]:
    """For each configuration and each of these keys that it has, the words that stand for the setting in a label.

    Where a full name is long, all labels are shortened: "fitness=sde" to "sde", "search=[sbx,els]" to "sbx+els",
    and "velocity.w_max=0.3" to "w_max=0.3". A key is dropped only if no other key has one of its values.
    """
    whole = [{key: full_name(params, [key]) for key in keys if key in params} for params in configurations]
    if all(len(full_name(params, keys)) <= _SHORT_NAME for params in configurations):
        return whole
    values = {key: _short_values(key, [params[key] for params in configurations if key in params]) for key in keys}
    uses = Counter(word for key in keys for word in set(values[key].values()))
    prefixes = {}
    for key in keys:
        is_clear_alone = "." not in key and all(uses[word] == 1 and _is_a_name(word) for word in values[key].values())
        prefixes[key] = "" if is_clear_alone or key in _BARE else f"{_short_key(key, keys)}="
    short = [
        {key: prefixes[key] + values[key][params[key]] for key in keys if key in params} for params in configurations
    ]
    return short if len(set(map(joined, short))) == len(short) else whole


def joined(parts: Params) -> str:
    return " ".join(parts.values()) or "(default)"


def _short_values(key: str, values: list[str]) -> dict[str, str]:
    """A value that is too long for any label goes by a number, which the table of configurations explains."""
    texts = {value: value.replace('"', "") for value in values}
    for value, text in texts.items():
        if key in SLOTS and text.startswith("["):
            texts[value] = text.strip("[]").replace(",", "+") or f"no-{key}"
    names = list(texts.values())
    if len(names) > 1 and max(map(len, names)) > _SHORT_VALUE and all(map(_is_a_name, names)):
        names = _without_shared_ends(names)
    names = [name if len(name) <= _LONGEST_VALUE else f"#{number}" for number, name in enumerate(names, 1)]
    return dict(zip(texts, names, strict=True))


def _without_shared_ends(names: list[str]) -> list[str]:
    """Drops the words with which all names start or end, but leaves each name a word that starts with a letter."""
    words = [re.findall(r"[^-_ ]+[-_ ]*", f"{name} ") for name in names]
    bare = [[word.rstrip("-_ ") for word in name] for name in words]
    spare = min(map(len, words)) - 1
    start = next((at for at in range(spare) if len({name[at] for name in bare}) > 1), spare)
    end = next((at for at in range(spare - start) if len({name[-1 - at] for name in bare}) > 1), spare - start)
    while start and not all(_is_a_name(name[start]) for name in bare):
        start -= 1
    return ["".join(name[start : len(name) - end]).rstrip("-_ ") for name in words]


def _is_a_name(word: str) -> bool:
    return word[:1].isalpha() and word not in _NEED_A_KEY


def _short_key(key: str, keys: list[str]) -> str:
    """The longest ending that is short and that no other key has; failing that, the shortest that no other has."""
    endings = [key.split(".", start)[-1] for start in range(key.count(".") + 1)]
    unique = [end for end in endings if not any(f".{other}".endswith(f".{end}") for other in keys if other != key)]
    return next((end for end in unique if len(end) <= _SHORT_KEY), unique[-1] if unique else key)
