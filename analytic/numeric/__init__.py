"""Numerical methods that keep relative accuracy. They know numbers and graphs, and nothing of expressions."""
