"""Zhu's modified Wilks, Lawley-Hotelling and Pillai tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._storage.on_request import OnRequest
from skfda_glht._storage.records import record

from .degrees_of_freedom import DegreesOfFreedom, estimate
from .f_approximations import FTest, lawley_hotelling, pillai, wilks

# Below these they reject too often: "When the F approximation is unsafe" in size-and-power.md.
_SAFE_GROUP = 8
_SAFE_DF = 10
_SAFE_DF_A_CHANNEL = 2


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
    is_fragile: bool  # whether the sample is one in which these tests reject too often
    effect_size: OnRequest[float] = OnRequest()

    @property
    def statistics(self) -> tuple[float, ...]:
        """The three statistics."""
        return tuple(test.statistic for test in self.tests)


def modified_tests(problems: Sequence[Problem]) -> list[ModifiedTests]:
    """Run the three tests on each problem."""
    return list(map(_test, problems, estimate(problems)))


def _test(problem: Problem, df: DegreesOfFreedom) -> ModifiedTests:
    roots = [root * df.hypothesis / df.error for root in problem.eigenvalues.tolist()]
    tests = (
        wilks(roots, df.hypothesis, df.error),
        lawley_hotelling(roots, df.hypothesis, df.error),
        pillai(roots, df.hypothesis, df.error),
    )
    safe_df = _SAFE_DF + _SAFE_DF_A_CHANNEL * len(roots)
    return ModifiedTests(
        tests=tests,
        p_values=tuple([test.p_value for test in tests]),
        df=df,
        hypothesis_variation=problem.hypothesis_variation,
        error_variation=problem.error_variation,
        effect_size=problem.effect_size_on_request(),
        is_fragile=df.welch < safe_df or min(problem.sizes.tolist()) < _SAFE_GROUP,
    )
