"""Figures of fitted tests, drawn with matplotlib.

Each function takes ``ax``: one Axes for each panel, or one whose space is divided among them. By
default it makes a figure. It returns the Axes, or an array of them if there are several panels.
``estimator.plot(kind)`` draws the same figures. Labels are shown as typed, never as mathematics.
Shading runs from the first point of an interval to its last, and curves break at holes in the grid.
What lies outside a tested `region` is hatched. With `by_channel`, more than six channels are drawn
as one image, channels by time; ``channels`` chooses a few to see as curves.
"""

from typing import Any

from ._estimators.base import CurveEstimator
from ._estimators.normative import NormativeBand
from ._reporting.plots.power import plot_power_curve

__all__ = [
    "plot_clusters",
    "plot_differences",
    "plot_means",
    "plot_overview",
    "plot_pointwise",
    "plot_post_hoc",
    "plot_power_curve",
    "plot_windows",
]


def plot_overview(
    estimator: Any,
    *,
    where: str | None = None,
    rows: Any = None,
    channels: Any = None,
    level: float | None = None,
    threshold: float | None = None,
    spread: Any = "auto",
    ax: Any = None,
) -> Any:
    """Plot the one figure for a paper: the means, and each effect with its p-value.

    Each term or comparison shows its rows, with the bootstrap's simultaneous band and significant
    stretches. Other tests do not say where, and show the estimates alone. Up to six channels get
    a column each. More channels, and surfaces, give images with the stretches outlined, in which
    a term of several rows shows the largest of them in absolute value. The means of many channels
    are those of the channel with the largest standardised effect.

    Parameters
    ----------
    estimator : estimator
        Any fitted estimator of this package. A `NormativeBand` shows its band, and takes only
        `channels` and `ax`.
    where : {"intervals", "windows", "clusters"}, optional
        The stretches to mark. By default they are those of the summary: windows for
        ``statistic="windows"``, else clusters with an `adjacency`, else intervals. A rejected
        hypothesis that has none shows its clusters, or its intervals in place of clusters.
    rows : name, number or list of them, optional
        The terms or comparisons to show. By default the 15 with the smallest p-values, or 8 if
        each takes a row of panels; the figure says so if that leaves any out.
    channels : name, number or list of them, optional
        The channels to show; all by default. The p-values stay those of all that were tested.
    level : float, optional
        The confidence level of the band; 1 - alpha by default.
    threshold : float, optional
        The pointwise level that forms the clusters; 0.05 by default.
    spread : {"auto", "sd", "se"} or None, default="auto"
        As in `plot_means`. "auto" is "sd" for up to four groups, and otherwise None.
    ax : matplotlib Axes or array of Axes, optional
        Where to draw.

    Returns
    -------
    array of matplotlib Axes
        The panels of the means, and then those of each term or comparison in turn.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> test = glht.BootstrapGLHT(n_resamples=999, random_state=0).fit(X, y)
    >>> [panel.get_title() for panel in plot_overview(test)]
    ['means', 'Arabica = Robusta: p = 0.001']
    """
    of_tests = {"where": where, "rows": rows, "level": level, "threshold": threshold}
    if not isinstance(estimator, NormativeBand):
        return _plot(estimator, "overview", channels=channels, spread=spread, ax=ax, **of_tests)
    if spread != "auto" or any(value is not None for value in of_tests.values()):
        raise ValueError("The overview of a NormativeBand takes only channels and ax.")
    return estimator.plot(channels=channels, ax=ax)


def plot_means(estimator: Any, *, channels: Any = None, spread: Any = "sd", ax: Any = None) -> Any:
    """Plot the groups' mean curves and their spread, with one panel a channel.

    With covariates these are the adjusted means, and the title says so.

    Parameters
    ----------
    estimator : estimator
        Any fitted estimator of this package.
    channels : name, number or list of them, optional
        The channels to show; all by default.
    spread : {"sd", "se"} or None, default="sd"
        Shade one standard deviation of the subjects' curves, or one standard error, on either
        side of each mean. Neither is a test. Images show no spread.
    ax : matplotlib Axes or array of Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes or array of Axes

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> plot_means(glht.FunctionalGLHT().fit(X, y)).get_ylabel()
    'absorbance'
    """
    return _plot(estimator, "means", channels=channels, spread=spread, ax=ax)


def plot_differences(
    estimator: Any,
    *,
    rows: Any = None,
    channels: Any = None,
    level: float | None = None,
    ax: Any = None,
) -> Any:
    """Plot contrasts of the means with their simultaneous bands and significant intervals.

    The shading is the test's, which takes the rows of a hypothesis together, and its channels too
    unless it is `by_channel`. The band shows which channel and row differ.

    Parameters
    ----------
    estimator : estimator
        A fitted `BootstrapGLHT`, a `PostHocGLHT` that used one, or a `RegressionGLHT`, whose
        rows are its coefficients.
    rows, channels : name, number or list of them, optional
        The rows of the contrast, or the comparisons, and the channels to show; all by default.
    level : float, optional
        The confidence level of the band; 1 - alpha by default.
    ax : matplotlib Axes or array of Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes or array of Axes

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> plot_differences(glht.BootstrapGLHT(n_resamples=999).fit(X, y)).get_title()
    'Arabica - Robusta'
    """
    return _plot(estimator, "differences", rows=rows, channels=channels, level=level, ax=ax)


def plot_windows(
    estimator: Any,
    *,
    rows: Any = None,
    channels: Any = None,
    level: float | None = None,
    ax: Any = None,
) -> Any:
    """Plot contrasts of the means with their simultaneous bands and significant windows.

    A window says that there is an effect somewhere in it. It rests on an average, so it can be
    significant where the band holds the null value at every point.

    Parameters
    ----------
    estimator : estimator
        A fitted `BootstrapGLHT`, or a family that used one, on curves.
    rows, channels : name, number or list of them, optional
        The rows, as the panels' titles name them, and the channels to show; all by default.
    level : float, optional
        The confidence level of the band; 1 - alpha by default.
    ax : matplotlib Axes or array of Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes or array of Axes

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> plot_windows(glht.BootstrapGLHT(n_resamples=999).fit(X, y)).get_title()
    'Arabica - Robusta'
    """
    return _plot(estimator, "windows", rows=rows, channels=channels, level=level, ax=ax)


def plot_pointwise(
    estimator: Any, *, rows: Any = None, channels: Any = None, ax: Any = None
) -> Any:
    """Plot the pointwise statistic with the threshold that holds the error rate over the grid.

    Parameters
    ----------
    estimator : estimator
        A fitted `BootstrapGLHT`, or a `FactorialGLHT` or `PostHocGLHT` that used one.
    rows : name, number or list of them, optional
        The terms or comparisons to show; all by default.
    channels : name, number or list of them, optional
        With `by_channel`, the channels to show; all by default.
    ax : matplotlib Axes or array of Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes or array of Axes

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> plot_pointwise(glht.BootstrapGLHT(n_resamples=999).fit(X, y)).get_title()
    'Arabica = Robusta'
    """
    return _plot(estimator, "pointwise", rows=rows, channels=channels, ax=ax)


def plot_clusters(
    estimator: Any,
    *,
    threshold: float | None = None,
    rows: Any = None,
    channels: Any = None,
    ax: Any = None,
) -> Any:
    """Plot the pointwise statistic with its clusters, and the p-values of the significant ones.

    With one row, and one channel or `by_channel`, the statistic has the sign of the difference, and
    significant clusters of either sign have a colour of their own.

    Parameters
    ----------
    estimator : estimator
        A fitted `BootstrapGLHT`, or a family that used one.
    threshold : float, optional
        The pointwise level that forms the clusters; 0.05 by default.
    rows : name, number or list of them, optional
        The terms or comparisons to show; all by default.
    channels : name, number or list of them, optional
        With `by_channel`, the channels to show; all by default.
    ax : matplotlib Axes or array of Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes or array of Axes

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> plot_clusters(glht.BootstrapGLHT(n_resamples=999).fit(X, y)).get_title()
    'Arabica = Robusta'
    """
    return _plot(estimator, "clusters", threshold=threshold, rows=rows, channels=channels, ax=ax)


def plot_post_hoc(estimator: Any, *, ax: Any = None) -> Any:
    """Plot adjusted p-values as a matrix: level by level for pairs, else comparison by variable.

    Parameters
    ----------
    estimator : PostHocGLHT
        Fitted.
    ax : matplotlib Axes or array of Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib Axes or array of Axes

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.make_curves(delta=2, random_state=0, return_X_y=True)
    >>> plot_post_hoc(glht.PostHocGLHT().fit(X, y)).get_title()
    'adjusted p-values'
    """
    return _plot(estimator, "matrix", ax=ax)


def _plot(estimator: Any, kind: str, **options: Any) -> Any:
    """Have the estimator draw the figure, after checking that it is one of this package's."""
    if not isinstance(estimator, CurveEstimator):
        raise TypeError(
            f"estimator must be a fitted test of this package, not {type(estimator).__name__}. "
            "For a Pipeline, pass its last step, pipeline[-1]."
        )
    return estimator.plot(kind, **options)
