title: A two-bit counter that misses a pulse with probability delta
kind: automaton
parameters: {delta: 0.001, t: 100}
table: {0: 1, 1: 2, 2: 3, 3: 0}
error: delta
on_error: stay
