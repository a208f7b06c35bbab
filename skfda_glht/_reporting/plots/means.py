"""The plot of the groups' means, with their spread."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome

from .canvas import AS_TYPED, line_style, make_canvas
from .curves import _choose, _finish, _is_surface, _marker, _surface

_SPREADS = {"sd": "standard deviation", "se": "standard error"}


def plot_means(outcomes: Sequence[Outcome], channels: Any, spread: Any, ax: Any) -> Any:
    """Draw each group's mean, with one panel a channel."""
    layout = outcomes[0].layout
    grid, design = layout.grid, layout.design
    spread = "sd" if spread is True else None if spread is False else spread
    if spread is not None:
        check_choice("spread, unless it is None,", spread, _SPREADS)
    chosen = _choose(channels, grid.channels, "channels")
    labels = [f"{name} (n = {n})" for name, n in zip(design.names, design.sizes, strict=True)]
    if _is_surface(grid):
        pairs = list(itertools.product(chosen, range(len(labels))))
        canvas = make_canvas(ax, len(pairs))
        for panel, (channel, group) in zip(canvas.panels, pairs, strict=True):
            values = layout.means[:, :, channel]
            limits = {"vmin": np.nanmin(values), "vmax": np.nanmax(values)}
            title = f"{labels[group]}: {grid.channels[channel]}"
            _surface(panel, grid, values[group], title, **limits)
        return canvas.result

    variances = None if spread is None else _variances(outcomes)
    if variances is not None and spread == "se":
        if layout.adjustment is not None or (layout.usage and layout.usage.n_gapped):
            raise ValueError(
                "spread='se' needs curves without gaps, and no covariates. Use spread='sd', or "
                "confidence_band() for the error of a contrast."
            )
        variances = variances / design.sizes.reshape(-1, 1, 1)
    canvas, t = make_canvas(ax, len(chosen)), grid.points[0]
    shade: dict[str, Any] = {"alpha": min(0.2, 0.6 / len(labels)), "linewidth": 0}
    for panel, channel in zip(canvas.panels, chosen, strict=True):
        for group, mean in enumerate(layout.means[:, :, channel]):
            style = line_style(group)
            panel.plot(t, mean, **style, **_marker(grid))
            if variances is not None:
                half = np.sqrt(variances[group, :, channel].clip(min=0))
                panel.fill_between(t, mean - half, mean + half, facecolor=style["color"], **shade)
        panel.set_ylabel(grid.channels[channel], **AS_TYPED)
    handles: list[Any] = [Line2D([], [], **line_style(group)) for group in range(len(labels))]
    if variances is not None:
        handles.append(Patch(facecolor="0.4", alpha=0.25, linewidth=0))
        labels.append(f"\N{PLUS-MINUS SIGN}1 {_SPREADS[spread]}")
    return _finish(canvas, grid, handles, labels)


def _variances(outcomes: Sequence[Outcome]) -> Floats | None:
    """Return the cells' variances. An older pickle has none, but its bootstrap may hold curves."""
    layout, first = outcomes[0].layout, outcomes[0]
    if layout.variances is not None or not hasattr(first.result, "source"):
        return layout.variances
    curves = first.result.source.curves
    if layout.design.table.shape[1] > 1 or curves.means.shape != layout.means.shape:
        return None
    variances = np.empty_like(layout.means)
    for group, cell in enumerate(layout.design.table[:, 0]):
        residuals = curves.residuals(np.array([group]))
        variances[cell] = (residuals**2).sum(axis=0) / max(len(residuals) - 1, 1)
    return variances
