format: 1
kind: system
parameters: {x: 1, t: 2}
states: [a, b]
up: [a]
components:
  unit: {model: ctmc.yaml, levels: {a: a, b: b}}
  spare: [0.5, 0.5]
operations:
  worse: {arguments: [i, j], state: "max(i, j)"}
structure: worse(unit, parallel(unit, copies(2, spare)))
