"""Why a hypothesis cannot be tested, and what to do instead."""

import numpy as np

from skfda_glht._arrays import Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.design.factors import Design
from skfda_glht._statistics.models.linear.problem import ModelProblem
from skfda_glht._statistics.models.problem import Problem


def small_groups(
    labels: list[object], sizes: Indices, design: Design, least: int, line: str
) -> str:
    """Name the groups with fewer than `least` subjects; `line` calls the bootstrap."""
    unit = "curves" if design.n_subjects == design.n_curves else "subjects"
    small = [f"{label!r} has {n}" for label, n in zip(labels, sizes, strict=True) if n < least]
    advice = "Leave such groups out of the contrast, or merge them with others"
    if least > 2 and sizes.min() >= 2:
        advice += f"; {line} takes groups of two or three"
    elif len(small) > 5:
        advice += "; if y is continuous, use RegressionGLHT, or make a few classes with pandas.cut"
    if design.n_curves == 1:
        advice = "One sample is not enough"
    more = f", and so on for {len(small) - 8} more" if len(small) > 8 else ""
    return (
        f"Each group in the hypothesis needs at least {least} {unit}, but group "
        f"{', '.join(small[:8])}{more}. {advice}."
    )


def small_bystander(label: object, size: int, least: int, line: str) -> str:
    """Name a small group that is outside the hypothesis, but helps to fit the covariates."""
    return (
        f"Group {label!r} helps to fit the covariates, so the F tests need {least} subjects in it "
        f"too, and it has {size}. Use {line}, or remove its curves."
    )


def untestable(problem: ModelProblem) -> str:
    """Explain why a model's hypothesis can be tested at no point."""
    if problem.contrast.complete.axes.any():
        return (
            "No grid point has values from three subjects in every group of the hypothesis. Leave "
            "the sparse groups out of it, or merge them with others."
        )
    return (
        "The estimate rests on a single subject, who is fitted exactly and so shows no error, as "
        "when a level has one subject only. Merge that level with another, drop its curves, or "
        "leave this hypothesis out."
    )


def singular(problem: Problem, names: list[str], paired: bool) -> str:
    """Explain why the error variation has no inverse; a `paired` one is within subjects."""
    variances = problem.error_variation.diagonal()
    constant = variances <= 2 * (problem.noise_level + 1e-290)
    chosen = quoted_list(names[i] for i in np.flatnonzero(constant))
    if constant.any() and paired:
        differ = (problem.hypothesis_variation.diagonal() > 1e4 * problem.noise_level)[constant]
        how = "differ by the same curve" if differ.any() else "are the same"
        return (
            f"Constant channel: in {chosen}, the conditions that are compared {how} in every "
            "subject, up to rounding, so there is no error variation to test against. Check that "
            "one condition is not a copy or a conversion of another."
        )
    if constant.any():
        return (
            f"Constant channel: {chosen} does not vary between the curves of any group in the "
            "hypothesis, beyond rounding and any covariates, so there is no error variation to "
            "test against. Drop it from X."
        )
    n_subjects, n_points = int(problem.sizes.sum()), len(problem.root_weights)
    most = problem.error_df * n_points // problem.copies
    if len(names) > most:
        return (
            f"Too many channels: {n_subjects} curves on {n_points} grid points can support "
            f"{most} at most, and X has {len(names)}. Use fewer channels or more curves, and "
            "check that the axes of X are (curves, grid points, channels)."
        )
    # The failed row of the whitener is the combination of channels that does not vary.
    loadings = np.abs(problem.whitener[problem.redundant_channel]) * np.sqrt(variances)
    involved = np.flatnonzero(loadings > 1e-4 * loadings.max())
    return (
        f"Collinear channels: {quoted_list(names[i] for i in involved)} are linearly dependent, up "
        "to "
        f"rounding, within the groups of the hypothesis. Drop {names[problem.redundant_channel]!r}"
        ". Smooth curves can also have too many channels for their number; more curves help then."
    )
