"""The sample and the hypothesis in words."""

from collections.abc import Sequence

import numpy as np

from skfda_glht._hypotheses.contrasts.standard_rows import against_last, describe_row
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._phrases import count, list_with_last
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.design.factors import Design
from skfda_glht._sample.layout import Layout

from .missing_and_covariates import adjustment_facts, usage_facts
from .numbers import finest_step, format_position


def axis_names(grid: Grid) -> list[str]:
    """Return a name for each axis of the grid."""
    plain = ["t", "s"] if len(grid.shape) < 3 else [f"axis {i}" for i in range(len(grid.shape))]
    return [str(name or plain[i]) for i, name in enumerate(grid.axis_names)]


def hypothesis_text(statement: Statement, layout: Layout, names: Sequence[str] = ()) -> str:
    """State the null hypothesis in the user's labels, or in other `names` for them."""
    weights, null_value = statement.contrast.weights, statement.null_value
    names = ["mean"] if layout.names == ["all"] else names or layout.names
    if null_value is None and np.array_equal(weights, against_last(len(names))):
        return list_with_last(names, " = ")
    if null_value is None:
        null_value = np.zeros((1, 1, 1))
    null_value = np.broadcast_to(null_value, (len(weights), *null_value.shape[1:]))
    equations = []
    for row, right in zip(weights, null_value, strict=True):
        if not right.any() and row.min() < 0 < row.max():
            sides = describe_row(row.clip(min=0), names), describe_row((-row).clip(min=0), names)
        else:
            value = f"{right.flat[0]:g}" if np.ptp(right) == 0 else "the given null value"
            sides = describe_row(row, names), value
        equations.append(" = ".join(sides))
    return list_with_last(equations, "; ", most=8)


def sample_facts(layout: Layout) -> dict[str, str]:
    """Describe the groups, the design that was found and the curves."""
    design = layout.design
    sizes = [f"{name} (n = {n})" for name, n in zip(design.names, design.sizes, strict=True)]
    facts = {
        "Cells" if any(factor.within for factor in design.factors) else "Groups": list_with_last(
            sizes
        )
    }
    if layout.formula is not None:
        facts = {"Formula": layout.formula, **(facts if len(sizes) > 1 else {})}
    if len(design.factors) > 1 or design.n_subjects != design.n_curves or layout.formula:
        facts["Design"] = _design_text(design)
    facts["Curves"] = curves_text(layout.grid)
    return facts | adjustment_facts(layout) | usage_facts(layout)


def contrast_cautions(statement: Statement, layout: Layout) -> list[str]:
    """Point out weights that look like rounded fractions."""
    weights = statement.contrast.weights
    totals = weights.sum(axis=1)
    share = np.abs(totals) / np.maximum(np.abs(weights).sum(axis=1), 1e-300)
    return [
        f"The weights of {statement.contrast.row_names(layout.names)[row]} sum to "
        f"{totals[row]:.2g}, not to 0, so a level that all groups share counts as an effect. If "
        "they are rounded fractions, give them exactly."
        for row in np.flatnonzero((share > 1e-12) & (share < 0.01))[:1]
    ]


def _design_text(design: Design) -> str:
    parts = []
    for kind, within in (("between", False), ("within", True)):
        factors = [
            f"{'y' if factor.name is None else factor.name} ({count(len(factor.levels), 'level')})"
            for factor in design.factors
            if factor.within == within and len(factor.levels) > 1
        ]
        if factors:
            parts.append(f"{kind} subjects: {', '.join(factors)}")
    parts.append(count(design.n_subjects, "subject"))
    fewest, most = design.trials
    if most > 1:
        trials = most if fewest == most else f"{fewest} to {most}"
        parts.append(f"{design.n_curves:,} curves, {trials} trials averaged per subject and cell")
    elif design.subject_count or design.n_curves > design.sizes.sum():
        parts.append(count(design.n_curves, "curve"))
    return "; ".join(parts)


def curves_text(grid: Grid) -> str:
    channels = count(len(grid.channel_names), "channel")
    if any(name is not None for name in grid.channel_names):
        channels += f" ({list_with_last(grid.channels, most=12)})"
    ranges = " and ".join(
        f"{name} from "
        + " to ".join(format_position(end, finest_step(axis)) for end in axis[[0, -1]])
        for name, axis in zip(axis_names(grid), grid.points, strict=True)
    )
    return f"{channels} at {' x '.join(map(str, grid.shape))} points, {ranges}"
