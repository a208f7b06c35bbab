"""Zhu's modified Wilks, Lawley-Hotelling and Pillai tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._storage.records import record

from .degrees_of_freedom import DegreesOfFreedom, estimate
from .f_approximations import FTest, lawley_hotelling, pillai, wilks


@record("modified tests")
@dataclass(frozen=True, eq=False)
class ModifiedTests:
    """The three tests of one hypothesis. A p-value is NaN where its F does not exist."""

    names: ClassVar[tuple[str, ...]] = ("wilks", "lawley_hotelling", "pillai")

    tests: tuple[FTest, ...]
    p_values: tuple[float, ...]
    df: DegreesOfFreedom
    hypothesis_variation: Floats
    error_variation: Floats
    effect_size: float
    is_fragile: bool  # whether the sample is one in which these tests reject too often

    @property
    def statistics(self) -> tuple[float, ...]:
        """The three statistics."""
        return tuple(test.statistic for test in self.tests)


def modified_tests(problems: Sequence[Problem]) -> list[ModifiedTests]:
    """Run the three tests on each problem."""
    results = []
    for problem, df in zip(problems, estimate(problems), strict=True):
        roots = [root * df.hypothesis / df.error for root in problem.eigenvalues.tolist()]
        arguments = roots, df.hypothesis, df.error
        tests = wilks(*arguments), lawley_hotelling(*arguments), pillai(*arguments)
        results.append(
            ModifiedTests(
                tests=tests,
                p_values=tuple([test.p_value for test in tests]),
                df=df,
                hypothesis_variation=problem.hypothesis_variation,
                error_variation=problem.error_variation,
                effect_size=problem.effect_size,
                # The rule that benchmarks/caution.py measures.
                is_fragile=df.welch < 10 + 2 * len(roots) or min(problem.sizes.tolist()) < 8,
            )
        )
    return results
