title: AgMOPSO (Zhu et al. 2017, doi:10.1109/TCYB.2017.2710133)
own: [agmopso, agmopso-niche, c-agmopso]
rules:
  - igd: {jmetal: true, points: 1000}
  - where: {problem: "wfg*", m: 2}
    set: {problem.k: 2, problem.n: 22}
  - where: {problem: wfg1}
    set: {problem.rounding: float32}
    departure: WFG1 is computed in single precision, as in jMetal.
  - where: {column: [agmopso, agmopso-niche, c-agmopso, agmopso-i]}
    set: {bounds: clamp}
    reading: >-
      AgMOPSO keeps its velocity at a bound (bounds=clamp), on which the paper is silent; the presets stop it.
      With the presets, and 10 variables for DTLZ with three objectives, 83 of 99 cells hold (seeds 101 to 110).
  - where: {column: [agmopso, agmopso-i, agmopso-ii], m: 3}
    set: {fitness: niche}
    reading: &niche With three objectives AgMOPSO prunes by the niche measure in Table II too; the paper says crowding.
  - where: {column: [agmopso, agmopso-ii], m: 3}
    set: {search.clonal.by: crowding}
    reading: *niche
  - where: {column: nsga-ii}
    preset: nsga2
    departure: NSGA-II scores its last front once, which fits; the paper says that it prunes one point at a time.
  - where: {m: [2, 3], indicator: hv}
    hv: {point: 2}
    departure: >-
      With two and three objectives the stated reference point allows less than is printed. Ours are those that fit:
      (3, 5) for WFG, all 1 for DTLZ1 and C1-DTLZ1, (2, 2, 7) for DTLZ7, all 3 for C3-DTLZ4, and else all 2.
  - where: {problem: "wfg*", m: 2}
    hv: {point: [3, 5]}
  - where: {problem: [dtlz1, c1-dtlz1], m: 3}
    hv: {point: 1}
  - where: {problem: dtlz7, m: 3}
    hv: {point: [2, 2, 7]}
  - where: {problem: c3-dtlz4}
    hv: {point: 3}
  - where: {m: [5, 10]}
    hv: {point: 1, times: 1.1}
  - where: {problem: [dtlz1, dtlz7], m: [5, 10]}
    hv: {point: front, times: 1.1}
  - where: {problem: "wfg*", m: [5, 10]}
    hv: {point: wfg, times: 1.1}
    departure: With more objectives WFG's reference point is 1.1 (2, 4, ..., 2m); the stated one repeats DTLZ7's.
  - where: {problem: "dtlz*", m: 10}
    hv: {point: 22}
    departure: >-
      With ten objectives DTLZ's reference point is 22 in every objective. That is inferred from the table, not stated:
      at the stated point even the true fronts score less than is printed.
    unfit: the reference point is inferred from these cells
  - where: {problem: dtlz7, m: 5}
    apart: More is printed than the true front scores at the stated reference point
  - where: {problem: wfg3, indicator: igd}
    apart: The authors' reference front runs past the true one, so that even a perfect set scores 0.38
  # Likely causes, shown beside a cell that misses.
  - where: {column: agmopso, problem: [uf1, uf2]}
    if_missed: A steady gap of 10 to 20%; the authors' code has another velocity than the paper
  - where: {column: &own [agmopso, agmopso-niche, c-agmopso], problem: [uf5, uf6, uf8, uf9, uf10, "cf*"]}
    if_missed: Some runs cover only a part of the front, and a few of them decide the mean
  - where: {column: agmopso, problem: [dtlz5, dtlz6, dtlz7]}
    if_missed: This row fits crowding distance, and DTLZ1, 2 and 4 the niche measure; the table may mix the two
  - where: {column: *own, problem: [wfg6, wfg9], m: 2}
    if_missed: Most runs settle on the non-separable plateau, and the authors' left it more often
  - where: {m: [5, 10]}
    if_missed: The paper does not say how the niche measure enters cloning and pruning, and our reading converges less
ablations:
  - column: agmopso-i
    where: {table: II}
    claim: "The clonal search helps: 30 better, 1 alike, 0 worse"
  - column: agmopso-ii
    where: {table: II}
    claim: "The swarm helps: 21 better, 7 alike, 3 worse"
