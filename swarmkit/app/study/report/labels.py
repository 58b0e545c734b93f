"""Names for a report's rows and columns, made of the settings that set them apart."""

from collections import Counter

from swarmkit.app.study.report.runs import Params

_BARE = ("problem", "algorithm")
_SHORT_NAME, _SHORT_KEY, _LONGEST_VALUE = 20, 12, 60
_NEED_A_KEY = ("true", "false", "null", "none", "auto", "default", "")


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
    values = {key: _short_values([params[key] for params in configurations if key in params]) for key in keys}
    uses = Counter(word for key in keys for word in set(values[key].values()))
    prefixes = {}
    for key in keys:
        speaks = "." not in key and all(uses[word] == 1 and _is_a_name(word) for word in values[key].values())
        prefixes[key] = "" if speaks or key in _BARE else f"{_short_key(key, keys)}="
    short = [
        {key: prefixes[key] + values[key][params[key]] for key in keys if key in params} for params in configurations
    ]
    return short if len(set(map(joined, short))) == len(short) else whole


def joined(parts: Params) -> str:
    return " ".join(parts.values()) or "(default)"


def _short_values(values: list[str]) -> dict[str, str]:
    """A value that is too long for any label goes by a number, which the table of configurations explains."""
    short = {}
    for number, value in enumerate(dict.fromkeys(values), 1):
        text = value.replace('"', "")
        if text.startswith("[") and text[1:2].isalpha() and text.count("[") == 1:
            text = text.strip("[]").replace(",", "+")
        short[value] = text if len(text) <= _LONGEST_VALUE else f"#{number}"
    return short


def _is_a_name(word: str) -> bool:
    return word == "[]" or (word[:1].isalpha() and word not in _NEED_A_KEY)


def _short_key(key: str, keys: list[str]) -> str:
    """The longest ending that is short and that no other key has; failing that, the shortest that no other has."""
    endings = [key.split(".", start)[-1] for start in range(key.count(".") + 1)]
    unique = [end for end in endings if not any(f".{other}".endswith(f".{end}") for other in keys if other != key)]
    return next((end for end in unique if len(end) <= _SHORT_KEY), unique[-1] if unique else key)
