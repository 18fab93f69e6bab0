"""The ВАЛМ stochastic algebras: probability vectors over the states 1…n, and operations on them."""
