format: 1
kind: automaton
parameters: {x: 0.25, t: 2}
table: {a: b, b: a}
error: x
on_error: stay
up: [a]
rewards:
  cost: {b: 8}
