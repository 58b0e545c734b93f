"""A program that is run once for each point, in a fresh folder."""

import contextlib
import functools
import math
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from swarmkit.core.errors import EvaluationError, InputError, unknown, warn
from swarmkit.core.files import digest, make_folder
from swarmkit.core.text import printable
from swarmkit.problems.command.outputs import STDERR, STDOUT, Output, text_of
from swarmkit.problems.command.templates import filled, located, placeholders, read_templates
from swarmkit.problems.variables import names_of

_LAST_BYTES = 400


class Command:
    """An external program, such as a simulator, to give to `Problem` in place of a function.

    Each evaluation gets a fresh folder with the templates in it, and the program runs there, without a shell. It has
    failed if it exits with an error or an output is missing. Its folder is then kept, and the error says where.

    Parameters
    ----------
    command : sequence of str
        The program and its arguments. These may hold `{{name}}` too.
    templates : sequence of path, or mapping
        Files or folders to copy, with each `{{name}}` replaced by that variable's value, and `{{id}}` by the
        evaluation's id. A mapping gives each another name: `{"input.txt": "input.template"}`.
    outputs : mapping
        For each objective and extra output, a regular expression whose last match in the standard output counts,
        `{"file": name, "pattern": expression}`, or for a JSON or CSV file `{"file": name, "key": key}`.
    folder : path, optional
        Where to make the evaluations' folders, and keep them all. By default they are temporary.

    Examples
    --------
    >>> import sys
    >>> program = [sys.executable, "-c", "print('area =', {{side}} ** 2, 'sag =', 1 / {{side}})"]
    >>> command = swarmkit.Command(program, outputs={"area": r"area = (\\S+)", "sag": r"sag = (\\S+)"})
    >>> problem = swarmkit.Problem(command, variables={"side": [1, 5]}, objectives=["area", "sag"])
    >>> problem.evaluate([4])[0].tolist()
    [[16.0, 0.25]]
    """

    def __init__(
        self,
        command: Sequence[Any],
        templates: Any = (),
        outputs: Mapping[str, Any] | None = None,
        folder: str | os.PathLike[str] | None = None,
    ) -> None:
        if not isinstance(outputs, Mapping) or not outputs:
            raise InputError(
                f"outputs must say how to read each value, as in {{gain: 'gain = (.+)'}}; got {outputs!r}."
            )
        if not isinstance(folder, str | os.PathLike | None):
            raise InputError(f"folder must be a path, got {folder!r}.")
        self._outputs = {name: Output.of(name, outputs[name]) for name in names_of("outputs", outputs)}
        self._templates = read_templates(templates, {output.file for output in self._outputs.values()})
        self._words = _words_of(command)
        self._folder = None if folder is None else Path(folder).expanduser().absolute()
        if (program := Path(self._words[0]).as_posix()) in self._templates:
            self._words[0] = f"./{program}"
        elif not placeholders(program):
            if (found := shutil.which(os.path.expanduser(self._words[0]))) is None:
                raise InputError(f"The program {program} was not found, or is not executable.")
            self._words[0] = os.path.abspath(found) if os.path.dirname(self._words[0]) else program

    def __repr__(self) -> str:
        return f"<Command {printable(' '.join(self._words))}>"


class Simulation:
    """A command that has been checked against a problem's names. `limited` are the extras that limits name."""

    def __init__(self, command: Command, variables: list[str], objectives: list[str], limited: Collection[str]) -> None:
        self.command, self._objectives, self._numeric = command, objectives, [*objectives, *limited]
        self._words, self._templates = command._words, command._templates  # noqa: SLF001
        self._outputs, self._folder = command._outputs, command._folder  # noqa: SLF001
        self.name, self._variables = Path(self._words[0]).stem, variables
        for name in (name for name in self._numeric if name not in self._outputs):
            kind = "objective" if name in objectives else "name in limits"
            raise InputError(f"The command has no output for the {kind} '{name}'. It has: {', '.join(self._outputs)}.")
        texts = [("the command", word) for word in self._words] + [(n, t.text) for n, t in self._templates.items()]
        used = {name: where for where, text in texts for name in placeholders(text)}
        # Other text in double braces, such as C's {{1, 2}}, is the file's own.
        for name in (name for name in used if name.isidentifier() and name not in (*variables, "id")):
            raise unknown(f"variable in {used[name]}:", name, [*variables, "id"])
        if unused := [f"{{{{{name}}}}}" for name in variables if name not in used]:
            warn(f"No template or argument has {', '.join(unused[:5])}, so the program never gets that value.")

    def digests(self) -> dict[str, str]:
        """Digests of all that decides the results, except the program itself."""
        parts = {f"templates.{name}": digest(template.text) for name, template in self._templates.items()}
        outputs = {name: [o.file, o.pattern and o.pattern.pattern, o.key] for name, o in self._outputs.items()}
        return parts | {"command": digest([self.name, self._words[1:], sorted(parts)]), "outputs": digest(outputs)}

    def run(self, point: Mapping[str, Any], label: str) -> dict[str, Any]:
        """What a function would return. `label` is the evaluation's id, perhaps with a hyphen and a run's token."""
        values = {"id": label.partition("-")[0]} | {name: str(point.get(name, "")) for name in self._variables}
        folder = Path(tempfile.mkdtemp(prefix=self._prefix(label), dir=self._folder and make_folder(self._folder)))
        try:
            for name, template in self._templates.items():
                template.write(folder / name, values)
            if status := _execute([filled(word, values) for word in self._words], folder):
                raise InputError(f"it was ended by signal {-status}." if status < 0 else f"its exit code is {status}.")
            read = functools.cache(functools.partial(text_of, folder))
            found = {name: self._value_of(name, read) for name in self._outputs}
        except (InputError, OSError) as error:
            raise EvaluationError(f"{self.name} failed in {folder}: {error}{self._clues(folder)}") from None
        if self._folder is None:
            shutil.rmtree(folder, ignore_errors=True)
        return {name: found.pop(name) for name in self._objectives} | ({"extras": found} if found else {})

    def folder_of(self, label: str) -> Path | None:
        """The folder of an evaluation that a timeout or a crash has ended."""
        return next((self._folder or Path(tempfile.gettempdir())).glob(f"{self._prefix(label)}*"), None)

    def _prefix(self, label: str) -> str:
        return f"{label}-" if self._folder else f"swarmkit-{label}-"

    def _value_of(self, name: str, read: Callable[[str], str]) -> Any:
        try:
            value = self._outputs[name].value_in(read(self._outputs[name].file))
        except InputError as error:
            raise InputError(f"the output {name} is missing: {error}") from None
        if name in self._numeric and (type(value) not in (int, float) or not math.isfinite(value)):
            raise InputError(f"the output {name} is {value!r:.80}, not a finite number.")
        return value

    def _clues(self, folder: Path) -> str:
        """Arguments that name a file which was not copied, and the end of the program's error messages."""
        homes = [Path(), *(template.source.parent for template in self._templates.values())]
        written = {output.file for output in self._outputs.values()}
        clues = [
            f" {word} is not in that folder; list it under templates."
            for word in self._words[1:]
            if word not in written
            and not os.path.exists(folder / word)
            and any(os.path.isfile(home / word) for home in homes)
        ]
        with contextlib.suppress(OSError), (folder / STDERR).open("rb") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - _LAST_BYTES, 0))
            if said := printable(file.read().decode(errors="replace"), _LAST_BYTES):
                clues.append(f" Its last error messages: {said}")
        return "".join(clues)


def with_paths_from(base: Path, node: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a problem's YAML file that hold paths, with these made absolute. `base` is the file's folder."""
    templates = {name: str(source) for name, source in located(node.get("templates") or [], base).items()}
    program, *arguments = _words_of(node["command"])
    if os.path.dirname(program) and not any(map(Path(program).is_relative_to, templates)):
        program = str(base / Path(program).expanduser())
    folder = {"folder": str(base / Path(node["folder"]).expanduser())} if isinstance(node.get("folder"), str) else {}
    return {"command": [program, *arguments], "templates": templates} | folder


def _words_of(command: Any) -> list[str]:
    if not isinstance(command, list | tuple) or not command:
        raise InputError(
            f"The command must be a list such as [ngspice, -b, filter.cir], as no shell runs; got {command!r:.200}."
        )
    for word in (word for word in command if not isinstance(word, str | os.PathLike) and type(word) is not int):
        raise InputError(f"The command's argument {word!r:.80} must be text. Put it in quotes.")
    return [str(word) for word in command]


def _execute(words: list[str], folder: Path) -> int:
    """Output goes to files, since a pipe would fill. However the wait ends, the program's process group ends too."""
    with (folder / STDOUT).open("wb") as out, (folder / STDERR).open("wb") as errors:
        process = subprocess.Popen(
            words,
            cwd=folder,
            env=os.environ | {"PWD": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=errors,
            start_new_session=True,
        )
    try:
        return process.wait()
    finally:
        with contextlib.suppress(OSError, AttributeError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()
