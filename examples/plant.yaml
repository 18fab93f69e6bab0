title: Two pumps in parallel, and a valve
kind: system
states: [full, reduced, stopped]
parameters: {lam: 0.01, mu: 0.4, eta: 900}
components:
  pump: {model: pump.yaml}
  valve:
    model:
      kind: semi-markov
      transitions:
        open -> stuck: exponential(mean=eta)
        stuck -> open: erlang(stages=2, rate=mu)
    levels: {open: full, stuck: stopped}
structure: series(parallel(copies(2, pump)), valve)
