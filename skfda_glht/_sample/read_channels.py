"""Read the samples of channels that are tested alone, each as if X had no other.

A channel keeps its own curves, gaps and variance ratio. Its layout still shows all channels.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from skfda_glht._arguments.labels import place_of
from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Indices, Mask

from .curves.grid import QUADRATURES
from .curves.reader import Curves, check_finite
from .curves.scope import WHOLE_CURVES, Scope
from .layout import Layout
from .missing.drop_or_available import Choice, Cohort, Labels, apply_missing, keep_curves
from .read_groups import fit_groups, read_cohort, screen_cohort
from .sample import Sample


def read_one_channel(
    X: Any,
    y: Any,
    subjects: Any,
    quadrature: str,
    channel: Any,
    *,
    covariates: Any,
    missing: str,
    robust: bool = False,
    scope: Scope = WHOLE_CURVES,
) -> tuple[Sample, int]:
    """Return the sample of one channel, given by its number or name, and that number.

    The means of the other channels are those of the same curves, wherever these have values.
    """
    check_choice("quadrature", quadrature, QUADRATURES)
    cohort = read_cohort(
        X, y, subjects, crossed=False, covariates=covariates, missing=missing, scope=scope
    )
    names = cohort.curves.grid.channels
    number = place_of(channel, names if isinstance(channel, str) else range(len(names)), "channel")
    _check_values(cohort, [number])

    choice, own = _fit_channel(cohort, number, quadrature, robust)
    whole = _whole_layout(cohort, choice.kept, {number: own.layout}, quadrature, robust)
    return _within_whole(own, whole, cohort, choice), number


def read_each_channel(
    X: Any,
    y: Any,
    subjects: Any,
    quadrature: str,
    *,
    covariates: Any,
    missing: str,
    robust: bool = False,
    scope: Scope = WHOLE_CURVES,
) -> Sample:
    """Return a sample that holds that of each channel, and the design of all that any uses."""
    check_choice("quadrature", quadrature, QUADRATURES)
    cohort = read_cohort(
        X, y, subjects, crossed=True, covariates=covariates, missing=missing, scope=scope
    )
    numbers = range(len(cohort.curves.grid.channels))
    _check_values(cohort, numbers)

    fits = [_fit_channel(cohort, number, quadrature, robust) for number in numbers]
    kept = np.any([choice.kept for choice, _ in fits], axis=0)
    layouts = {number: own.layout for number, (_, own) in enumerate(fits)}
    whole = _whole_layout(cohort, np.asarray(kept), layouts, quadrature, robust)
    return Sample(
        replace(whole, channel_usages=tuple(choice.usage for choice, _ in fits)),
        cohort.curves.point_order,
        template=cohort.curves.template,
        channels=[_within_whole(own, whole, cohort, choice) for choice, own in fits],
    )


def _check_values(cohort: Cohort, tested: Sequence[int]) -> None:
    """Refuse infinity in any channel, and under "raise" NaN in a tested one."""
    values = cohort.curves.in_region()
    if np.isfinite(values).all():
        return
    is_allowed = np.isnan(values)
    if cohort.missing == "raise":
        is_allowed[:, :, list(tested)] = False
    check_finite(replace(cohort.curves, values=np.where(is_allowed, 0, values)))


def _fit_channel(
    cohort: Cohort, channel: int, quadrature: str, robust: bool
) -> tuple[Choice, Sample]:
    choice = apply_missing(cohort, channel)
    curves = keep_curves(_one_channel(cohort.curves, channel), choice.kept)
    return choice, _fit(curves, choice.labels, quadrature, robust)


def _one_channel(curves: Curves, channel: int) -> Curves:
    values = np.ascontiguousarray(curves.values[:, :, channel : channel + 1])
    covariates = curves.changed_covariates(
        lambda own: own[:, :, channel : channel + 1] if own.shape[2] > 1 else own
    )
    grid = curves.grid.for_channel(channel)
    return replace(curves, values=values, grid=grid, covariates=covariates)


def _fit(curves: Curves, labels: Labels, quadrature: str, robust: bool) -> Sample:
    has_gaps = bool(np.isnan(curves.in_region()).any())
    return fit_groups(curves, labels, quadrature, has_gaps=has_gaps, robust=robust)


def _whole_layout(
    cohort: Cohort, kept: Mask, tested: dict[int, Layout], quadrature: str, robust: bool
) -> Layout:
    """Return the layout of the `kept` curves, in which a tested channel has its own means."""
    curves = keep_curves(cohort.curves, kept)
    labels = cohort.read_labels(kept)
    has_gaps = bool(np.isnan(curves.values).any())
    if has_gaps:
        # A joint fit would lose a point in every channel. One of zeros still describes the design.
        joint = None
        one = _one_channel(curves, next(iter(tested)))
        zeros = replace(one, values=np.zeros_like(one.values))
        layout = _fit(zeros, labels, quadrature, robust).layout
    else:
        joint = _fit(curves, labels, quadrature, robust)
        layout = joint.layout

    means = np.empty((len(layout.means), *curves.values.shape[1:]))
    variances = np.empty_like(means)
    for channel in range(means.shape[2]):
        source, place = layout, channel
        if channel in tested:
            source, place = tested[channel], 0
        elif has_gaps:
            source, place = (
                _fit(_one_channel(curves, channel), labels, quadrature, robust).layout,
                0,
            )
        assert source.variances is not None
        means[:, :, channel] = source.means[:, :, place]
        variances[:, :, channel] = source.variances[:, :, place]
    return replace(
        layout,
        grid=curves.grid,
        means=means,
        variances=variances,
        screening=screen_cohort(cohort, kept, joint),
        any_channel_has_gaps=bool(np.isnan(curves.in_region()).any()),
    )


def _within_whole(own: Sample, whole: Layout, cohort: Cohort, choice: Choice) -> Sample:
    """Give one channel's sample the layout of all, but for its own subjects and their account."""
    layout = replace(
        whole,
        design=own.layout.design,
        adjustment=own.layout.adjustment,
        usage=choice.usage,
        clips_contrasts=own.layout.clips_contrasts,
    )
    numbers = _subject_numbers(cohort, choice)
    return replace(own, layout=layout, given=cohort.placement, subject_numbers=numbers)


def _subject_numbers(cohort: Cohort, choice: Choice) -> Indices:
    """Return the number that each subject of a model had as given; models sort them by group."""
    placement = choice.labels.placement
    numbers = np.empty(len(placement.groups), dtype=np.intp)
    numbers[placement.owners] = cohort.placement.owners[choice.kept]
    return numbers[placement.groups.argsort(kind="stable")]
