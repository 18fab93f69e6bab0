# Three pumps feed one header. Flows are in m3/h, times in hours.
kind: capacity
title: Pumping station with degrading pumps
parameters:
  a: 1e-3    # wear: good to worn
  b: 2e-3    # failure of a worn pump
  mu: 0.02   # overhaul; each pump has its own crew
  D: 180     # the demand
demand: D
components:
  pump:
    model:
      kind: ctmc
      transitions: {good -> worn: a, worn -> failed: b, failed -> good: mu}
    levels: {good: 100, worn: 60, failed: 0}
structure: parallel(copies(3, pump))   # flows add
