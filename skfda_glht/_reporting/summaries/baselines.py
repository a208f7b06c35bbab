"""The part of a summary for the published tests that serve as baselines."""

from skfda_glht._phrases import count
from skfda_glht._reporting.cautions.baselines import baseline_cautions
from skfda_glht._reporting.cautions.caution import Caution
from skfda_glht._statistics.baselines.whitened import BaselineResult

from .findings import Findings


def describe_baseline(
    result: BaselineResult,
    statistic: str,
    title: str,
    pools_covariances: bool,
    caveat: Caution | None,
    not_resampled: tuple[str, ...],
) -> Findings:
    """Describe the related tests of one baseline, with `statistic` as the chosen one.

    `caveat` is the baseline's own caution, if any. `not_resampled` names the statistics whose
    p-values come from a chi-squared approximation, though the others are resampled.
    """
    rows = {
        name: {"statistic": value, "p_value": p}
        for name, value, p in zip(result.names, result.statistics, result.p_values, strict=True)
    }
    facts = {}
    if result.n_resamples is not None:
        facts["Resamples"] = f"{result.n_resamples:,}"
    evidence = f"statistic = {rows[statistic]['statistic']:.4g}"
    if result.n_resamples is None or statistic in not_resampled:
        uses_chi_squared = True
        source = "a chi-squared approximation"
    else:
        uses_chi_squared = False
        source = count(result.n_resamples, "resample")
        evidence += f", {source}"
    return Findings(
        title=title,
        method=f"the {statistic} test",
        evidence=evidence,
        rows=rows,
        cautions=baseline_cautions(
            pools_covariances=pools_covariances, uses_chi_squared=uses_chi_squared, caveat=caveat
        ),
        procedure=[f"It is one of the published tests ({title}); its p-value came from {source}."],
        facts=facts,
        n_resamples=result.n_resamples,
        not_resampled=not_resampled,
    )
