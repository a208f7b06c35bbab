"""What transformers did to the curves, in words, in the order in which they did it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from skfda_glht._phrases import and_list, count
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.steps import Feature, Registration, Step, Unwrapping, timing_step
from skfda_glht._tolerances import WRITTEN_ROUNDING

from .numbers import format_as_typed
from .paragraphs import paragraph

_FEATURE_NAMES = {
    "area": "the area",
    "mean": "the mean",
    "peak": "the peak",
    "trough": "the trough",
    "peak_position": "the position of the peak",
    "trough_position": "the position of the trough",
}


class _Stage(NamedTuple):
    """A step, or all the features, with the channels that came of it."""

    steps: list[Step]
    channels: list[int]


def history_clauses(grid: Grid) -> list[str]:
    """Return a few words on each stage, for a summary's line."""
    clauses = []
    for (step, *others), channels in _stages(grid):
        match step:
            case Unwrapping():
                clause = f"unwrapped as angles of period {_period_text(step)}"
            case Registration():
                clause = "registered to one template"
            case Feature():
                clause = f"reduced to {_features_text([step, *others])}"
        if len(channels) < len(grid.channels):
            clause += f" ({_channels_text(grid, channels)})"
        clauses.append(clause)
    if unknown := _unknown_features_text(grid):
        clauses.append(f"not recorded for {unknown}")
    if any(map(timing_step, grid.histories)):
        clauses.append("timing is positive where a curve is late")
    return clauses


def history_sentences(grid: Grid) -> str:
    """Say the same for a paper, with the methods."""
    sentences = []
    for (step, *others), channels in _stages(grid):
        curves = "The curves"
        if len(channels) < len(grid.channels):
            curves += f" of {_channels_text(grid, channels)}"
        match step:
            case Unwrapping():
                sentences.append(
                    f"{curves} were unwrapped as angles of period {_period_text(step)}: whole "
                    "turns were added to bring each value within half a turn of their common "
                    "circular mean."
                )
            case Registration():
                sentences += [_registration_sentence(curves, step), _timing_sentences(grid, step)]
            case Feature():
                sentences.append(
                    f"{curves} were taken as straight between their samples, and reduced to "
                    f"{_features_text([step, *others])}."
                )
    if unknown := _unknown_features_text(grid):
        sentences.append(f"The data held no record of what was measured for {unknown}.")
    return paragraph(*sentences)


def _unknown_features_text(grid: Grid) -> str:
    """Name the features without a history, if others were measured on curves."""
    unknown = [channel for channel, history in enumerate(grid.histories) if not history]
    has_measured = any(isinstance(step, Feature) for history in grid.histories for step in history)
    return _channels_text(grid, unknown) if unknown and has_measured else ""


def _stages(grid: Grid) -> list[_Stage]:
    """Gather the steps of all channels. A stage is as late as its latest place in any history."""
    stages: dict[object, _Stage] = {}
    depths: dict[object, int] = {}
    for channel, history in enumerate(grid.histories):
        for depth, step in enumerate(history):
            if isinstance(step, Registration):
                step = replace(step, is_timing=False)
            key = Feature if isinstance(step, Feature) else step
            stage = stages.setdefault(key, _Stage([], []))
            if step not in stage.steps:
                stage.steps.append(step)
            if channel not in stage.channels:
                stage.channels.append(channel)
            depths[key] = max(depths.get(key, 0), depth)
    return [stages[key] for key in sorted(stages, key=depths.__getitem__)]


def _channels_text(grid: Grid, channels: Sequence[int]) -> str:
    names = grid.channels
    return and_list([names[channel] for channel in channels])


def _period_text(step: Unwrapping) -> str:
    is_in_radians = math.isclose(step.period, math.tau, rel_tol=WRITTEN_ROUNDING)
    return "2 pi" if is_in_radians else format_as_typed(step.period)


def _registration_sentence(curves: str, step: Registration) -> str:
    guides = f", fitted to {and_list(step.guides)}" if step.guides else ""
    return (
        f"{curves} were registered to a template of {count(step.n_curves, 'curve')}, without "
        "their labels, by scikit-fda's elastic (Fisher-Rao) registration of smoothed copies, with "
        f"a penalty of {step.penalty:g} and one warp a curve{guides}."
    )


def _timing_sentences(grid: Grid, step: Registration) -> str:
    """Define the timing, if it or any feature of it is among the channels."""
    timing = replace(step, is_timing=True)
    if not any(timing in history for history in grid.histories):
        return ""
    return (
        "Timing is how much later than the template a curve reached each of its points, and is 0 "
        "at both ends. A difference in shape can also appear as one in timing."
    )


def _features_text(steps: Sequence[Step]) -> str:
    """Return "the area and the peak from 0 to 60 in time, and the value at 30 in time"."""
    names_by_window: dict[str, list[str]] = {}
    values = []
    for feature in steps:
        assert isinstance(feature, Feature)
        on_axis = "" if feature.axis_name is None else f" in {feature.axis_name}"
        start, end = format_as_typed(feature.start), format_as_typed(feature.end)
        if feature.kind == "value":
            values.append(f"the value at {start}{on_axis}")
        else:
            window = f"from {start} to {end}{on_axis}"
            names_by_window.setdefault(window, []).append(_FEATURE_NAMES[feature.kind])
    parts = [f"{and_list(names)} {window}" for window, names in names_by_window.items()]
    if values:
        parts.append(and_list(values))
    return ", and ".join(parts)
