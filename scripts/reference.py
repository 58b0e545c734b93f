"""Write docs/reference.md from the docstrings of the public names."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import swarmkit

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
_HEAD = """# Reference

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


def page() -> str:
    parts = [_HEAD, ", ".join(f"[{name}](#{name.lower()})" for name, _ in public() if "." not in name) + "\n"]
    for name, thing in public():
        parts += [f"{'###' if '.' in name else '##'} {name}\n", signature_of(name, thing)]
        parts += as_markdown(inspect.getdoc(thing) or "")
    return "\n".join(filter(None, parts))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
