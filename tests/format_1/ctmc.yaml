format: 1
title: A unit with repair
kind: ctmc
parameters: {x: 1, mu: 3, t: 2}
states: [a, b]
initial: {a: 1}
up: [a]
sets: {down: [b]}
rewards:
  cost: {down: 8, b -> a: 4}
measures:
  hours: 8760*unavailability
  availability:
  mttf:
transitions:
  a -> b: x
  b -> a: mu
