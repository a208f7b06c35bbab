"""The simulated and real curves that the scripts share.

The files in ``benchmarks/results`` depend on the order in which these functions draw their numbers.
"""
