"""The methods by which a fitted bootstrap says where the curves differ, and by how much."""

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._reporting.results.band import ConfidenceBand

from .attributes import PointwiseAttributes


class WhereMethods(PointwiseAttributes):
    """Results that are resampled on request, with the patterns of the fit."""

    def confidence_band(self, level: float | None = None) -> ConfidenceBand:
        """Return a band for each row of the contrast and each channel.

        The band is for ``C M(t)``, whatever the null value, and holds over all rows, grid points
        and channels at once. It uses the same resamples as the test, but another statistic, so a
        marginal point can be significant by one and not by the other. Under skew the band is not
        symmetric. A level that the resamples cannot give makes it infinite, with a warning.
        So does `robust` with fewer than 16 subjects, or fewer than 20 of a single group. A
        one-sided test has one finite limit, and outside a `region` nothing is estimated.

        Parameters
        ----------
        level : float, optional
            The confidence level; 1 - `alpha` by default.

        Returns
        -------
        ConfidenceBand
            With `estimate`, `lower` and `upper` as FDataGrids, and `to_frame`.
        """
        return self._locations.band(level)

    def windows(self) -> pd.DataFrame:
        """Return the significant windows: stretches over which the curves' averages differ.

        Windows of 1, 2, 4, ... points up to the whole grid are tested together, so they find
        narrow and broad effects alike. The chance is at most `alpha` that any row holds no
        difference at all. A row does not say that each of its points differs.

        Returns
        -------
        pandas.DataFrame
            start, end, n_points, p_value (adjusted over all windows) and direction. The rows do
            not overlap: narrow windows go before wide ones, and single points that touch are
            joined. With `by_channel`, each window lies in one channel.

        Examples
        --------
        >>> import skfda_glht as glht
        >>> X, y = glht.datasets.load_coffee(return_X_y=True)
        >>> test = glht.BootstrapGLHT(n_resamples=999, random_state=0).fit(X, y)
        >>> test.windows().columns.tolist()
        ['start', 'end', 'n_points', 'p_value', 'direction']
        """
        return self._locations.windows()[0]

    def clusters(self, threshold: float | None = None) -> pd.DataFrame:
        """Return the clusters of neighbouring points, each with a p-value for its mass.

        Clusters find broad, weak effects that no single point shows. A significant cluster says
        that there is an effect somewhere in it. It does not say that each of its points differs,
        or where the effect begins and ends; `significant_intervals_` makes claims on points.

        Parameters
        ----------
        threshold : float, optional
            The pointwise level that a point must pass to join a cluster; 0.05 by default. Choose
            it before seeing the data.

        Returns
        -------
        pandas.DataFrame
            One row a cluster, significant or not: start, end, peak, n_points, mass (the sum of
            `pointwise_statistic_`), p_value (adjusted over the grid) and direction, which is that
            of the leading row and channel. Surfaces have start_0, end_0, peak_0 and so on. With
            `by_channel` there are also channel, that of the peak, and channels, a tuple of all;
            n_points then counts the pairs of a point and a channel.
        """
        return self._locations.clusters(threshold)[0]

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
            A row for each contrast row, channel and direction whose band leaves the null value in
            a region, the strongest first. `difference` is the estimate less the null value at its
            own `peak`, and `lower` and `upper` are from `confidence_band`. Where no band leaves the
            null value, the leading ones are listed, with `excludes_null` false.
        """
        return self._locations.effects(where, threshold, level)[0]

    def cluster_labels(self, threshold: float | None = None) -> np.ndarray:
        """Return the cluster that each place belongs to.

        Parameters
        ----------
        threshold : float, optional
            That of `clusters`.

        Returns
        -------
        ndarray
            Integers in the shape of `pointwise_p_values_`: k for the k-th row of `clusters`,
            counting from 1, and 0 outside all clusters.

        Examples
        --------
        >>> import skfda_glht as glht
        >>> X, y = glht.datasets.load_coffee(return_X_y=True)
        >>> test = glht.BootstrapGLHT(n_resamples=999, random_state=0).fit(X, y)
        >>> int(test.cluster_labels().max()) == len(test.clusters())
        True
        """
        return self._locations.cluster_labels(threshold)[0]

    def tfce(self) -> Floats:
        """Return p-values by threshold-free cluster enhancement, adjusted over all places.

        Each place is scored by its own statistic and the support of its neighbours, with no
        threshold to choose. As with a cluster, a small p-value is no claim on that single place.

        Returns
        -------
        ndarray
            In the shape of `pointwise_p_values_`, and 1 where nothing was tested.

        Examples
        --------
        >>> import skfda_glht as glht
        >>> X, y = glht.datasets.load_coffee(return_X_y=True)
        >>> p_values = glht.BootstrapGLHT(n_resamples=999, random_state=0).fit(X, y).tfce()
        >>> p_values.shape, float(p_values.min())
        ((286,), 0.001)
        """
        return self._locations.tfce()[0]
