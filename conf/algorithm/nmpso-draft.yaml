# @package _global_
# NMPSO as its tables and a co-author's drafts suggest; worse than nmpso below four objectives
defaults:
  - nmpso
  - override /velocity: nmpso-constricted
  - override /fitness: bfe-draft
  - override /search: [sbx-onto-mate]
  - override /bounds: reverse
algorithm: {name: nmpso-draft}
