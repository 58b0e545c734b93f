"""What is released stays. A new name or argument is added here on purpose, and none is removed or moved."""

import inspect

import swarmkit

RUN = "evaluations seed population overrides initial known"
ARGUMENTS = {
    "Command": "command templates outputs folder",
    "Guides": "guides * restart named",
    "Move": "velocity step",
    "Optimizer": f"problem algorithm * {RUN} stagnation strict config_dir",
    "Optimizer.ask": "",
    "Optimizer.load": "path problem * evaluations known",
    "Optimizer.observe": "id value",
    "Optimizer.pending": "",
    "Optimizer.result": "",
    "Optimizer.save": "path",
    "Optimizer.suggest": "count",
    "Optimizer.tell": "F CV",
    "Optimizer.withdraw": "id",
    "Problem": "fn lower upper m * vectorized named noisy limits constraints equalities tolerance linear precheck "
    "repair variables objectives maximize name front",
    "Problem.evaluate": "X",
    "Problem.front": "points",
    "Result": "X F CV evaluations stopped_by failures first_traceback",
    "Result.best": "objective",
    "Result.explore": "path",
    "Result.history": "",
    "Result.importance": "plot",
    "Result.indicators": "",
    "Result.knee": "",
    "Result.pick": "weights",
    "Result.plot": "path",
    "Result.to_dataframe": "",
    "Tagged": "points tags",
    "Trial": "id x",
    "components": "",
    "get_problem": "name settings",
    "load": "folder",
    "load_study": "folder",
    "minimize": f"problem algorithm * {RUN} executor in_flight timeout max_time stagnation callback checkpoint strict "
    "config_dir",
    "register": "slot name * larger_is_better",
    "toolkit.associate": "F directions",
    "toolkit.crowding_distance": "F",
    "toolkit.non_dominated_sort": "F CV",
    "toolkit.polynomial_mutation": "X lower upper rng * eta probability",
    "toolkit.reference_directions": "m count",
    "toolkit.sbx": "A B lower upper rng * eta probability bounded",
    "toolkit.tournament": "scores count rng * entrants CV",
}


def _callables(owner, names, prefix=""):
    for name in (name for name in names if not name.startswith("_")):
        thing = getattr(owner, name)
        if inspect.isroutine(thing) or (inspect.isclass(thing) and not issubclass(thing, Exception)):
            yield prefix + name, thing
        if inspect.isclass(thing) or inspect.ismodule(thing):
            yield from _callables(thing, getattr(thing, "__all__", vars(thing)), f"{name}.")


def _arguments(thing):
    """A star goes before those that are given by keyword only."""
    found = [own for own in inspect.signature(thing).parameters.values() if own.name != "self" and own.name[0] != "_"]
    first = next((own for own in found if own.kind == own.KEYWORD_ONLY), None)
    return " ".join("* " * (own is first) + own.name for own in found)


def test_the_public_functions_and_their_arguments():
    found = {name: _arguments(thing) for name, thing in _callables(swarmkit, swarmkit.__all__)}
    assert found == ARGUMENTS
