title: MOCSOP (He et al. 2022, doi:10.1007/s40747-022-00714-9)
own: [mocsop]
rules:
  - hv: {point: front, times: 1.1}
    igd: {points: 10000}
    departure: We compare means, as which the paper's "medians" behave, and measure as PlatEMO 2 does.
  - where: {column: "mocsop*"}
    set: {archive.guard: false}
    reading: MOCSOP accepts negative intercepts (archive.guard=false), as PlatEMO does. The preset does not.
  - {where: {column: mmopso}, set: {velocity.c_max: 2.5, search.sbx.probability: 1.0}}
  - {where: {problem: "wfg*", m: 3}, set: {problem.k: 2}}
  - {where: {problem: "wfg*", m: 5}, set: {problem.k: 4}}
  - {where: {problem: "wfg*", m: 8}, set: {problem.k: 7}}
  - {where: {problem: "wfg*", m: 10}, set: {problem.k: 9}}
  - {where: {problem: "wfg*", m: 15}, set: {problem.k: 14}}
  - where: {problem: wfg1}
    set: {problem.rounding: 6}
    departure: WFG1's bias is rounded to six decimals, as in PlatEMO 2.
  - where: {table: [5, 6]}
    seeds: 3
  - where: {column: mocsop, problem: dtlz3, m: 5, indicator: igd}
    apart: The exponent of the published value is lost in our copy of the paper
  # Likely causes, shown beside a cell that misses.
  - where: {column: mocsop, problem: [dtlz5, dtlz6, wfg3]}
    if_missed: On a degenerate front unguarded intercepts make runs erratic, and the authors' handling of a singular plane is unknown
  - where: {column: mocsop, problem: [dtlz1, dtlz2, dtlz3, dtlz4, dtlz7]}
    if_missed: A few runs lose a part of the front or take a bad intercept, and how many do decides the mean
  - where: {column: mocsop, problem: [wfg1, wfg2, "wfg[4-9]"]}
    if_missed: A few runs take a bad intercept or stay on a plateau, and how many do decides the mean
  - where: {column: mocsop, table: [5, 6]}
    if_missed: Runs end on different local fronts, and three seeds are few; the suite's group sizes also differ between versions
ablations:
  - column: mocsop-su
    where: {table: 2, problem: [dtlz4, dtlz6, wfg1, wfg9], m: 10}
    set: {evaluations: 30000}
    claim: The swarm update speeds up convergence (compared at a tenth of the budget)
  - column: mocsop-su
    where: {table: 2, problem: [dtlz4, dtlz6, wfg1, wfg9], m: 10}
    claim: The same, compared at the whole budget
  - column: mocsop-nsga3
    where: {problem: lsmop1}
    seeds: 4
    claim: Its selection beats NSGA-III's on LSMOP1
