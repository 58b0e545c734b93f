"""Write the generated pages in docs/: the API from its docstrings, and the tables of reference_tables.py."""

import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1]))

import swarmkit
from scripts import reference_tables

DOCS = Path(__file__).parents[1] / "docs"
_NOTICE = "<!-- Written by scripts/reference.py. Do not edit. -->\n"
_HEAD = """# Python API

Every public name of `swarmkit`, from its docstring. The examples assume `import swarmkit` and `import numpy as np`.
"""


def public() -> Iterator[tuple[str, Any]]:
    """In the order of the alphabet, each class followed by its methods and each module by its functions."""
    for name in sorted((own for own in swarmkit.__all__ if not own.startswith("_")), key=str.lower):
        yield name, (thing := getattr(swarmkit, name))
        for key in vars(thing) if inspect.isclass(thing) else getattr(thing, "__all__", ()):
            if not key.startswith("_") and inspect.isroutine(method := getattr(thing, key)):
                yield f"{name}.{key}", method


def signature_of(name: str, thing: Any) -> str:
    """Without annotations, which the docstring has in words. Classes that users only receive have none."""
    if not callable(thing) or (inspect.isclass(thing) and "__init__" not in vars(thing)) or thing is swarmkit.Result:
        return ""
    arguments = [own.replace(annotation=own.empty) for own in inspect.signature(thing).parameters.values()]
    return f"```\n{name}{inspect.Signature([own for own in arguments if own.name != 'self'])}\n```\n"


def as_markdown(docstring: str) -> Iterator[str]:
    summary, *sections = re.split(r"\n(\w+)\n-+\n", docstring)
    yield summary
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            lead, _, code = text.partition(">>>")
            yield f"{lead}```pycon\n>>>{code.rstrip()}\n```\n"
            continue
        entries = (re.split(r"\n +", entry.strip()) for entry in re.split(r"\n(?! )", text.strip()))
        yield f"| {title.lower()} | |\n|---|---|\n" + "".join(_row(head, " ".join(rest)) for head, *rest in entries)


def _row(head: str, text: str) -> str:
    name, _, kind = head.partition(" : ")
    return f"| `{name}` | {f'*{kind}.* ' * bool(kind)}{text} |\n"


def api() -> Iterator[str]:
    yield _HEAD
    yield ", ".join(f"[{name}](#{name.lower()})" for name, _ in public() if "." not in name) + "\n"
    for name, thing in public():
        yield f"{'###' if '.' in name else '##'} {name}\n"
        yield signature_of(name, thing)
        yield from as_markdown(inspect.getdoc(thing) or "")


PAGES = {
    "reference.md": api,
    "commands.md": reference_tables.commands,
    "components.md": reference_tables.components,
    "presets.md": reference_tables.presets,
    "config.md": reference_tables.config,
}


def page(name: str) -> str:
    return "\n".join(filter(None, [_NOTICE, *PAGES[name]()]))


if __name__ == "__main__":
    for name in PAGES:
        (DOCS / name).write_text(page(name), encoding="utf-8")
