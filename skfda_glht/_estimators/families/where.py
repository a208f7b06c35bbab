"""What a family has only if its test is the bootstrap: the means to say where."""

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._estimators.bootstrap.locations import Locations
from skfda_glht._estimators.bootstrap.plots import PlotMethods


class _NeedsBootstrapError(ValueError, AttributeError):
    """Both, so that `hasattr` is false for what the family's test cannot give."""


class FamilyLocations(PlotMethods):
    """Results that are adjusted over the grid and, if the family has a correction, over it too."""

    @property
    def _hypotheses(self) -> pd.Index:
        return pd.Index([member.statement.name for member in self._members], name="hypothesis")

    def _locate(self, wanted: str) -> Locations:
        """Return the family's locations, or say that what is `wanted` needs the bootstrap."""
        locations = self._fitted.locations
        if locations is None:
            raise _NeedsBootstrapError(
                f"{wanted} needs the bootstrap. Fit with test=BootstrapGLHT()."
            )
        return locations

    @property
    def _locations(self) -> Locations:
        return self._locate("This plot")

    def _stack(self, tables: list[pd.DataFrame]) -> pd.DataFrame:
        """Join one table a hypothesis into one, whose first column names the hypothesis."""
        stacked = pd.concat(tables, keys=self._hypotheses)
        return stacked.reset_index(level=0).reset_index(drop=True)

    def clusters(self, threshold: float | None = None) -> pd.DataFrame:
        """With the bootstrap, return each hypothesis's clusters, significant or not.

        The p-values are adjusted over the grid and, where the family has a correction, jointly
        over its hypotheses. A cluster says that there is an effect somewhere in it, and no more.

        Parameters
        ----------
        threshold : float, optional
            The pointwise level that a point must pass to join a cluster; 0.05 by default.

        Returns
        -------
        pandas.DataFrame
            The column ``hypothesis``, and those of `BootstrapGLHT.clusters`.
        """
        return self._stack(self._locate("clusters").clusters(threshold))

    def effects(
        self,
        where: str = "intervals",
        *,
        threshold: float | None = None,
        level: float | None = None,
    ) -> pd.DataFrame:
        """Return the direction and size of the difference in each interval, window or cluster.

        Parameters
        ----------
        where : {"intervals", "windows", "clusters"}, default="intervals"
            The rows of `significant_intervals_` or of `windows`, or all those of `clusters`.
        threshold : float, optional
            That of `clusters`.
        level : float, optional
            The confidence level of the limits; 1 - `alpha` by default.

        Returns
        -------
        pandas.DataFrame
            The column ``hypothesis``, and those of `BootstrapGLHT.effects`. The limits hold for
            one hypothesis at a time or, where the family has a correction, for all at once.
        """
        return self._stack(self._locate("effects").effects(where, threshold, level))

    def windows(self) -> pd.DataFrame:
        """With the bootstrap, return each hypothesis's significant windows.

        The p-values are adjusted over all windows and, where the family has a correction, jointly
        over its hypotheses.

        Returns
        -------
        pandas.DataFrame
            The column ``hypothesis``, and those of `BootstrapGLHT.windows`.

        Examples
        --------
        >>> import skfda_glht as glht
        >>> X, y = glht.datasets.make_curves(delta=3, random_state=0, return_X_y=True)
        >>> test = glht.BootstrapGLHT(n_resamples=199, random_state=0)
        >>> glht.PostHocGLHT(test=test).fit(X, y).windows().columns.tolist()
        ['hypothesis', 'start', 'end', 'n_points', 'p_value', 'direction']
        """
        return self._stack(self._locate("windows").windows())

    def cluster_labels(self, threshold: float | None = None) -> dict[str, np.ndarray]:
        """With the bootstrap, return the cluster that each place belongs to, by hypothesis.

        Parameters
        ----------
        threshold : float, optional
            That of `clusters`.

        Returns
        -------
        dict
            For each hypothesis, integers as from `BootstrapGLHT.cluster_labels`. They count the
            rows of this family's `clusters`, so they run on from one hypothesis to the next.

        Examples
        --------
        >>> import skfda_glht as glht
        >>> X, y = glht.datasets.make_curves(delta=3, random_state=0, return_X_y=True)
        >>> test = glht.BootstrapGLHT(n_resamples=199, random_state=0)
        >>> glht.PostHocGLHT(test=test).fit(X, y).cluster_labels()["0 - 1"].shape
        (80,)
        """
        labels = self._locate("cluster_labels").cluster_labels(threshold)
        return dict(zip(self._hypotheses, labels, strict=True))

    def tfce(self) -> dict[str, Floats]:
        """With the bootstrap, return p-values by threshold-free cluster enhancement.

        Returns
        -------
        dict
            For each hypothesis, an array as from `BootstrapGLHT.tfce`. Where the family has a
            correction, they are adjusted jointly over its hypotheses.

        Examples
        --------
        >>> import skfda_glht as glht
        >>> X, y = glht.datasets.make_curves(delta=3, random_state=0, return_X_y=True)
        >>> test = glht.BootstrapGLHT(n_resamples=199, random_state=0)
        >>> glht.PostHocGLHT(test=test).fit(X, y).tfce()["0 - 1"].shape
        (80,)
        """
        return dict(zip(self._hypotheses, self._locate("tfce").tfce(), strict=True))

    @property
    def calibration_(self) -> str:
        """With the bootstrap: the calibration; "resampling" if any hypothesis needed that."""
        outcomes = self._locate("calibration_").outcomes
        schemes = [outcome.result.scheme for outcome in outcomes]
        return min(schemes, key=lambda scheme: scheme.assumes_symmetry).name

    @property
    def calibrations_(self) -> pd.Series:
        """With the bootstrap: each hypothesis's calibration. Those adjusted jointly share one."""
        outcomes = self._locate("calibrations_").outcomes
        names = [outcome.result.scheme.name for outcome in outcomes]
        return pd.Series(names, index=self._hypotheses, name="calibration")

    @property
    def significant_intervals_(self) -> pd.DataFrame:
        """With the bootstrap: where each hypothesis fails, named in the column ``hypothesis``."""
        return self._stack(self._locate("significant_intervals_").intervals())
