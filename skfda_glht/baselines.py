"""The published tests that Zhu's paper compares with, and the GPH and SPH tests.

They take the same input as `FunctionalGLHT`, and have the same ``fit``, ``p_values_`` and
``summary()``. They are here for comparison; several do not hold their level in small samples.
"""

from ._estimators.baselines.published import FLH, GPH, QCZ, QFZ, ZZC, PermutationMANOVA, Z

__all__ = ["FLH", "GPH", "QCZ", "QFZ", "ZZC", "PermutationMANOVA", "Z"]
