title: Loss of cooling
kind: fault-tree
parameters: {lam: 1e-4, q: 0.002, t: 720}
events:
  main: exponential(rate=lam)
  spare: exponential(rate=lam)
  switch: q
  power: 1e-4
gates:
  no_cooling: and(main_line, spare_line)
  main_line: or(main, power)
  spare_line: or(spare, switch, power)
