"""Why a hypothesis cannot be tested, and what to do instead."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Mask
from skfda_glht._phrases import comma_list, quoted_list
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.layout import Layout
from skfda_glht._sample.missing.account import GAP, NO_CONDITION, either_reason
from skfda_glht._statistics.models.linear.problem import ModelProblem
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._tolerances import CLEAR_OF_NOISE, PART_OF_A_COMBINATION, TINY_VARIANCE

_MOST_NAMED = 8
_MANY_SMALL_GROUPS = 5  # more than these suggest that y is a continuous variable
_TEST_FEATURES_APART = (
    "test them apart, with PostHocGLHT(per_variable=True) or BootstrapGLHT(by_channel=True)"
)
_ONE_SUBJECT = "To compare one subject with a group of controls, use NormativeBand"


class SmallGroup(NamedTuple):
    """A group with too few subjects."""

    label: Hashable
    size: int
    n_given: int  # before any were left out for missing data


def small_groups(groups: Sequence[SmallGroup], layout: Layout, least: int, line: str) -> str:
    """Name the groups with fewer than `least` subjects; `line` calls the bootstrap."""
    design = layout.design
    unit = "curves" if design.n_subjects == design.n_curves else "subjects"
    named = ", ".join(f"{group.label!r} has {_size_text(group)}" for group in groups[:_MOST_NAMED])
    if len(groups) > _MOST_NAMED:
        named += f", and so on for {len(groups) - _MOST_NAMED} more"

    advice = "Leave such groups out of the contrast, or merge them with others"
    is_continuous = sum(group.n_given < least for group in groups) > _MANY_SMALL_GROUPS
    if design.n_curves == 1:
        advice = "One sample is not enough"
    elif least > 2 and min(group.size for group in groups) >= 2:
        advice += f"; {line} takes groups of two or three"
    elif is_continuous:
        advice += "; if y is continuous, use RegressionGLHT, or make a few classes with pandas.cut"
    if not is_continuous and any(group.n_given == 1 for group in groups):
        advice += f". {_ONE_SUBJECT}"
    return (
        f"Each group in the hypothesis needs at least {least} {unit}, but group {named}. "
        f"{_lost_to_missing(groups, layout)}{advice}."
    )


def small_bystander(group: SmallGroup, layout: Layout, least: int, line: str) -> str:
    """Name a small group that is outside the hypothesis, but helps to fit the covariates."""
    return (
        f"Group {group.label!r} helps to fit the covariates, so the F tests need {least} subjects "
        f"in it too, and it has {_size_text(group)}. {_lost_to_missing([group], layout)}Use "
        f"{line}, or remove its curves."
    )


def _size_text(group: SmallGroup) -> str:
    if group.size == group.n_given:
        return f"{group.size}"
    return f"{group.size} of the {group.n_given} given"


def _lost_to_missing(groups: Sequence[SmallGroup], layout: Layout) -> str:
    """Say so, with a blank at the end, if `missing` made any of these groups smaller."""
    usage = layout.usage
    if usage is None or all(group.size == group.n_given for group in groups):
        return ""
    n_channels = len(layout.grid.for_channel(usage.channel).channels)
    reasons = either_reason(usage.reasons, n_channels, are_features=layout.grid.size == 1)
    text = f"missing={usage.missing!r} left out the others, each for {reasons}. "
    if GAP in usage.reasons or NO_CONDITION in usage.reasons:
        text += "BootstrapGLHT(missing='available') keeps those with gaps or missing conditions. "
    return text


def untestable(problem: ModelProblem, grid: Grid, lone_levels: list[str]) -> str:
    """Explain why a model's hypothesis can be tested at no point, naming any `lone_levels`."""
    model = problem.contrast.model
    if problem.is_testable_without_gaps and model.curve_columns is not None:
        where = "At each grid point" if grid.size > 1 else "In each feature"
        return (
            f"{where}, {why_no_test(model.has_gaps)}. Leave out the covariate, or this hypothesis."
        )
    if problem.is_testable_without_gaps:
        return (
            "No grid point has values from three subjects in every group of the hypothesis. Leave "
            "the sparse groups out of it, or merge them with others."
        )
    named = f": {comma_list(lone_levels, _MOST_NAMED)}" if lone_levels else ""
    return (
        "The estimate rests on a single subject, who is fitted exactly and so shows no error, as "
        f"when a level has one subject only{named}. Correct that level or merge it with another, "
        f"drop its curves, or leave this hypothesis out. {_ONE_SUBJECT}."
    )


def untestable_channels(problem: ModelProblem, grid: Grid, marked: Mask) -> str:
    """Explain why some channels, each with a covariate of its own, can be tested at no point."""
    chosen = quoted_list(grid.channels[i] for i in np.flatnonzero(marked))
    where = "At each grid point of" if grid.size > 1 else "In"
    return (
        f"{where} {chosen}, {why_no_test(problem.contrast.model.has_gaps)}. Check the covariate "
        f"there, or pass by_channel=True to test the other {grid.channel_noun}s."
    )


def why_no_test(has_gaps: bool) -> str:
    """Say what can leave a point without a test if a covariate is a curve."""
    reason = "a covariate is constant, or is determined by the other terms or by one subject"
    return f"too few subjects have values, or {reason}" if has_gaps else reason


def singular(problem: Problem, names: list[str], paired: bool, are_features: bool) -> str:
    """Explain why the error variation has no inverse; a `paired` one is within subjects."""
    variances = problem.error_variation.diagonal()
    is_constant = variances <= 2 * (problem.noise_level + TINY_VARIANCE)
    if is_constant.any():
        noun = "feature" if are_features else "channel"
        return f"Constant {noun}: {_constant_channels(problem, names, is_constant, paired)}"

    n_points = len(problem.root_weights)
    most_channels = problem.error_df * n_points // problem.copies
    if len(names) > most_channels and are_features:
        return (
            f"Too many features: {problem.n_subjects} subjects can support {most_channels} at most "
            f"in a joint test, and X has {len(names)}. Use fewer, or {_TEST_FEATURES_APART}. If "
            "X holds curves, its axes must be (curves, grid points, channels)."
        )
    if len(names) > most_channels:
        return (
            f"Too many channels: {problem.n_subjects} curves on {n_points} grid points can support "
            f"{most_channels} at most, and X has {len(names)}. Use fewer channels or more curves, "
            "and check that the axes of X are (curves, grid points, channels)."
        )

    # The failed row of the whitener is the combination of channels that does not vary.
    loadings = np.abs(problem.whitener[problem.redundant_channel]) * np.sqrt(variances)
    involved = np.flatnonzero(loadings > PART_OF_A_COMBINATION * loadings.max())
    if are_features:
        return (
            f"Collinear features: {quoted_list(names[i] for i in involved)} are linearly "
            "dependent, up to rounding, as the area and the mean of one window always are, so a "
            f"joint test cannot take them all. Drop {names[problem.redundant_channel]!r}, or "
            f"{_TEST_FEATURES_APART}."
        )
    return (
        f"Collinear channels: {quoted_list(names[i] for i in involved)} are linearly dependent, up "
        "to rounding, within the groups of the hypothesis. Drop "
        f"{names[problem.redundant_channel]!r}. Smooth curves can also have too many channels for "
        "their number; more curves help then."
    )


def _constant_channels(problem: Problem, names: list[str], is_constant: Mask, paired: bool) -> str:
    chosen = quoted_list(names[i] for i in np.flatnonzero(is_constant))
    differs = problem.hypothesis_variation.diagonal() > CLEAR_OF_NOISE * problem.noise_level
    if not paired:
        advice = "Drop it from X."
        if is_constant.all():  # then nothing would be left
            advice = "Check that X holds each subject's own values, and not group means or labels."
        if differs[is_constant].any():
            advice = f"Its means do differ from the hypothesis, but no p-value exists. {advice}"
        return (
            f"{chosen} does not vary between the curves of any group in the "
            "hypothesis, beyond rounding and any covariates, so there is no error variation to "
            f"test against. {advice}"
        )
    how = "differ by the same curve" if differs[is_constant].any() else "are the same"
    return (
        f"in {chosen}, the conditions that are compared {how} in every "
        "subject, up to rounding, so there is no error variation to test against. Check that "
        "one condition is not a copy or a conversion of another."
    )
