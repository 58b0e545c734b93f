"""The input files of a program, in which `{{name}}` stands for a variable's value."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from swarmkit.core.encodings import unicode_encoding
from swarmkit.core.errors import InputError
from swarmkit.core.files import read_bytes
from swarmkit.core.limits import MAX_TEMPLATE_BYTES

_PLACEHOLDER = re.compile(r"\{\{[ \t]*([^{}\r\n]{1,200}?)[ \t]*\}\}")


def placeholders(text: str) -> list[str]:
    return _PLACEHOLDER.findall(text)


def filled(text: str, values: Mapping[str, str]) -> str:
    return _PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), text)


class Template(NamedTuple):
    source: Path
    text: str
    encoding: str
    """One that writes back every byte that is not filled in."""
    mode: int

    @classmethod
    def of(cls, source: Path, room: int) -> "Template":
        data = read_bytes(source, MAX_TEMPLATE_BYTES)
        if len(data) > room:
            raise InputError(f"The templates are larger than the limit of {MAX_TEMPLATE_BYTES:,} bytes.")
        encoding, mode = unicode_encoding(data), source.stat().st_mode & 0o777 | 0o600
        try:
            return cls(source, data.decode(encoding, _errors(encoding)), encoding, mode)
        except UnicodeDecodeError:
            # A binary file may start as UTF-16 or UTF-32 does.
            return cls(source, data.decode("utf-8", _errors("utf-8")), "utf-8", mode)

    def write(self, path: Path, values: Mapping[str, str]) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(filled(self.text, values).encode(self.encoding, _errors(self.encoding)))
        path.chmod(self.mode)


def _errors(encoding: str) -> str:
    return "surrogateescape" if encoding == "utf-8" else "surrogatepass"


def is_inside(name: str | Path) -> bool:
    """Whether this path stays inside the folder that it starts from."""
    return not Path(name).is_absolute() and ".." not in Path(name).parts


def located(templates: Any, base: Path) -> dict[str, Path]:
    """For each path inside an evaluation's folder, the file or folder that it is made from."""
    listed = [templates] if isinstance(templates, str | os.PathLike) else templates
    entries = [*listed, *listed.values()] if isinstance(listed, Mapping) else listed
    if not isinstance(entries, list | tuple) or not all(isinstance(entry, str | os.PathLike) for entry in entries):
        raise InputError(f"templates must be a list of files, got {templates!r:.200}.")
    found: dict[str, Path] = {}
    for entry in listed:
        source = Path(listed[entry] if isinstance(listed, Mapping) else entry).expanduser()
        name = Path(entry) if isinstance(listed, Mapping) else source if is_inside(source) else Path(source.name)
        if not is_inside(name):
            raise InputError(f"The template {entry} would be written outside the evaluation's folder.")
        if name.as_posix() in found:
            raise InputError(f"Two templates would be written to {name}.")
        found[name.as_posix()] = (base / source).resolve()
    return found


def files_in(sources: dict[str, Path]) -> dict[str, Path]:
    """With each folder replaced by the files in it."""
    files = {name: source for name, source in sources.items() if not source.is_dir()}
    for name, folder in sources.items():
        inner = sorted(filter(Path.is_file, folder.rglob("*"))) if folder.is_dir() else []
        files = {(name / file.relative_to(folder)).as_posix(): file for file in inner} | files
    return files


def read_templates(given: Any, output_files: Collection[str]) -> dict[str, Template]:
    """An old output is never among them, since it would pass for the result of a program that wrote none."""
    sources, room = located(given, Path.cwd()), MAX_TEMPLATE_BYTES
    for name in (name for name in sources if name in output_files):
        raise InputError(
            f"{name} is both a template and an output. The program must write its outputs to another file."
        )
    templates = {}
    for name, source in files_in(sources).items():
        if name not in output_files:
            templates[name] = Template.of(source, room)
            room -= source.stat().st_size
    return templates
