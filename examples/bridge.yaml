title: A bridge of five elements that wear out
kind: system
parameters: {lam: 1e-3, t: 300}
components:
  a: exponential(rate=lam)
  b: exponential(rate=lam)
  c: exponential(rate=lam)   # the bridge itself
  d: exponential(rate=lam)
  e: exponential(rate=lam)
structure: a & d | b & e | a & c & e | b & c & d
