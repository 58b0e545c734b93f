# A low-pass filter from standard parts, simulated by ngspice. docs/guide-engineer.md goes through it.
command: [ngspice, -b, filter.cir]
templates: [filter.cir]
outputs:
  rejection_db: 'rejection = (\S+)'
  noise_uv: 'microvolts = (\S+)'
  ripple_db: 'ripple = (\S+)'
variables:
  r1: &ohms
    choices: [1000, 1200, 1500, 1800, 2200, 2700, 3300, 3900, 4700, 5600, 6800, 8200,
              10000, 12000, 15000, 18000, 22000, 27000, 33000, 39000, 47000, 56000, 68000, 82000]
  r2: *ohms
  c1_nf: &nanofarads
    choices: [1, 1.5, 2.2, 3.3, 4.7, 6.8, 10, 15, 22, 33, 47, 68, 100]
  c2_nf: *nanofarads
objectives: [rejection_db, noise_uv]
maximize: rejection_db
limits: [ripple_db <= 1, rejection_db >= 20]
