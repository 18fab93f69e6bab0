# RAID 5: n disks, one may be lost. Times are in hours.
kind: semi-markov
title: RAID 5 array with a fixed rebuild time
parameters:
  n: 8        # disks
  lam: 1e-5   # failure rate of one disk
  tau: 24     # rebuild time, fixed
  R: 48       # restore from backup, fixed
up: [ok, rebuilding]
transitions:
  ok -> rebuilding: exponential(rate=n*lam)
  rebuilding -> ok: deterministic(time=tau)          # the rebuild races...
  rebuilding -> lost: exponential(rate=(n - 1)*lam)  # ...a second failure
  lost -> ok: deterministic(time=R)
measures:
  mttf:
  unavailability:
