title: Software that ages, and is restarted T hours after it is first seen to
kind: semi-markov
parameters: {healthy: 240, eta: 2160, k: 2, T: 400, recovery: 0.5, restart: 0.1}
up: [fresh, aged]
transitions:
  fresh -> aged: exponential(mean=healthy)
  aged -> crashed: weibull(scale=eta, shape=k)
  aged -> restarting: deterministic(time=T)
  crashed -> fresh: exponential(mean=recovery)
  restarting -> fresh: deterministic(time=restart)
