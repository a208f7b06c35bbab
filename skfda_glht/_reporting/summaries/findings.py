"""What a kind of test says about one hypothesis, so that no summary needs to ask for the kind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._reporting.cautions.caution import Caution


@dataclass(frozen=True, eq=False)
class Findings:
    """The parts of a summary that depend on the kind of test."""

    title: str
    method: str  # the chosen test, as a sentence names it
    evidence: str  # its statistic, as a sentence quotes it
    rows: Mapping[str, Mapping[str, float]]  # of the table: by statistic, then by column
    cautions: list[Caution]
    procedure: Sequence[str]  # how the p-value comes about, in sentences for a methods paragraph
    credit: str = ""  # follows the package's name there
    facts: Mapping[str, str] = field(default_factory=dict)  # lines of the summary, by heading
    shared_facts: Mapping[str, str] = field(default_factory=dict)  # that a family shows too
    # In place of `method` and `evidence`, for a family whose members are resampled differently.
    general_method: str = ""
    general_evidence: str = ""
    alternative: str = ""  # the sentence that says so, if the test is one-sided
    # The diagonal of E, which makes channels comparable where the layout has no variances.
    error_variances: Floats | None = None

    n_resamples: float | None = None  # behind the p-values; infinite if all were enumerated
    not_resampled: tuple[str, ...] = ()  # statistics beside them that need no resamples
    is_exact: bool = False  # whether these p-values come from all the patterns of their own
    procedure_covers_seed: bool = False  # whether `procedure` gives the seed, where there is one

    # The statistic whose value only reflects the number of resamples, and is not shown.
    combined: str | None = None
    drivers: Sequence[str] = ()  # the parts of `adaptive` with the smallest p-value
    driven: str = ""  # the same as a sentence, unless they are all the parts

    @property
    def is_resampled(self) -> bool:
        """Whether any of the p-values come from resamples."""
        return self.n_resamples is not None

    def monte_carlo_error(self, p_values: pd.Series) -> pd.Series:
        """Return the standard errors that resampling leaves in p-values."""
        return (p_values * (1 - p_values) / self.n_resamples) ** 0.5
