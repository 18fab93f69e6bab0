format: 1
kind: semi-markov
parameters: {x: 0.5, t: 2}
up: [a, c]
rewards:
  cost: {b: 8}
transitions:
  a -> b: exponential(rate=x)
  b -> c: {probability: 1, sojourn: "erlang(stages=2, rate=2)"}
  c -> a:
    clock: rayleigh(scale=5)
    sojourn: exponential(mean=1)
