"""The functions of bbob-biobj as the problem `biobj`. Needs `pip install coco-experiment`."""

import itertools
from typing import Any

import swarmkit

# bbob-biobj numbers the pairs of these functions of bbob. Its instance 1 joins their instances 2 and 4.
PAIRS = list(itertools.combinations_with_replacement((1, 2, 6, 8, 13, 14, 15, 17, 20, 21), 2))


def objectives(number: int, n: int) -> list[Any]:
    import cocoex

    return [cocoex.BareProblem("bbob", f, n, instance) for f, instance in zip(PAIRS[number - 1], (2, 4), strict=True)]


@swarmkit.register("problem", "biobj")
def biobj(number: int = 1, n: int = 5) -> swarmkit.Problem:
    parts = objectives(number, n)
    return swarmkit.Problem(lambda x: [part(x) for part in parts], [-5] * n, [5] * n, 2)
