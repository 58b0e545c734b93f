"""The names that were built in at version 0.1.0. Any other name may be some user's, so this list never grows."""

_NAMES = {
    "leader": ("elite improving per-objective subproblem tournament winner-pool"),
    "velocity": (
        "agmopso agmopso-printed classic cmpso cmpso-two-term hmopso-ara mmopso mocsop nmpso nmpso-damped smpso"
    ),
    "archive": ("batch constrained growing nsga3 reference reference-unguarded steady"),
    "fitness": ("bfe bfe-printed crowding crowding-or-niche niche probability sde"),
    "search": (
        "clonal clonal-by-crowding clonal-by-improvement de de-local els els-printed sbx sbx-bounded "
        "sbx-first-half sbx-wide"
    ),
    "allocation": ("adaptive success uniform"),
    "bounds": ("absorb clamp reverse"),
    "mutation": ("every-sixth none polynomial"),
    "swarm": ("archive own personal"),
    "problem": (
        "c1-dtlz1 c2-dtlz2 c3-dtlz1 c3-dtlz4 car-side-impact cf1 cf10 cf2 cf3 cf4 cf5 cf6 cf7 cf8 cf9 "
        "dtlz1 dtlz2 dtlz3 dtlz4 dtlz5 dtlz6 dtlz7 dtlz8 dtlz9 lsmop1 lsmop2 lsmop3 lsmop4 lsmop5 lsmop6 "
        "lsmop7 lsmop8 lsmop9 lz09-f1 lz09-f2 lz09-f3 lz09-f4 lz09-f5 lz09-f6 lz09-f7 lz09-f8 lz09-f9 "
        "uf1 uf10 uf2 uf3 uf4 uf5 uf6 uf7 uf8 uf9 wfg1 wfg2 wfg3 wfg4 wfg5 wfg6 wfg7 wfg8 wfg9 zdt1 zdt2 "
        "zdt3 zdt4 zdt6"
    ),
    "algorithm": (
        "agmopso agmopso-i agmopso-ii agmopso-niche auto c-agmopso cmpso cmpso-non-abest cmpso-non-els "
        "hmopso hmopso-ara mmopso mocsop mocsop-nsga3 mocsop-su nmpso nmpso-i nmpso-ii nmpso-iii "
        "pymoo-moead pymoo-nsga2 pymoo-nsga3 pymoo-rvea smpso"
    ),
    "tracking": ("mlflow none"),
}


def is_reserved(group: str, name: str) -> bool:
    return name in _NAMES.get(group, "").split()
