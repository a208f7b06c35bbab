"""Missing data in words: what was used, left out and assumed.

The `layout` is that of the whole fit, and the `outcomes` are all the hypotheses that are described.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count, list_with_last, quoted_list
from skfda_glht._sample.layout import Layout
from skfda_glht._sample.missing.account import (
    EMPTY,
    NO_CHANNEL,
    NO_WHOLE_POINT,
    Reason,
    Usage,
    reason_text,
)
from skfda_glht._statistics.resampling.result import Bootstrap
from skfda_glht._statistics.resampling.statistics.named import STATISTICS

from .covariates import covariate_adds_gaps, has_curve_covariate
from .numbers import range_text
from .paragraphs import paragraph
from .preparation import is_known_complete

_MOST_LEFT_OUT = 40  # subjects or curves that a summary names for each reason
_MOST_ACCOUNTS = 6  # of channels that differ in what they lack
_MOST_IN_A_PARAGRAPH = 3  # of such accounts; more are given as a range
_MOST_HYPOTHESES = 4  # that are named for their grid points


def missing_data_facts(layout: Layout, outcomes: Sequence[Outcome]) -> dict[str, str]:
    """Return a summary's lines on what became of incomplete data, and what that assumes."""
    if not any(layout.usages):
        return {}
    missing = _by_channel(layout, outcomes, _incomplete_fact)
    points = _points_left_out(outcomes)
    if points:
        missing.append(f"{_too_little(layout, 'have')} at {points}")
    elif missing and _uses_every_value(layout, outcomes):
        missing.append(f"every observed value{_of_channel(layout)} is used")
    facts = {
        "Missing": "; ".join(missing),
        "Left out": "; ".join(_by_channel(layout, outcomes, _left_out_fact)),
        "Assumed": "values are missing at random, for reasons unrelated to the curves' values",
    }
    return {heading: text for heading, text in facts.items() if text}


def missing_data_sentences(layout: Layout, outcomes: Sequence[Outcome]) -> str:
    """Say for a paper what became of incomplete data, and what that assumes."""
    points = _points_left_out(outcomes)
    no_test = ""
    if points:
        no_test = (
            f"{_too_little(layout, 'had').capitalize()} at {points}; the test left out such points."
        )
    if not any(layout.usages):
        nothing_missing = _nothing_missing_sentence(layout, outcomes)
        return paragraph(nothing_missing, no_test, _by_design_sentence(layout))
    left_out = _by_channel(layout, outcomes, _left_out_clause)
    if len(left_out) > _MOST_IN_A_PARAGRAPH:
        left_out = [_left_out_over_channels(layout)]
    incomplete = _by_channel(layout, outcomes, _incomplete_clause)
    if len(incomplete) > _MOST_IN_A_PARAGRAPH:
        incomplete = [_incomplete_over_channels(layout)]
    sentences = [f"{clause[0].upper()}{clause[1:]}." for clause in left_out + incomplete]
    if no_test:
        sentences.append(no_test)
    elif incomplete and _uses_every_value(layout, outcomes):
        sentences.append(f"Every observed value{_of_channel(layout)} was used.")
    return paragraph(
        *sentences,
        "The test itself imputed nothing." if incomplete else "",
        "The analysis assumes that data are missing for reasons unrelated to their values.",
        _by_design_sentence(layout),
    )


def _too_little(layout: Layout, have: str) -> str:
    """Say why a point has no test; `have` is that verb in the tense that is wanted."""
    if has_curve_covariate(layout):
        return f"the data {have} too little information for the hypothesis"
    return f"too few subjects {have} values"


def _nothing_missing_sentence(layout: Layout, outcomes: Sequence[Outcome]) -> str:
    if not is_known_complete(layout):
        return ""
    if layout.places.region is not None:
        return "No values were missing from the part of the curves that was tested."
    if layout.any_channel_has_gaps:
        (tested,) = outcomes[0].grid.channels
        noun = layout.grid.channel_noun
        return f"The tested {noun}, {tested}, was complete; gaps in the others did not affect it."
    return "No values were missing from the curves passed to the test."


def _by_design_sentence(layout: Layout) -> str:
    """Mention absent conditions that no account counts as missing."""
    is_incomplete = layout.design.subject_count is not None
    if is_incomplete and not any(usage and usage.n_lacking for usage in layout.usages):
        return "Not every subject was observed in every condition."
    return ""


def _by_channel(
    layout: Layout, outcomes: Sequence[Outcome], word: Callable[[Usage, Outcome], str]
) -> list[str]:
    """Word each account once, and name its channels unless it is about all of them alike."""
    names = layout.grid.channels
    one_of_each = {outcome.statement.channel: outcome for outcome in outcomes}
    channels_by_text: dict[str, list[str]] = {}
    for outcome in one_of_each.values():
        usage = outcome.layout.usage
        if usage is not None and (text := word(usage, outcome)):
            channels = channels_by_text.setdefault(text, [])
            if usage.channel is not None and len(names) > 1:
                channels.append(names[usage.channel])

    clauses = []
    accounts = list(channels_by_text.items())
    for text, channels in accounts[:_MOST_ACCOUNTS]:
        if not channels:
            clauses.append(text)
        elif len(channels) == len(names):
            clauses.append(f"in each {layout.grid.channel_noun}, {text}")
        else:
            each = "each of " if len(channels) > 1 else ""
            clauses.append(f"in {each}{and_list(channels)}, {text}")
    n_more = sum(len(channels) for _, channels in accounts[_MOST_ACCOUNTS:])
    if n_more:
        more = count(n_more, f"more {layout.grid.channel_noun}")
        clauses.append(f"and so on, with other counts, in {more}")
    return clauses


def _reason_text(reason: Reason, usage: Usage, outcome: Outcome) -> str:
    return reason_text(reason, _n_channels(usage, outcome), are_features=outcome.grid.size == 1)


def _left_out_fact(usage: Usage, outcome: Outcome) -> str:
    if not usage.left_out:
        return ""
    reasons = "; ".join(
        f"with {_reason_text(reason, usage, outcome)}: {quoted_list(names, _MOST_LEFT_OUT)}"
        for reason, names in usage.left_out
    )
    screening = outcome.layout.screening
    are_rows = usage.unit == "curve" and screening is not None and screening.names is None
    rows = " (rows of X, counting from 0)" if are_rows else ""
    return f"{usage.n_left_out:,} of {count(usage.n_given, usage.unit)}, {reasons}{rows}"


def _left_out_clause(usage: Usage, outcome: Outcome) -> str:
    if not usage.left_out:
        return ""
    reasons = [
        f"{len(names):,} with {_reason_text(reason, usage, outcome)}"
        for reason, names in usage.left_out
    ]
    return (
        f"of {count(usage.n_given, usage.unit)}, {and_list(reasons)} "
        f"{_verb(usage.n_left_out, 'was', 'were')} left out"
    )


def _left_out_over_channels(layout: Layout) -> str:
    """Sum up what channels that were tested one by one left out."""
    usages = [usage for usage in layout.usages if usage and usage.left_out]
    numbers = _range_of([usage.n_left_out for usage in usages])
    given = count(usages[0].n_given, usages[0].unit)
    return f"{_in_each_of(usages, layout)}, {numbers} of {given} were left out for missing data"


def _incomplete_over_channels(layout: Layout) -> str:
    """Sum up the incomplete data that channels which were tested one by one kept."""
    lacking = [usage for usage in layout.usages if usage and usage.n_lacking]
    gapped = [usage for usage in layout.usages if usage and usage.n_gapped]
    parts = []
    if lacking:
        numbers = _range_of([usage.n_lacking for usage in lacking])
        parts.append(
            f"{_in_each_of(lacking, layout)}, {numbers} of the subjects lacked a condition"
        )
    if gapped:
        numbers = _range_of([usage.n_gapped for usage in gapped])
        parts.append(f"{_in_each_of(gapped, layout)}, {numbers} of the curves had gaps")
    return f"the analysis included incomplete data: {'; '.join(parts)}"


def _in_each_of(usages: Sequence[Usage], layout: Layout) -> str:
    n_channels = len(layout.grid.channels)
    noun = layout.grid.channel_noun
    if len(usages) == n_channels:
        return f"in each {noun}"
    each = "each of " if len(usages) > 1 else ""
    return f"in {each}{len(usages):,} of the {n_channels:,} {noun}s"


def _range_of(numbers: Sequence[int]) -> str:
    return range_text(f"{min(numbers):,}", f"{max(numbers):,}")


def _incomplete_fact(usage: Usage, outcome: Outcome) -> str:
    design = outcome.layout.design
    parts = []
    if usage.n_lacking:
        parts.append(
            f"{usage.n_lacking:,} of {count(design.n_subjects, 'subject')} "
            f"{_verb(usage.n_lacking, 'lacks', 'lack')} a condition"
        )
    if usage.n_gapped:
        parts.append(
            f"{usage.n_gapped:,} of {count(design.n_curves, 'curve')} "
            f"{_verb(usage.n_gapped, 'has', 'have')} gaps ({_gap_share(usage, outcome)})"
        )
    text = " and ".join(parts)
    absent = _statistics_lost_to_gaps(outcome)
    if absent:
        text += f", so there is no {and_list(absent)} statistic"
    if usage.n_set_aside:
        text += (
            f"; a point needs all channels, so {count(usage.n_set_aside, 'observed value')} "
            f"{_verb(usage.n_set_aside, 'is', 'are')} left out too"
        )
    return text


def _incomplete_clause(usage: Usage, outcome: Outcome) -> str:
    parts = []
    if usage.n_lacking:
        parts.append(f"{count(usage.n_lacking, 'subject')} lacked a condition")
    if usage.n_gapped:
        parts.append(f"{count(usage.n_gapped, 'curve')} had gaps ({_gap_share(usage, outcome)})")
    if not parts:
        return ""
    text = f"the analysis included incomplete data: {and_list(parts)}"
    if usage.n_set_aside:
        text += (
            ". A joint test needs all channels of a curve at a point, so "
            f"{count(usage.n_set_aside, 'observed value')} "
            f"{_verb(usage.n_set_aside, 'was', 'were')} left out where another channel was missing"
        )
    return text


def _gap_share(usage: Usage, outcome: Outcome) -> str:
    """Give the share of the values that are missing, or of the points if that is all we know."""
    layout = outcome.layout
    n_channels = _n_channels(usage, outcome)
    n_values = layout.design.n_curves * np.count_nonzero(layout.tested_points) * n_channels
    share = usage.gap_share - (usage.n_set_aside or 0) / n_values
    noun = "points" if usage.n_set_aside is None and n_channels > 1 else "values"
    percent = np.format_float_positional(100 * share, precision=2, fractional=False, trim="-")
    in_region = "" if layout.places.region is None else " in the region"
    return f"{percent}% of all {noun}{in_region}"


def _statistics_lost_to_gaps(outcome: Outcome) -> list[str]:
    if not isinstance(outcome.result, Bootstrap) or outcome.result.source.alternative:
        return []
    values = zip(outcome.result.names, outcome.result.statistics, strict=True)
    absent = [name for name, value in values if math.isnan(value)]
    return [name for name in absent if STATISTICS[name].needs_whole_curves]


def _points_left_out(outcomes: Sequence[Outcome]) -> str:
    """Count the grid points that too few subjects have, by hypothesis unless all agree."""
    counts = []
    for outcome in outcomes:
        result = outcome.result
        points = result.pointwise.left_out if isinstance(result, Bootstrap) else None
        counts.append(0 if points is None else int(points.sum()))
    if not any(counts):
        return ""
    layout = outcomes[0].layout
    n_places = layout.domain_in_channels.n_places
    size = count(n_places, "grid point" if layout.places.region is None else "tested point")
    if layout.places.per_point > 1:
        size = f"{n_places:,} pairs of a point and a channel"
    if layout.grid.size == 1:
        size = count(n_places, "feature" if layout.places.per_point > 1 else "set of features")
    if len(set(counts)) == 1:
        return f"{counts[0]:,} of {size}" + (" for each hypothesis" if len(counts) > 1 else "")
    each = [
        f"{number:,} for {outcome.statement.name}"
        for outcome, number in zip(outcomes, counts, strict=True)
        if number
    ]
    return f"some of the {size} ({list_with_last(each, '; ', _MOST_HYPOTHESES)})"


def _uses_every_value(layout: Layout, outcomes: Sequence[Outcome]) -> bool:
    """Tell whether each hypothesis draws on all that was observed, if it leaves out no point."""
    if layout.places.region is not None or covariate_adds_gaps(layout):
        return False
    if layout.preparation is not None and layout.preparation.interpolated:
        return False  # a sample that is next to no grid point is lost
    if layout.grid.size == 1 and layout.grid.histories:
        return False  # features can pass over parts of their curves
    for outcome in outcomes:
        if outcome.n_subjects < outcome.layout.design.n_subjects:
            return False
        if layout.weighs_cells and not outcome.statement.contrast.weights.any(axis=0).all():
            return False
        usage = outcome.layout.usage
        if usage is None:
            continue
        is_joint = _n_channels(usage, outcome) > 1
        if is_joint and usage.n_gapped and usage.n_set_aside != 0:
            return False
        without_values = {EMPTY} if is_joint else {EMPTY, NO_CHANNEL, NO_WHOLE_POINT}
        if set(usage.reasons) - without_values:
            return False
    return True


def _of_channel(layout: Layout) -> str:
    is_one_of_several = layout.usage is not None and layout.usage.channel is not None
    has_others = len(layout.grid.channels) > 1
    return f" of this {layout.grid.channel_noun}" if is_one_of_several and has_others else ""


def _n_channels(usage: Usage, outcome: Outcome) -> int:
    """Return the number of channels that a point needed."""
    is_alone = usage.channel is not None or outcome.layout.places.by_channel
    return 1 if is_alone else len(outcome.layout.grid.channels)


def _verb(number: int, singular: str, plural: str) -> str:
    return singular if number == 1 else plural
