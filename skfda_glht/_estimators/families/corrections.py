"""The corrections that a post hoc analysis can apply for its number of comparisons."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats
from skfda_glht._estimators.single import HypothesisTest
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._statistics.resampling import multiplicity

_FAMILY_WISE = "holds the family-wise error rate"


@dataclass(frozen=True)
class Correction:
    """One value of `correction`."""

    label: str  # in a summary
    method: str | None  # in a methods paragraph; None if nothing is adjusted
    # Adjusts each column of p-values (hypotheses, statistics); None if it takes the resamples.
    of_p_values: Callable[[Floats], Floats] | None

    @property
    def needs_resamples(self) -> bool:
        """Whether it reads the hypotheses' joint distribution from their shared resamples."""
        return self.of_p_values is None

    def adjust(self, members: Sequence[Outcome]) -> Floats:
        """Return the adjusted p-values, by hypothesis and statistic."""
        p_values = np.array([member.result.p_values for member in members])
        exists = ~np.isnan(p_values)  # gaps leave no ridge, perhaps in some channels only
        if self.of_p_values is not None and exists.all():
            return self.of_p_values(p_values)
        for statistic in np.flatnonzero(exists.any(axis=0)):
            rows = np.flatnonzero(exists[:, statistic])
            if self.of_p_values is None:
                counts = [members[row].result.counts[statistic] for row in rows.tolist()]
                p_values[rows, statistic] = multiplicity.step_down(counts)
            else:
                p_values[rows, statistic] = self.of_p_values(p_values[rows][:, [statistic]])[:, 0]
        return p_values


CORRECTIONS = {
    "holm": Correction("Holm", f"Holm's method, which {_FAMILY_WISE}", multiplicity.holm),
    "step_down": Correction(
        "joint step-down on the smallest p-value",
        f"Westfall and Young's step-down on the resampled smallest p-value, which {_FAMILY_WISE}",
        of_p_values=None,
    ),
    "bonferroni": Correction(
        "Bonferroni", f"the Bonferroni method, which {_FAMILY_WISE}", multiplicity.bonferroni
    ),
    "benjamini_hochberg": Correction(
        "Benjamini-Hochberg",
        "the Benjamini-Hochberg method, which holds the false discovery rate",
        multiplicity.benjamini_hochberg,
    ),
    "none": Correction("none", method=None, of_p_values=np.copy),
}
_OTHER_SPELLINGS = {"fdr_bh": "benjamini_hochberg", "bh": "benjamini_hochberg"}


def read_correction(correction: Any, test: HypothesisTest) -> str:
    """Return the name in `CORRECTIONS` that the argument stands for, with this test."""
    name = str(correction).lower().replace("-", "_")
    name = _OTHER_SPELLINGS.get(name, name)
    check_choice("correction", name, ["auto", *CORRECTIONS])
    if name == "auto":
        return "step_down" if test._shares_resamples else "holm"
    if CORRECTIONS[name].needs_resamples and not test._shares_resamples:
        raise ValueError(f"correction={name!r} needs test=BootstrapGLHT(). Or use 'holm'.")
    return name
