title: HMOPSO-ARA (Li et al. 2019, doi:10.1109/ACCESS.2019.2957637)
own: [hmopso-ara]
rules:
  - igd: {jmetal: true, points: 1000}
    hv: {point: 2, divided: false}
  - where: {problem: ["uf*", "lz09-f[2-59]"]}
    set: {problem.n: 30}
    departure: &swap The stated 10 and 30 variables are swapped, as the rivals' columns suggest, but for F1, F7 and F8.
  - where: {problem: ["dtlz*", lz09-f6]}
    set: {problem.n: 10}
    departure: *swap
  - where: {problem: "uf[1-7]"}
    set: {evaluations: 300000}
    departure: >-
      UF1 to UF7 get twice the stated budget: UF1 and F2 are one problem, yet UF1 is better in every column.
      At the stated budget, with the preset and WFG at k = 8, 80% of the cells hold.
  - where: {problem: "wfg*"}
    set: {problem.k: 2, problem.n: 10}
    hv: {point: [3, 5], divided: false}
    departure: WFG has k = 2 and l = 8, which fits the rivals' columns; the paper states k = 4 and l = 20.
  - where: {problem: wfg1}
    set: {problem.rounding: float32}
    departure: WFG1 is computed in single precision, as in jMetal.
  - where: {problem: dtlz1}
    hv: {point: 1, divided: false}
  - where: {problem: [dtlz5, dtlz6, dtlz7]}
    hv: {point: [2, 2, 6], divided: false}
    departure: DTLZ5 to DTLZ7 have the reference point (2, 2, 6), since 22.10 is printed where the stated box holds 8.
  - where: {column: "hmopso*"}
    set: {velocity.w_max: 0.1}
    reading: >-
      HMOPSO-ARA's inertia is 0.1, which is our choice: the paper and the preset have 0.1 to 0.5.
      With the preset and WFG at k = 8, 58 of 70 cells hold (seeds 101 to 110).
  - where: {column: [smpso, dmopso]}
    departure: SMPSO and dMOPSO keep jMetal's fixed inertia, 0.1 and 0.4, where the paper lists 0.1 to 0.5.
  - where: {column: cmpso}
    departure: CMPSO keeps its own inertia, accelerations and archive of 100; the paper lists SMPSO's ranges for it.
  - where: {column: [moead-de, smpso, cmpso, dmopso, agmopso], problem: "wfg*"}
    unfit: the size of WFG is inferred from these columns
  - where: {problem: wfg8}
    unfit: no size of WFG8 that was tried fits
  # Likely causes, shown beside a cell that misses.
  - where: {column: "hmopso*", problem: wfg1}
    if_missed: It fits at k = 8 and l = 2, but the rivals' columns do not
  - where: {column: "hmopso*", problem: wfg2}
    if_missed: Some runs lose the front's last piece for good
  - where: {column: "hmopso*", problem: ["uf*", "lz09-*"]}
    if_missed: The move and the allocation are reconstructed from garbled formulas, and follow a curved Pareto set less well
  - where: {column: "hmopso*", problem: [uf8, uf9, uf10]}
    if_missed: Some runs cover only a part of the front; the size and the density measure for three objectives are inferred
ablations:
  - column: hmopso
    where: {indicator: igd}
    claim: "Adaptive allocation helps: 14 better, 20 alike, 1 worse"
