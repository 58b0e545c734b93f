"""The `swarmkit` command: which subcommand runs, and how errors reach the user."""

import argparse
import errno
import importlib
import os
import sys
import warnings
from typing import Any, NoReturn

from swarmkit.app.tracking import credentials
from swarmkit.core.errors import InputError, SwarmkitWarning, unknown
from swarmkit.core.text import without_controls
from swarmkit.core.version import __version__

# Each module has add_arguments(parser) and run(arguments), and is imported only when it is called.
_COMMANDS = {
    "list": ("listing", "show the presets, components and problems"),
    "resume": ("run.resume", "continue a stopped run, or a finished one with a larger budget"),
    "suggest": ("suggest.command", "add the next designs to a lab sheet, whose results you fill in"),
    "explore": ("run.explore", "write a page for choosing a design from a run's front"),
    "ui": ("tracking.ui", "open the runs in MLflow's web interface"),
    "report": ("study.report.command", "write tables, statistics and figures for one or more sweeps"),
    "ablate": ("study.ablate.command", "leave out or exchange an algorithm's parts, and show what each is worth"),
    "reproduce": ("study.reproduce.command", "rerun a paper's tables"),
    "tune": ("study.tune.command", "search for the best hybrid on given problems"),
}
_USAGE = """\
Multi- and many-objective particle swarm optimization.

  swarmkit algorithm=nmpso problem=wfg4 problem.m=10         one run
  swarmkit problem=my_problem.yaml evaluations=5000 out=run  your own problem
  swarmkit -m fitness=bfe,sde 'seed=range(10)'               a sweep; hydra/launcher=joblib uses all cores

Common keys: algorithm, problem, seed, evaluations, population, out, tracking=none; a slot, as in
velocity=classic or 'search=[sbx,els]'; a setting, as in velocity.c1=2. --cfg job shows them all.

Other commands, each with its own --help:
""" + "\n".join(f"  {name:<11}{summary}" for name, (_, summary) in _COMMANDS.items())


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def main() -> NoReturn:
    credentials.leave_command_line()
    prepare_terminal()
    try:
        status = dispatch(sys.argv[1:])
        sys.stdout.flush()
    except InputError as error:
        print(without_controls(f"Error: {error}"), file=sys.stderr)
        status = 2
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        status = 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 141
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        print(f"Error: {error.strerror}. Make room, and repeat the command or use `swarmkit resume`.", file=sys.stderr)
        status = 1
    sys.exit(status)


def prepare_terminal() -> None:
    """Warnings are brief, and a name that the terminal cannot encode is no error."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    usual = warnings.formatwarning

    def brief(message: Any, category: type[Warning], *place: Any, **more: Any) -> str:
        ours = category is SwarmkitWarning
        return without_controls(f"Warning: {message}\n") if ours else usual(message, category, *place, **more)

    if usual.__name__ != brief.__name__:
        warnings.formatwarning = brief  # type: ignore[assignment]


def dispatch(words: list[str]) -> int:
    if words and words[0] in _COMMANDS:
        module, summary = _COMMANDS[words[0]]
        parser, words = _Parser(prog=f"swarmkit {words[0]}", description=summary), words[1:]
    elif words and "=" not in words[0] and words[0][:1] not in "-~":
        raise unknown("command", words[0], [*_COMMANDS, "or key=value settings for a run"])
    else:
        module = "run.launch"
        parser = _Parser(prog="swarmkit", description=_USAGE, formatter_class=argparse.RawDescriptionHelpFormatter)
        parser.add_argument("--version", action="version", version=__version__)
    command = importlib.import_module(f"swarmkit.app.{module}")
    command.add_arguments(parser)
    return int(command.run(parser.parse_intermixed_args(words)))
