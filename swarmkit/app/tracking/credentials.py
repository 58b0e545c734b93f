"""A store's user name and password travel in the environment only. Everything else holds a mask in their place."""

import json
import os
import re
import sys
from pathlib import Path

from swarmkit.core.errors import InputError

MASK = "***"
_VARIABLE = "SWARMKIT_CREDENTIALS"
# Up to the last @, since people leave a password's own @ and / unescaped.
_URI = re.compile(r"""://(?!/)(?:(?P<secret>(?:(?!://)\S)*)@)?(?P<host>[^\s/?'",]*)""")
_MLFLOWS_OWN = ("MLFLOW_TRACKING_PASSWORD", "MLFLOW_TRACKING_TOKEN")


def without(text: str, mask: str = "") -> str:
    return _URI.sub(lambda uri: f"://{mask}{uri['host']}" if uri["secret"] else uri[0], text)


def hidden(text: str) -> str:
    """The text with masks. This process and those that it starts can restore them."""
    if found := _secrets_in(text):
        os.environ[_VARIABLE] = json.dumps(_kept() | found)
    return without(text, f"{MASK}@")


def restored(uri: str) -> str:
    """The URI with the credentials that are known for its host."""
    parts = _URI.search(uri)
    if parts is None or parts["secret"] not in (None, MASK):
        return uri
    known = _secrets_in(os.environ.get("MLFLOW_TRACKING_URI", "")) | _kept()
    if parts["host"] in known:
        return f"{uri[: parts.start()]}://{known[parts['host']]}@{uri[parts.start('host') :]}"
    mlflow_has_them = any(map(os.environ.get, _MLFLOWS_OWN)) or Path("~/.mlflow/credentials").expanduser().exists()
    if parts["secret"] and not (mlflow_has_them and uri.startswith("http")):
        raise InputError(
            f"The credentials for {without(uri)} are not stored. Give them in tracking.uri or MLFLOW_TRACKING_URI."
        )
    return without(uri)


def leave_command_line() -> None:
    """Other users can read a command line, so one that holds credentials starts anew without them."""
    words = [
        hidden(word) if re.match(r"\+*tracking\b|--u", word) or before.startswith("--u") else word
        for before, word in zip(["", *sys.argv], sys.argv, strict=False)
    ]
    if words != sys.argv and os.name == "posix":
        os.execv(sys.executable, [sys.executable, *sys.orig_argv[1 : 1 - len(words)], *words[1:]])
    sys.argv = words


def _secrets_in(text: str) -> dict[str, str]:
    return {uri["host"]: uri["secret"] for uri in _URI.finditer(text) if uri["secret"] not in (None, "", MASK)}


def _kept() -> dict[str, str]:
    return dict(json.loads(os.environ.get(_VARIABLE, "{}")))
