"""Why a hypothesis cannot be tested, and what to do instead."""

from collections.abc import Hashable

import numpy as np

from skfda_glht._arrays import Indices, Mask
from skfda_glht._phrases import comma_list, quoted_list
from skfda_glht._sample.design.factors import Design
from skfda_glht._statistics.models.linear.problem import ModelProblem
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._tolerances import CLEAR_OF_NOISE, PART_OF_A_COMBINATION, TINY_VARIANCE

_MOST_NAMED = 8
_MANY_SMALL_GROUPS = 5  # more than these suggest that y is a continuous variable


def small_groups(
    labels: list[Hashable], sizes: Indices, design: Design, least: int, line: str
) -> str:
    """Name the groups with fewer than `least` subjects; `line` calls the bootstrap."""
    unit = "curves" if design.n_subjects == design.n_curves else "subjects"
    small = [f"{label!r} has {n}" for label, n in zip(labels, sizes, strict=True) if n < least]
    named = ", ".join(small[:_MOST_NAMED])
    if len(small) > _MOST_NAMED:
        named += f", and so on for {len(small) - _MOST_NAMED} more"
    advice = "Leave such groups out of the contrast, or merge them with others"
    if design.n_curves == 1:
        advice = "One sample is not enough"
    elif least > 2 and sizes.min() >= 2:
        advice += f"; {line} takes groups of two or three"
    elif len(small) > _MANY_SMALL_GROUPS:
        advice += "; if y is continuous, use RegressionGLHT, or make a few classes with pandas.cut"
    return (
        f"Each group in the hypothesis needs at least {least} {unit}, but group {named}. {advice}."
    )


def small_bystander(label: object, size: int, least: int, line: str) -> str:
    """Name a small group that is outside the hypothesis, but helps to fit the covariates."""
    return (
        f"Group {label!r} helps to fit the covariates, so the F tests need {least} subjects in it "
        f"too, and it has {size}. Use {line}, or remove its curves."
    )


def untestable(problem: ModelProblem, lone_levels: list[str]) -> str:
    """Explain why a model's hypothesis can be tested at no point, naming any `lone_levels`."""
    if problem.is_testable_without_gaps:
        return (
            "No grid point has values from three subjects in every group of the hypothesis. Leave "
            "the sparse groups out of it, or merge them with others."
        )
    named = f": {comma_list(lone_levels, _MOST_NAMED)}" if lone_levels else ""
    return (
        "The estimate rests on a single subject, who is fitted exactly and so shows no error, as "
        f"when a level has one subject only{named}. Correct that level or merge it with another, "
        "drop its curves, or leave this hypothesis out."
    )


def singular(problem: Problem, names: list[str], paired: bool) -> str:
    """Explain why the error variation has no inverse; a `paired` one is within subjects."""
    variances = problem.error_variation.diagonal()
    is_constant = variances <= 2 * (problem.noise_level + TINY_VARIANCE)
    if is_constant.any():
        return _constant_channels(problem, names, is_constant, paired)

    n_points = len(problem.root_weights)
    most_channels = problem.error_df * n_points // problem.copies
    if len(names) > most_channels:
        return (
            f"Too many channels: {problem.n_subjects} curves on {n_points} grid points can support "
            f"{most_channels} at most, and X has {len(names)}. Use fewer channels or more curves, "
            "and check that the axes of X are (curves, grid points, channels)."
        )

    # The failed row of the whitener is the combination of channels that does not vary.
    loadings = np.abs(problem.whitener[problem.redundant_channel]) * np.sqrt(variances)
    involved = np.flatnonzero(loadings > PART_OF_A_COMBINATION * loadings.max())
    return (
        f"Collinear channels: {quoted_list(names[i] for i in involved)} are linearly dependent, up "
        "to rounding, within the groups of the hypothesis. Drop "
        f"{names[problem.redundant_channel]!r}. Smooth curves can also have too many channels for "
        "their number; more curves help then."
    )


def _constant_channels(problem: Problem, names: list[str], is_constant: Mask, paired: bool) -> str:
    chosen = quoted_list(names[i] for i in np.flatnonzero(is_constant))
    if not paired:
        return (
            f"Constant channel: {chosen} does not vary between the curves of any group in the "
            "hypothesis, beyond rounding and any covariates, so there is no error variation to "
            "test against. Drop it from X."
        )
    differs = problem.hypothesis_variation.diagonal() > CLEAR_OF_NOISE * problem.noise_level
    how = "differ by the same curve" if differs[is_constant].any() else "are the same"
    return (
        f"Constant channel: in {chosen}, the conditions that are compared {how} in every "
        "subject, up to rounding, so there is no error variation to test against. Check that "
        "one condition is not a copy or a conversion of another."
    )
