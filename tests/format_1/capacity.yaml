format: 1
kind: capacity
parameters: {x: 1, t: 2}
demand: 15
components:
  unit: {model: ctmc.yaml, levels: {a: 10, b: 0}}
  spare: {10: 0.5, 5: 0.5}
structure: parallel(unit, spare)
