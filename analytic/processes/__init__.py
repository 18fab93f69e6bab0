"""Markov and semi-Markov processes: from a labelled state graph to formulas."""
