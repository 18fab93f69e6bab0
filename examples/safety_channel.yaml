# Dangerous undetected failures only. Times are in hours.
# A perfect proof test renews both channels, so one interval of length t is enough.
kind: ctmc
title: 1oo2 safety channel with common-cause failure
parameters:
  lam: 2e-6    # dangerous undetected failure rate of one channel
  beta: 0.05   # share of failures that take both channels
  t: 8760      # proof test interval
up: [both, one]
transitions:
  both -> one: 2*(1 - beta)*lam
  both -> failed: beta*lam
  one -> failed: lam
measures:
  pfd: average(unreliability)
  unreliability:
