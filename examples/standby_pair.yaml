# One unit works and the other waits cold. A repair takes the fixed time d. If the working unit fails within it, the
# pair is lost. That ends the model, because the rest of the repair could not be carried into another state.
title: A cold standby pair with a fixed repair time
kind: semi-markov
parameters: {lam: 0.001, d: 24, t: 8760}
up: [both, one]
transitions:
  both -> one: exponential(rate=lam)
  one -> both: deterministic(time=d)
  one -> lost: exponential(rate=lam)
