# Instances with budgets from 100 to 100,000. Their families have since served to develop `auto`.
# MaF5, MaF7 and MaF10-12 are left out: they are DTLZ and WFG problems of auto-tuning.yaml and auto-test.yaml.
instances:
  - problem=maf1 problem.m=3 evaluations=100
  - problem=maf1 problem.m=10 evaluations=20000
  - problem=maf2 problem.m=3 evaluations=300
  - problem=maf2 problem.m=8 evaluations=3000
  - problem=maf3 problem.m=5 evaluations=100000
  - problem=maf4 problem.m=3 evaluations=30000
  - problem=maf6 problem.m=3 evaluations=200
  - problem=maf6 problem.m=5 evaluations=2000
  - problem=maf8 problem.m=5 evaluations=200
  - problem=maf8 problem.m=15 evaluations=10000
  - problem=maf9 problem.m=4 evaluations=500
  - problem=maf9 problem.m=10 evaluations=50000
  - problem=maf13 problem.m=3 evaluations=1000
  - problem=maf13 problem.m=8 evaluations=5000
  - problem=maf14 problem.m=3 evaluations=100000
  - problem=maf15 problem.m=3 evaluations=20000
  - problem=idtlz1 problem.m=3 evaluations=20000
  - problem=idtlz2 problem.m=4 evaluations=150
  - problem=idtlz2 problem.m=6 evaluations=1000
  - problem=idtlz2 problem.m=15 evaluations=50000
  # With constraints.
  - problem=pymoo-mw1 evaluations=10000
  - problem=pymoo-mw2 evaluations=2000
  - problem=pymoo-mw3 evaluations=500
  - problem=pymoo-mw5 evaluations=30000
  - problem=pymoo-mw7 evaluations=1000
  - problem=pymoo-mw8 evaluations=5000
  - problem=pymoo-mw11 evaluations=50000
  - problem=pymoo-mw14 evaluations=3000
  - problem=pymoo-dascmop1 problem.difficulty=2 evaluations=100000
  - problem=pymoo-dascmop2 problem.difficulty=5 evaluations=10000
  - problem=pymoo-dascmop5 problem.difficulty=7 evaluations=50000
  - problem=pymoo-dascmop7 problem.difficulty=4 evaluations=100000
  - problem=pymoo-dascmop9 problem.difficulty=11 evaluations=30000
  - problem=pymoo-ctp2 evaluations=200
  - problem=pymoo-ctp6 evaluations=300
  - problem=pymoo-ctp7 evaluations=100
