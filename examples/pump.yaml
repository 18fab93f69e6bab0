title: A pump that wears, breaks and is overhauled
kind: ctmc
parameters: {lam: 0.01, mu: 0.4}
up: [good, worn]
transitions:
  good -> worn: 2*lam
  worn -> broken: lam
  broken -> good: mu
