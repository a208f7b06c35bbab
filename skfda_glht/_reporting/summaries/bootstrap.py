"""Findings of the bootstrap."""

import math

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count
from skfda_glht._reporting.cautions.calibration import calibration_cautions, calibration_text
from skfda_glht._reporting.facts.regions import list_points
from skfda_glht._reporting.text.methods import ZHU, paragraph
from skfda_glht._reporting.text.numbers import format_p, quote_p
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._statistics.resampling.bootstrap import Bootstrap

from .single import Findings

# For each calibration: the name of the test, and of one resample.
_WORDS = {
    "signs": ("sign-flipping bootstrap", "random sign pattern"),
    "resampling": ("studentised bootstrap", "resample"),
    "rotations": ("rotation bootstrap", "random rotation"),
}
# What each statistic is, and what it responds to.
_STATISTICS = {
    "integral": ("the ratio of integrated hypothesis and error variation", "broad"),
    "maximum": ("the largest such ratio at any grid point", "local"),
    "ridge": ("the integrated ratio after a regularised whitening along the grid", "shape"),
}
_RATIO = "ratio of the variation due to the hypothesis to that due to error"
_SCHEMES = {
    "signs": "each subject's residuals under the hypothesis were multiplied by a sign",
    "resampling": "subjects' centred curves were resampled within their groups",
    "rotations": "each group's residuals under the hypothesis were rotated, which assumes normal "
    "errors",
}


def describe_bootstrap(outcome: Outcome) -> Findings:
    """Describe the four tests."""
    result, grid, statistic, alpha = outcome.result, outcome.grid, outcome.statistic, outcome.alpha
    weights = result.weights
    rows = {
        name: {"statistic": value, "p_value": p}
        for name, value, p in zip(result.names, result.statistics, result.p_values, strict=True)
        if not math.isnan(p)
    }
    smallest = 1 / result.n_distinct
    if result.is_exact or (weights.calibration == "resampling" and statistic == "maximum"):
        smallest = result.counts[result.names.index(statistic)].min() / weights.count
    kind, unit = _WORDS[weights.calibration]
    patterns = count(weights.n_resamples, unit)
    if weights.enumerated:
        patterns = f"all {count(weights.count, 'sign pattern')}, enumerated"
    least = format_p(smallest, alpha)
    drivers = _drivers(result)
    return Findings(
        title=f"{kind.capitalize()} for functional data",
        method=f"the {statistic} {kind} test",
        evidence=patterns,
        rows=rows,
        cautions=calibration_cautions(outcome, smallest) + _point_cautions(result, grid),
        procedure=_procedure(outcome, patterns),
        credit=f"; its statistics build on the variation matrices of {ZHU}",
        facts={"Resamples": f"{patterns}; the smallest p-value possible is {least}"},
        n_resamples=math.inf if weights.enumerated else weights.n_resamples,
        is_exact=result.is_exact,
        shared_facts={"Calibration": calibration_text(outcome)},
        drivers=and_list(drivers),
        driven=_driven(outcome, drivers),
    )


def calibration_sentence(outcome: Outcome) -> str:
    """Say why the calibration was chosen, for a paper."""
    result = outcome.result
    if result.weights.calibration == "resampling" and result.skew_matters:
        return "This calibration was used because the errors were found to be skewed."
    if result.weights.calibration != "signs":
        return ""
    checked = result.skew is not None and not result.skew_matters
    found = "; a check of the residuals found no skew that would matter" * checked
    return f"This calibration assumes symmetric errors{found}."


def _parts(result: Bootstrap) -> dict[str, float]:
    """Return the p-values that `adaptive` combines."""
    parts = dict(zip(result.names[:3], result.p_values, strict=False))
    if not result.pointwise.usable:
        del parts["maximum"]
    if math.isnan(parts["ridge"]) or result.weights.calibration == "resampling":
        del parts["ridge"]
    return parts


def _drivers(result: Bootstrap) -> list[str]:
    parts = _parts(result)
    return [name for name, p in parts.items() if p == min(parts.values())]


def _driven(outcome: Outcome, drivers: list[str]) -> str:
    parts = _parts(outcome.result)
    quoted = quote_p(parts[drivers[0]], outcome.alpha)
    if len(drivers) > 1:
        return f"Its {and_list(drivers)} statistics drove this result equally (each {quoted})."
    kind = _STATISTICS[drivers[0]][1]
    found = "differences of shape" if kind == "shape" else f"{kind} differences"
    return f"This was driven by its {drivers[0]} statistic, which responds to {found} ({quoted})."


def _procedure(outcome: Outcome, patterns: str) -> str:
    result, weights = outcome.result, outcome.result.weights
    if outcome.statistic == "adaptive":
        parts = [f"{name} ({_STATISTICS[name][0]})" for name in _parts(result)]
        noun = "statistics" if len(parts) > 1 else "statistic"
        what = f"combines, by the Cauchy rule, the p-values of the {noun} {and_list(parts)}"
    else:
        what = f"uses {_STATISTICS[outcome.statistic][0]}".replace("such ratio", _RATIO)
    seed = "" if weights.enumerated else f" (seed {weights.seed})"
    return paragraph(
        f"The test {what}, and does not assume equal covariances.",
        f"P-values came from {patterns}{seed}: {_SCHEMES[weights.calibration]}.",
        calibration_sentence(outcome),
    )


def _point_cautions(result: Bootstrap, grid: Grid) -> list[str]:
    points, cautions = result.pointwise, []
    if not points.usable:
        cautions.append(
            f"The error at one grid point has {count(points.error_df, 'degree')} of freedom, too "
            f"few for {count(len(grid.channel_names), 'channel')}, so maximum is left out of "
            "adaptive. It and the pointwise results use a ratio of traces, which needs no inverse."
        )
    if points.left_out is not None and points.left_out.any():
        cautions.append(
            f"Too few subjects have values at {count(int(points.left_out.sum()), 'grid point')} "
            f"({list_points(grid, points.left_out)}), which are left out of every statistic."
        )
    if points.constant.any():
        cautions.append(
            f"Nothing varies at {count(int(points.constant.sum()), 'grid point')} "
            f"({list_points(grid, points.constant)}), left out of maximum and the intervals."
        )
    if points.unexplained.any():
        cautions.append(
            f"The means differ from the hypothesis at {list_points(grid, points.unexplained)}, "
            "where the curves, or a combination of their channels, do not vary within groups. "
            "The pointwise test cannot weigh this difference; check the preprocessing."
        )
    return cautions
