format: 1
kind: fault-tree
parameters: {x: 0.5, t: 2}
events:
  unit: exponential(rate=x*ln(2))
  spare: 0.5
  winter: true
gates:
  lost: and(unit, atleast(2, spare, winter))
top: lost
