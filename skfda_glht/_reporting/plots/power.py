"""Power against sample size."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .canvas import line_style, make_canvas


def plot_power_curve(
    curve: pd.DataFrame | Mapping[str, pd.DataFrame], *, target: float | None = 0.8, ax: Any = None
) -> Any:
    """Plot simulated power against the number of subjects, with two standard errors.

    Parameters
    ----------
    curve : DataFrame, or dict of DataFrames
        From `simulation.power_curve`. A dict gives one named line each.
    target : float or None, default=0.8
        A power to mark.
    ax : matplotlib Axes, optional
        Where to draw; a new figure by default.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import skfda_glht as glht
    >>> curve = glht.simulation.power_curve(glht.datasets.make_curves, 0.3, [6, 12], n_runs=20)
    >>> plot_power_curve(curve).get_ylabel()
    'power'
    """
    curves = curve if isinstance(curve, Mapping) else {"": curve}
    needed = {"n_per_group", "power", "standard_error"}
    if not all(needed <= set(getattr(table, "columns", ())) for table in curves.values()):
        raise TypeError("curve must be a table from simulation.power_curve, or a dict of them.")
    canvas = make_canvas(ax, 1, size=(5.5, 3.2))
    (panel,), handles = canvas.panels, []
    if target is not None:
        panel.axhline(target, color="0.45", linestyle=":", linewidth=1)
    for number, table in enumerate(curves.values()):
        n, power, error = table.sort_values("n_per_group")[sorted(needed)].to_numpy().T
        style = line_style(number)
        limits = (power - 2 * error).clip(min=0), (power + 2 * error).clip(max=1)
        panel.fill_between(n, *limits, color=style["color"], alpha=0.2, linewidth=0)
        handles += panel.plot(n, power, marker="o", markersize=4, **style)
    panel.set(xlabel="subjects a group", ylabel="power", ylim=(0, 1.03))
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    if isinstance(curve, Mapping):
        canvas.legend(handles, [str(name) for name in curves])
    return panel
