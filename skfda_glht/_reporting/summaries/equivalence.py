"""The summary of a test of equivalence."""

from itertools import compress

import numpy as np
import pandas as pd

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count
from skfda_glht._reporting.cautions.equivalence import equivalence_cautions, equivalence_notes
from skfda_glht._reporting.facts.directions import read_directions
from skfda_glht._reporting.facts.equivalence import Entry, PointwiseEquivalence
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.text.covariates import adjusted_sentence
from skfda_glht._reporting.text.hypothesis import tested_text
from skfda_glht._reporting.text.methods import software_sentence
from skfda_glht._reporting.text.numbers import format_confidence, format_estimate, quote_p
from skfda_glht._reporting.text.paragraphs import paragraph
from skfda_glht._reporting.text.positions import list_points, named_point_text, point_text
from skfda_glht._reporting.text.sample import sample_facts, sample_sentences
from skfda_glht._reporting.text.scope import scope_sentences
from skfda_glht._statistics.locating.equivalence import needs_resamples

_MOST_MARGINS = 12  # channels whose margins are named


def summarize_equivalence(
    tests: PointwiseEquivalence, p_value: float, settings: Settings | None
) -> Summary:
    """Summarise the pointwise tests, whose largest p-value is `p_value`."""
    outcome = tests.outcome
    alpha = outcome.alpha
    hypothesis = _hypothesis_text(outcome)
    margin = _margin_text(tests)
    method = _method_text(outcome)
    verdict = "shown" if p_value <= alpha else "not shown"
    evidence = quote_p(p_value, alpha)
    notes = equivalence_notes(outcome)
    cautions = equivalence_cautions(tests, is_shown=p_value <= alpha)

    in_region = "" if outcome.layout.places.region is None else " in the region"
    has_grid = outcome.grid.size > 1
    everywhere = f"everywhere{in_region}" if has_grid else f"in every feature{in_region}"
    at_each = f"at each grid point{in_region}" if has_grid else f"of each feature{in_region}"
    facts = {
        "Equivalence": f"{hypothesis}, to within {margin}, {everywhere}",
        **sample_facts(outcome.layout, [outcome]),
        "Method": method,
        "Decision": f"equivalence {verdict} at alpha = {alpha:g}, {evidence}",
    }
    claim = f"Equivalence ({hypothesis}) to within {margin}"
    sentences = [
        f"{claim} was {verdict} at the {100 * alpha:g}% level by two one-sided tests {at_each} "
        f"({evidence}, N = {outcome.n_subjects})."
    ]
    sentences += scope_sentences(outcome.layout)
    sentences.append(adjusted_sentence(outcome.layout))
    if tests.is_unshown.any():
        share, places = _failures(tests)
        facts["Not shown"] = f"{share}: {places}"
        sentences.append(f"It failed {share}, which by itself is no evidence of a difference.")
    sentences.append(_weakest_sentence(tests))

    methods = paragraph(
        sample_sentences(outcome.layout, [outcome]),
        f"{claim} was tested at the {100 * alpha:g}% level by {method}.",
        _largest_sentence(outcome),
        software_sentence(settings),
    )
    table = _weakest_points_table(tests)
    return Summary(
        title="Equivalence of mean curves" if has_grid else "Equivalence of means",
        facts=facts,
        table=table,
        shown_table=table if has_grid else table.drop(columns="weakest_at"),
        sentence=paragraph(*sentences, *notes),
        cautions=cautions,
        limitations=cautions,
        alpha=alpha,
        notes=notes,
        methods=methods,
    )


def _failures(tests: PointwiseEquivalence) -> tuple[str, str]:
    """Count the grid points, or the features, at which equivalence is not shown, and list them."""
    outcome = tests.outcome
    if outcome.grid.size > 1:
        failed = np.asarray(tests.is_unshown.any(axis=(0, 2)))
        tested = count(int(outcome.layout.tested_points.sum()), "grid point")
        return f"at {failed.sum():,} of {tested}", list_points(outcome.grid, failed)
    names = list(compress(outcome.grid.channels, np.asarray(tests.is_unshown.any(axis=(0, 1)))))
    tested = count(int(tests.is_tested.any(axis=(0, 1)).sum()), "feature")
    return f"for {len(names):,} of {tested}", and_list(names)


def _hypothesis_text(outcome: Outcome) -> str:
    if len(outcome.row_names) == 1:
        return tested_text(outcome, in_prose=True)
    rows = f"in {and_list(outcome.row_names)}"  # "a = b = c" would claim a bound on a - b too
    if outcome.statement.channel is None:
        return rows
    (channel,) = outcome.grid.channels
    return f"{rows}, for {channel}"


def _largest_sentence(outcome: Outcome) -> str:
    """Say over what the p-value is the largest, if there is more than one test."""
    counts = {
        "grid points": outcome.grid.size,
        "contrasts": len(outcome.row_names),
        f"{outcome.grid.channel_noun}s": len(outcome.grid.channels),
    }
    several = [name for name, number in counts.items() if number > 1]
    if not several:
        return ""
    return (
        f"The p-value is the largest over {and_list(several)}, which by the intersection-union "
        "principle needs no adjustment."
    )


def _margin_text(tests: PointwiseEquivalence) -> str:
    """Give the margin as one number, as one for each channel, or by its range."""
    margin = tests.margin
    if np.ptp(margin) == 0:
        return f"{margin.flat[0]:g}"
    varies_within_a_channel = np.ptp(margin, axis=(0, 1)).any()
    if varies_within_a_channel:
        return f"a margin that varies from {margin.min():.4g} to {margin.max():.4g}"
    by_channel = zip(margin[0, 0], tests.outcome.grid.channels, strict=True)
    return and_list([f"{size:g} in {channel}" for size, channel in by_channel], _MOST_MARGINS)


def _method_text(outcome: Outcome) -> str:
    has_grid = outcome.grid.size > 1
    at_each = "at each point" if has_grid else "of each feature"
    t_tests = f"two one-sided t tests {at_each}, with Welch's degrees of freedom"
    if not needs_resamples(outcome.result.source):
        return t_tests
    weights = outcome.result.weights
    checked = (
        f"{t_tests}, each checked against a studentised bootstrap ({weights.n_resamples:,} "
        f"resamples, seed {weights.seed})"
    )
    if not has_grid and outcome.layout.places.per_point == 1:
        return checked
    extent = "the grid" if has_grid else "the features"
    return f"{checked} whose critical values were raised to their upper quartile over {extent}"


def _weakest_points_table(tests: PointwiseEquivalence) -> pd.DataFrame:
    """Return a line for each row and channel, at its least favourable point."""
    grid = tests.outcome.grid
    names = _difference_names(tests.outcome)
    labels = []
    lines = []
    for (row, channel), point in np.ndenumerate(tests.weakest_points()):
        entry = Entry(row, int(point), channel)
        if not tests.is_tested[entry]:
            continue
        labels.append(names[row][channel])
        lines.append(
            {
                "weakest_at": point_text(grid, entry.point),
                "difference": tests.difference[entry],
                "lower": tests.lower[entry],
                "upper": tests.upper[entry],
                "margin": tests.margin[entry],
                "p_value": tests.p_values[entry],
            }
        )
    return pd.DataFrame(lines, index=labels)


def _weakest_sentence(tests: PointwiseEquivalence) -> str:
    """Give the difference and its limits where the evidence for equivalence is weakest."""
    outcome = tests.outcome
    entry = tests.weakest_entry()
    point = named_point_text(outcome.grid, entry.point)
    difference = tests.difference[entry]
    name = _difference_names(outcome)[entry.row][entry.channel]
    has_grid = outcome.grid.size > 1
    if np.isnan(difference):
        where = f"at {point}" if has_grid else f"for {name}"
        return f"The difference could not be estimated {where}."
    size, lower, upper = format_estimate(difference, tests.lower[entry], tests.upper[entry])
    if outcome.statement.null_value is not None:
        name += " less the null value"
    level = format_confidence(tests.confidence_level)
    weakest = f"at {point}, where {name}" if has_grid else f"for {name}, which"
    return (
        f"The evidence was weakest {weakest} was {size} ({level} confidence interval {lower} to "
        f"{upper})."
    )


def _difference_names(outcome: Outcome) -> list[list[str]]:
    """Name the difference in each row and channel: "a - b", or "a - b in knee" among several."""
    channels = outcome.grid.channels
    rows = [direction.name for direction in read_directions(outcome)]
    if len(channels) == 1:
        return [[row] for row in rows]
    return [[f"{row} in {channel}" for channel in channels] for row in rows]
