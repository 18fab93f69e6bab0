format: 1
kind: dtmc
parameters: {x: 0.25, t: 2}
initial: a
up: [a]
rewards:
  cost: {b: 8}
transitions:
  a -> b: x
  a -> a: rest
  b -> a: 0.75
  b -> b: 1/4
