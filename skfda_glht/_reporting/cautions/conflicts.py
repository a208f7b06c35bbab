"""Notes on results that seem to contradict one another: first the facts, then any advice."""

from skfda_glht._reporting.text.where import CLUSTER_CLAIM, Located


def conflict_notes(found: Located, rejected: bool) -> list[str]:
    """Explain each apparent conflict between one hypothesis's decision, regions and limits."""
    outcome, unit, notes = found.outcome, found.unit, []
    if found.intervals and not rejected:
        notes.append(_region_without_rejection(found))
    if rejected and not found.intervals:
        notes.append(_rejection_without_region(found))
    if any(not effect.carriers[0].is_confirmed for effect in found.intervals):
        notes.append(_region_without_carrier(found))
    if found.clusters:
        notes.append(CLUSTER_CLAIM)
        if any(not effect.carriers[0].is_confirmed for effect in found.clusters):
            notes.append(
                f"A cluster can be significant though the limits at its peak hold {_null(found)}: "
                "it adds up the evidence of many points, and the limits judge one."
            )
        if not rejected and not found.intervals:
            notes.append(
                f"There is a significant cluster but no rejection and no {unit}. Cluster mass is "
                f"another statistic than {outcome.statistic}, with an error rate of its own, so "
                "the two can disagree where the evidence is marginal."
            )
    return notes


def _null(found: Located) -> str:
    return "zero" if found.outcome.statement.null_value is None else "the null value"


def _region_without_rejection(found: Located) -> str:
    statistic, unit = found.outcome.statistic, found.unit
    reason = (
        f"The {unit}s rest on the maximum statistic alone, and the decision on the {statistic} "
        "statistic, which also weighs the rest of the grid"
    )
    if statistic == "adaptive" and not found.outcome.result.pointwise.usable:
        reason = f"The {unit}s rest on the maximum statistic, which was no part of the decision"
    if statistic == "maximum":
        reason = f"The {unit}s and the p-values are adjusted for the comparisons in different ways"
    return (
        f"There is a significant {unit} but no rejection. {reason}. Each holds its own error "
        "rate, so they can disagree where the evidence is marginal."
    )


def _rejection_without_region(found: Located) -> str:
    reason = (
        "The test adds up evidence over the whole grid, so a broad, weak difference or one of "
        "shape can be significant though no single point is"
    )
    if found.outcome.statistic == "maximum":
        reason = "Points are adjusted for all comparisons in one step, which is stricter"
    return f"There is a rejection but no significant {found.unit}. {reason}."


def _region_without_carrier(found: Located) -> str:
    departure, unit = found.intervals[0].departure, found.unit
    unconfirmed = [e.carriers[0] for e in found.intervals if not e.carriers[0].is_confirmed]
    opening = f"In at least one significant {unit},"
    if all(its.upper - its.lower == float("inf") for its in unconfirmed):
        return f"The resamples could not give finite limits at the {found.level} level."
    if departure.is_scalar:
        return (
            f"{opening} the limits still hold {_null(found)}. They are resampled about the "
            "observed means and the test under the hypothesis, so they can disagree where the "
            "evidence is marginal."
        )
    several = {"channel": len(departure.channels) > 1, "contrast": len(departure.estimate) > 1}
    parts = [name for name, many in several.items() if many]
    return (
        f"{opening} the band of every {' and '.join(parts)} holds {_null(found)}. The test takes "
        f"the {'s and '.join(parts)}s jointly, and a combination of them can differ clearly "
        "though none does alone."
    )
