"""The bootstrap as an estimator."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._hypotheses.binding import Hypothesis
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.cautions.calibration import few_pattern_cautions
from skfda_glht._reporting.cautions.caution import Caution
from skfda_glht._reporting.results.band import ConfidenceBand
from skfda_glht._reporting.results.equivalence import Equivalence
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.summaries.bootstrap import describe_bootstrap
from skfda_glht._reporting.summaries.findings import Findings
from skfda_glht._reporting.summaries.single import summarize
from skfda_glht._sample.sample import Sample
from skfda_glht._statistics.resampling.calibration.choice import CALIBRATIONS
from skfda_glht._statistics.resampling.calibration.schemes import SCHEMES
from skfda_glht._statistics.resampling.result import Bootstrap
from skfda_glht._statistics.resampling.statistics.named import STATISTICS
from skfda_glht._storage.stored import published

from .attributes import PointwiseAttributes
from .equivalence import run_equivalence
from .fitting import run_bootstrap
from .locations import Locations


@published()
class BootstrapGLHT(PointwiseAttributes):
    """Bootstrap tests on the mean curves of groups, which also say where.

    Tests the same hypotheses as `FunctionalGLHT`, and takes groups from two subjects up. The means
    are fitted under the hypothesis, each subject's residual curve is multiplied by a random sign,
    and the statistics are recomputed. Groups may differ in size and covariance. Skew can
    mislead signs, so the default looks for it; see `calibration`.

    Parameters
    ----------
    contrast : None, array-like, dict, DataFrame or str, default=None
        The matrix C, as in `FunctionalGLHT`. None tests that all means are equal.
    null_value : float, array-like or FData, optional
        C0(t), zero by default. An array broadcasts to (rows, grid points, channels).
    statistic : {"adaptive", "integral", "maximum", "ridge"}, default="adaptive"
        The statistic behind `p_value_` and the summary's decision. "integral" finds broad shifts,
        "maximum" local differences and "ridge" differences of shape; "adaptive" combines them.
    alpha : float, default=0.05
        The significance level, of the intervals too.
    quadrature : {"trapezoid", "uniform"}, default="trapezoid"
        The weights of the integrals.
    n_resamples : int, default=9999
        The number of resamples. If there are no more sign patterns than that in all, each is
        used once and the p-values have no Monte Carlo error.
    random_state : int, Generator, RandomState or None, default=None
        The source of the resamples. A seed gives the same result for any `n_jobs`.
    n_jobs : int, optional
        The number of threads: one by default, and -1 for all cores.
    progress : bool or "auto", default="auto"
        Whether to show a progress bar; "auto" shows one after two seconds.
    calibration : {"auto", "signs", "resampling", "rotations"}, default="auto"
        "signs" is exact for one sample with symmetric errors. "resampling" holds under skew, at a
        cost in power. "rotations" assumes normal errors, and is for two to six subjects, who have
        too few sign patterns. "auto" takes signs, with a pooled variance if like groups share
        a skew, and resamples for any other skew that matters.
    missing : {"raise", "drop", "available"}, default="raise"
        "drop" leaves out each subject with a gap, a missing condition or a missing covariate.
        "available" uses each point that has all tested channels; gaps leave no "ridge".
    channel : name or number, optional
        Test this channel as if `X` had no other; all together by default.
    robust : bool, default=False
        Test Huber's centre of the curves instead of their mean, which has more power under
        outliers and heavy tails. `means_`, bands, effects, plots and text are then of that centre,
        and `equivalence` is refused. Skewed groups of unequal spread can differ in their centres
        though their means agree.

    Attributes
    ----------
    p_value_, p_values_, statistics_ : float, Series, Series
        The p-value of the chosen statistic; the p-values and values of all four.
    calibration_, pooled_variance_ : str, bool
        The calibration that was used, and whether the groups' variances were pooled for it.
    significant_intervals_ : DataFrame
        Where the curves differ.
    pointwise_statistic_, pointwise_p_values_, pointwise_effect_size_ : ndarray
        The same at each of `grid_points_`, with `pointwise_threshold_` and `constant_points_`.
    effect_size_ : float
        Partial omega squared, corrected for the number of channels.
    classes_, group_sizes_, means_, contrast_matrix_
        The groups, their sizes and mean curves, and the contrast among them.
    cautions_ : tuple of str
        What to know before quoting the p-values.

    Notes
    -----
    A fitted estimator holds a copy of the curves, from which `confidence_band` is computed.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> test = glht.BootstrapGLHT(n_resamples=999, random_state=0).fit(X, y)
    >>> test.p_value_
    0.001
    >>> test.significant_intervals_.columns.tolist()
    ['start', 'end', 'peak', 'n_points', 'p_value']
    >>> test.clusters().columns.tolist()
    ['start', 'end', 'peak', 'n_points', 'mass', 'p_value', 'direction']
    """

    _statistic_names = tuple(STATISTICS)
    _needs_one_curve_a_subject = False
    _may_advise_transformation = True
    _shares_resamples = True
    _default_plot = "differences"

    def __init__(
        self,
        contrast: Any = None,
        *,
        null_value: Any = None,
        statistic: str = "adaptive",
        alpha: float = 0.05,
        quadrature: str = "trapezoid",
        n_resamples: int = 9999,
        random_state: Any = None,
        n_jobs: int | None = None,
        progress: bool | str = "auto",
        calibration: str = "auto",
        missing: str = "raise",
        channel: Any = None,
        robust: bool = False,
    ) -> None:
        self.contrast = contrast
        self.null_value = null_value
        self.statistic = statistic
        self.alpha = alpha
        self.quadrature = quadrature
        self.n_resamples = n_resamples
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress
        self.calibration = calibration
        self.missing = missing
        self.channel = channel
        self.robust = robust

    def _check_parameters(self) -> None:
        super()._check_parameters()
        check_choice("calibration", self.calibration, CALIBRATIONS)
        if not isinstance(self.robust, bool | np.bool_):
            raise ValueError(f"robust must be True or False; got {self.robust!r}.")

    @property
    def _is_robust(self) -> bool:
        return bool(self.robust)

    def _check_sample(self, sample: Sample) -> None:
        scheme = SCHEMES.get(self.calibration)
        if scheme is not None and scheme.needs_complete_groups and not sample.is_complete_groups:
            raise ValueError(
                f"calibration={scheme.name!r} needs complete groups without covariates. Use "
                "calibration='auto', or missing='drop' and no covariates."
            )
        statistic = STATISTICS[self.statistic]
        if statistic.needs_whole_curves and sample.has_gaps:
            raise ValueError(
                f"statistic={statistic.name!r} needs curves without gaps. Use "
                "statistic='adaptive', or missing='drop'."
            )

    def _check_takes_formula(self) -> None:
        """Accept: the bootstrap serves any linear model."""

    def _locations_of(self, outcomes: Sequence[Outcome], *, joint: bool) -> Locations:
        return Locations(self, outcomes, joint)

    def _adjustment_cautions(self, outcomes: Sequence[Outcome]) -> list[Caution]:
        return few_pattern_cautions(outcomes)

    def _test(self, hypotheses: Sequence[Hypothesis], *, joint: bool) -> list[Bootstrap]:
        return run_bootstrap(self, hypotheses, self.calibration, joint=joint)

    def _describe(self, outcome: Outcome) -> Findings:
        return describe_bootstrap(outcome)

    def summary(self, *, clusters: bool | float | str = "auto") -> Summary:
        """Summarise the test, with the direction and size of the difference in each interval.

        Parameters
        ----------
        clusters : bool, float or "auto", default="auto"
            Whether to add the bootstrap's significant clusters; a number is their threshold.
            "auto" looks for them where a hypothesis is rejected but has no interval.

        Returns
        -------
        Summary
            Prints as a table, renders in a notebook, and converts to a DataFrame, LaTeX or
            paragraphs for a paper.
        """
        outcome = self._fitted
        (located,) = self._locations.locate([self.p_value_ <= outcome.alpha], clusters)
        return summarize(outcome, self._describe(outcome), self._settings, located)

    @property
    def _locations(self) -> Locations:
        return self._locations_of(self._members, joint=False)

    def _plot_differences(self, **options: Any) -> Any:
        return self._locations.plot_differences(**options)

    def _plot_pointwise(self, **options: Any) -> Any:
        return self._locations.plot_pointwise(**options)

    def _plot_clusters(self, **options: Any) -> Any:
        return self._locations.plot_clusters(**options)

    def confidence_band(self, level: float | None = None) -> ConfidenceBand:
        """Return a band for each row of the contrast and each channel.

        The band is for ``C M(t)``, whatever the null value, and holds over all rows, grid points
        and channels at once. It uses the same resamples as the test, but another statistic, so a
        marginal point can be significant by one and not by the other. Under skew the band is not
        symmetric. A level that the resamples cannot give makes it infinite, with a warning.
        So does `robust` with fewer than 16 subjects, or fewer than 20 of a single group.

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
            of the leading row and channel. Surfaces have start_0, end_0, peak_0 and so on.
        """
        return self._locations.clusters(threshold)[0]

    def effects(
        self,
        where: str = "intervals",
        *,
        threshold: float | None = None,
        level: float | None = None,
    ) -> pd.DataFrame:
        """Return the direction and size of the difference in each interval or cluster.

        Parameters
        ----------
        where : {"intervals", "clusters"}, default="intervals"
            The rows of `significant_intervals_`, or all those of `clusters`.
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

    def equivalence(self, margin: Any) -> Equivalence:
        """Test that the contrast is within a margin of its null value, everywhere.

        Parameters
        ----------
        margin : float, array-like, dict or FData
            The largest difference that does not matter, in the data's units: a number, one a
            channel, or a curve. Choose it before seeing the data.

        Returns
        -------
        Equivalence
            With `p_value`, `summary` and `plot`. A small p-value shows equivalence.
        """
        return run_equivalence(self, margin)
