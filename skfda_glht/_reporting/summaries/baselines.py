"""Findings of the baselines."""

from skfda_glht._phrases import count
from skfda_glht._statistics.baselines.whitened import BaselineResult

from .single import Findings


def describe_baseline(
    result: BaselineResult,
    statistic: str,
    title: str,
    pools: bool,
    caveat: str,
    not_resampled: tuple[str, ...],
) -> Findings:
    """Describe related tests, with `statistic` as the chosen one."""
    rows = {
        name: {"statistic": value, "p_value": p}
        for name, value, p in zip(result.names, result.statistics, result.p_values, strict=True)
    }
    cautions = ["This test assumes that all groups have the same covariance."] if pools else []
    resamples = {} if result.n_resamples is None else {"Resamples": f"{result.n_resamples:,}"}
    evidence = f"statistic = {rows[statistic]['statistic']:.4g}"
    if result.n_resamples is None or statistic in not_resampled:
        source = "a chi-squared approximation"
        cautions.append("Its chi-squared approximation can be far off in small samples.")
    else:
        source = count(result.n_resamples, "resample")
        evidence += f", {source}"
    return Findings(
        title=title,
        method=f"the {statistic} test",
        evidence=evidence,
        rows=rows,
        cautions=[*cautions, caveat] if caveat else cautions,
        procedure=f"It is one of the published tests ({title}); its p-value came from {source}.",
        facts=resamples,
        n_resamples=result.n_resamples,
        not_resampled=not_resampled,
    )
