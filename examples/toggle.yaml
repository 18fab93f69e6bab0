title: A toggle that fails to switch with probability delta
kind: automaton
parameters: {delta: 0.001, t: 100}
table: {off: on, on: off}
error: delta
