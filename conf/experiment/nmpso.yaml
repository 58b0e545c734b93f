title: NMPSO (Lin et al. 2018, doi:10.1109/TEVC.2016.2631279)
own: [nmpso]
rules:
  - hv: {point: front, times: 1.1}
  - where: {problem: "wfg*"}
    hv: {point: wfg, times: 1.1}
  - where: {problem: wfg3}
    departure: WFG3's hypervolume is scaled by (2, 4, ..., 2m), as the other WFG problems', not by its own front.
  - where: {problem: wfg1}
    set: {problem.rounding: float32}
    departure: WFG1 is computed in single precision, as in jMetal.
  - where: {column: "nmpso*"}
    preset: nmpso-draft
    reading: >-
      NMPSO and its ablations run as nmpso-draft, whose least span of an objective is our own addition.
      With the preset nmpso and WFG1 in double precision, 44 of 60 cells hold (seeds 101 to 110).
  - {where: {column: nmpso-i}, set: {fitness: sde}}
  - {where: {column: nmpso-ii}, set: {search: []}}
  - {where: {column: nmpso-iii}, set: {velocity: smpso}}
  - where: {column: nmpso-i}
    unfit: ours takes the nearest shifted distance, which is not the paper's variant
  - {where: {column: mmopso}, set: {velocity.c_max: 2.5}}
  - where: {column: [smpso, dmopso]}
    departure: SMPSO and dMOPSO keep jMetal's fixed inertia, 0.1 and 0.4, where the paper lists 0.1 to 0.5.
  - where: {column: nsga-iii}
    preset: nsga3
    departure: NSGA-III's population is its number of directions, not the paper's one or two more.
  - {where: {column: nsga-iii, m: 4}, set: {population: 165}}
  - {where: {column: nsga-iii, m: 6}, set: {population: 252}}
  - {where: {column: nsga-iii, m: 8}, set: {population: 330}}
  - {where: {column: nsga-iii, m: 10}, set: {population: 275}}
  - where: {column: moea-dd}
    preset: moead-dd
    departure: MOEA/DD breeds a whole generation before its children enter one at a time.
  - where: {column: sra}
    set: {archive.p_max: 0.4, search.genetic.eta: 15, search.genetic.mutation_eta: 15}
  # SRA's mutation probability is 0.1, so a tenth of the variables mutate.
  - {where: {column: sra, problem: dtlz1, m: 4}, set: {search.genetic.mutated: 0.8}}
  - {where: {column: sra, problem: dtlz1, m: 6}, set: {search.genetic.mutated: 1.0}}
  - {where: {column: sra, problem: dtlz1, m: 8}, set: {search.genetic.mutated: 1.2}}
  - {where: {column: sra, problem: dtlz1, m: 10}, set: {search.genetic.mutated: 1.4}}
  - {where: {column: sra, problem: "dtlz[2-6]", m: 4}, set: {search.genetic.mutated: 1.3}}
  - {where: {column: sra, problem: "dtlz[2-6]", m: 6}, set: {search.genetic.mutated: 1.5}}
  - {where: {column: sra, problem: "dtlz[2-6]", m: 8}, set: {search.genetic.mutated: 1.7}}
  - {where: {column: sra, problem: "dtlz[2-6]", m: 10}, set: {search.genetic.mutated: 1.9}}
  - {where: {column: sra, problem: "wfg*", m: 4}, set: {search.genetic.mutated: 2.6}}
  - {where: {column: sra, problem: "wfg*", m: 6}, set: {search.genetic.mutated: 3.0}}
  - {where: {column: sra, problem: "wfg*", m: 8}, set: {search.genetic.mutated: 3.4}}
  - {where: {column: sra, problem: "wfg*", m: 10}, set: {search.genetic.mutated: 3.8}}
  # Likely causes, shown beside a cell that misses.
  - where: {column: nmpso, problem: [dtlz5, dtlz6, wfg3]}
    if_missed: Points far from a degenerate front stay in the archive, and stretch its scale
  - where: {column: nmpso, problem: [wfg6, wfg9]}
    if_missed: Runs settle on the non-separable plateau, and the authors' left it more often
ablations:
  - column: nmpso-i
    where: {m: [4, 10]}
    claim: "BFE beats SDE: 22 better, 1 alike, 7 worse. Ours is another SDE, so this is no test of that"
  - column: nmpso-ii
    where: {m: [4, 10]}
    claim: "The search on the archive helps: 25 better, 3 alike, 2 worse"
  - column: nmpso-iii
    where: {m: [4, 10]}
    claim: "The new velocity helps slightly: 11 better, 13 alike, 6 worse"
