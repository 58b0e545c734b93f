# Never tuned on, but results on these have been seen. auto-held-out.yaml has the independent test.
instances:
  # Suites that tuning never saw. The LZ09 problems that equal a UF problem are left out.
  - problem=lz09-f1 evaluations=2000
  - problem=lz09-f3 evaluations=10000
  - problem=lz09-f4 evaluations=50000
  - problem=lz09-f7 evaluations=50000
  - problem=lz09-f9 evaluations=100000
  - problem=lsmop1 problem.m=3 evaluations=50000
  - problem=lsmop2 problem.m=2 evaluations=10000
  - problem=lsmop4 problem.m=5 evaluations=30000
  - problem=c1-dtlz1 problem.m=3 evaluations=50000
  - problem=c2-dtlz2 problem.m=3 evaluations=5000
  - problem=c2-dtlz2 problem.m=8 evaluations=30000
  - problem=c3-dtlz1 problem.m=3 evaluations=50000
  - problem=c3-dtlz4 problem.m=5 evaluations=10000
  - problem=car-side-impact evaluations=2000
  # Unseen problems of suites that it saw.
  - problem=zdt2 evaluations=3000
  - problem=dtlz3 problem.m=5 evaluations=100000
  - problem=dtlz4 problem.m=3 evaluations=4000
  - problem=dtlz4 problem.m=10 evaluations=50000
  - problem=dtlz6 problem.m=3 evaluations=10000
  - problem=dtlz8 problem.m=3 evaluations=10000
  - problem=wfg3 problem.m=3 evaluations=5000
  - problem=wfg5 problem.m=15 evaluations=50000
  - problem=wfg7 problem.m=2 evaluations=2000
  - problem=wfg7 problem.m=10 evaluations=10000
  - problem=wfg8 problem.m=4 evaluations=30000
