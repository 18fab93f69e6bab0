title: Two feeders and a main, against a demand
kind: capacity
parameters: {q: 0.02}
demand: 150
components:
  feeder: {100: 1 - q, 0: q}
  main: {200: 0.9, 120: 0.07, 0: 0.03}
structure: series(parallel(copies(2, feeder)), main)
