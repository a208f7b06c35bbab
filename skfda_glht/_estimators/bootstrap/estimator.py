"""The bootstrap as an estimator."""

from collections.abc import Sequence
from typing import Any

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._hypotheses.binding import Hypothesis
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.cautions.calibration import few_pattern_cautions
from skfda_glht._reporting.cautions.caution import Caution
from skfda_glht._reporting.results.equivalence import Equivalence
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.summaries.bootstrap import describe_bootstrap
from skfda_glht._reporting.summaries.findings import Findings
from skfda_glht._reporting.summaries.single import summarize
from skfda_glht._sample.curves.scope import Scope
from skfda_glht._sample.layout import Layout
from skfda_glht._sample.sample import Sample
from skfda_glht._statistics.resampling.calibration.choice import CALIBRATIONS
from skfda_glht._statistics.resampling.calibration.schemes import SCHEMES
from skfda_glht._statistics.resampling.result import Bootstrap
from skfda_glht._statistics.resampling.statistics.named import RIDGE, STATISTICS, WINDOWS
from skfda_glht._storage.stored import published

from .equivalence import run_equivalence
from .fitting import run_bootstrap
from .for_summary import locate
from .locations import Locations
from .plots import PlotMethods, plot_bands
from .refusals import (
    check_designs_fit,
    check_flag,
    check_has_direction,
    check_has_ridge,
    check_has_windows,
)
from .where import WhereMethods

_ALTERNATIVES = {"two-sided": 0, "greater": 1, "less": -1}


@published()
class BootstrapGLHT(WhereMethods, PlotMethods):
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
    statistic : {"adaptive", "integral", "maximum", "ridge", "windows"}, default="adaptive"
        The statistic behind `p_value_` and the summary's decision. "integral" finds broad shifts,
        "maximum" local differences and "ridge" differences of shape; "adaptive" combines them.
        "windows" rejects just where `windows` has a row, and the summary then lists those.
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
    alternative : {"two-sided", "greater", "less"}, default="two-sided"
        For a contrast of one row: whether its left side exceeds, or is below, its right side
        somewhere. It needs one channel or `by_channel`, and leaves no "ridge".
    by_channel : bool, default=False
        Make each pair of a point and a channel a place of its own, as for EEG. The channels may
        then be collinear and outnumber the subjects, and pointwise results have the shape
        (points, channels).
    adjacency : matrix, dense or sparse, or dict, optional
        Which channels are neighbours in clusters and TFCE: a matrix of 0 and 1, as from MNE's
        ``find_ch_adjacency``, or each channel's neighbours by name. It implies `by_channel`.
    region : (start, end), list of such pairs or boolean mask, optional
        Test only these grid points, chosen before seeing the data. Pairs are in the grid's units,
        ends included. Pointwise results keep their shape, with p-values of 1 elsewhere.
    periodic : bool, default=False
        Make the last point a neighbour of the first. A stretch that wraps has start > end.

    Attributes
    ----------
    p_value_, p_values_, statistics_ : float, Series, Series
        The p-value of the chosen statistic; the p-values and values of all that were evaluated.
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

    _statistic_names = tuple(name for name, each in STATISTICS.items() if not each.is_on_request)
    _statistics_on_request = tuple(name for name, each in STATISTICS.items() if each.is_on_request)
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
        alternative: str = "two-sided",
        by_channel: bool = False,
        adjacency: Any = None,
        region: Any = None,
        periodic: bool = False,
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
        self.alternative = alternative
        self.by_channel = by_channel
        self.adjacency = adjacency
        self.region = region
        self.periodic = periodic

    def _check_parameters(self) -> None:
        super()._check_parameters()
        check_choice("calibration", self.calibration, CALIBRATIONS)
        check_choice("alternative", self.alternative, _ALTERNATIVES)
        for name in ("robust", "by_channel", "periodic"):
            check_flag(name, getattr(self, name))
        if _ALTERNATIVES[self.alternative] and self.statistic == RIDGE.name:
            raise ValueError(
                "statistic='ridge' measures a difference of shape, which has no direction. Use "
                "another statistic, or alternative='two-sided'."
            )
        if self._scope.by_channel and self.channel is not None:
            raise ValueError(
                "channel= tests one channel as if X had no other, so by_channel and adjacency do "
                "not apply. Use one of the two."
            )

    @property
    def _scope(self) -> Scope:
        by_channel = bool(self.by_channel) or self.adjacency is not None
        return Scope(self.region, by_channel, self.adjacency, bool(self.periodic))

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
        if statistic == WINDOWS:
            check_has_windows(sample.layout.grid)
        if statistic.needs_whole_curves and sample.has_gaps:
            raise ValueError(
                f"statistic={statistic.name!r} needs curves without gaps. Use "
                "statistic='adaptive', or missing='drop'."
            )
        check_designs_fit(sample)

    def _check_takes_formula(self) -> None:
        """Accept: the bootstrap serves any linear model."""

    def _locations_of(self, outcomes: Sequence[Outcome], *, joint: bool) -> Locations:
        return Locations(self, outcomes, joint)

    def _adjustment_cautions(self, outcomes: Sequence[Outcome]) -> list[Caution]:
        return few_pattern_cautions(outcomes)

    def _test(
        self, hypotheses: Sequence[Hypothesis], layout: Layout, *, joint: bool
    ) -> list[Bootstrap]:
        alternative = _ALTERNATIVES[self.alternative]
        if alternative:
            check_has_direction(hypotheses, self.alternative, layout.grid.channel_noun)
        if self.statistic == RIDGE.name:
            check_has_ridge(hypotheses)
        return run_bootstrap(self, hypotheses, layout, self.calibration, alternative, joint=joint)

    def _describe(self, outcome: Outcome) -> Findings:
        return describe_bootstrap(outcome)

    def summary(
        self, *, clusters: bool | float | str = "auto", windows: bool | str = "auto"
    ) -> Summary:
        """Summarise the test, with the direction and size of the difference in each interval.

        Parameters
        ----------
        clusters : bool, float or "auto", default="auto"
            Whether to add the bootstrap's significant clusters; a number is their threshold.
            "auto" looks for them with an `adjacency`, or where a rejection has no interval.
        windows : bool or "auto", default="auto"
            Whether to give significant windows in place of intervals; "auto" does so for
            ``statistic="windows"``.

        Returns
        -------
        Summary
            Prints as a table, renders in a notebook, and converts to a DataFrame, LaTeX or
            paragraphs for a paper.
        """
        outcome = self._fitted
        (located,) = locate(self._locations, [self.p_value_ <= outcome.alpha], clusters, windows)
        return summarize(outcome, self._describe(outcome), self._settings, located)

    @property
    def _locations(self) -> Locations:
        return self._locations_of(self._members, joint=False)

    def _plot_differences(self, **options: Any) -> Any:
        return plot_bands(self._locations, **options)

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
