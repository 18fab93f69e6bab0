"""The symbolic kernel: expressions, rational functions on FLINT, elimination, and `Formula`."""
