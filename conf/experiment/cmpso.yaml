title: CMPSO (Zhan et al. 2013, doi:10.1109/TSMCB.2012.2209115)
own: [cmpso]
rules:
  - igd: {points: 500, even_in_f1: true}
    departure: The 500 reference points are evenly spaced in f1, which fits; the paper says only "uniformly".
  - where: {problem: "wfg*"}
    set: {problem.k: 4}
    departure: WFG has k = 4, which fits WFG2; the paper gives 10 variables and no split.
  - {where: {column: nsga-ii}, preset: nsga2}
  - {where: {column: omopso}, set: {algorithm.capacity: 100}}
  - {where: {column: gde3}, set: {search.trials.cr: 0.0}}
  - where: {column: [nsga-ii, moead-de, gde3]}
    igd: {points: 500, even_in_f1: true, at_most: 100}
    departure: The paper gives every algorithm an archive of 100. We thin larger results to 100 by crowding distance.
  - where: {column: [nsga-ii, moead-de, omopso, gde3]}
    unfit: this paper's rivals are often far worse than other libraries', so its values are upper bounds only
  # Likely causes, shown beside a cell that misses.
  - where: {column: cmpso, problem: ["uf*", wfg2]}
    if_missed: Some runs cover only a part of the front, and a few of them decide the mean
ablations:
  - column: cmpso-non-els
    claim: Elitist learning helps on most problems
  - column: cmpso-non-abest
    where: {problem: ["zdt*", "dtlz*", "wfg*"]}
    claim: The archive's term helps on most ZDT, DTLZ and WFG problems
  - column: cmpso-non-abest
    where: {problem: "uf*"}
    claim: It hurts on some UF problems
