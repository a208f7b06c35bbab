"""What a reader of tables did to the curves, in words.

The curves may have been selected or changed since, so every count is of the curves as read.
"""

from skfda_glht._phrases import count
from skfda_glht._sample.layout import Layout
from skfda_glht._tables.preparation import Preparation

from .histories import history_clauses, history_sentences
from .paragraphs import paragraph


def is_known_complete(layout: Layout) -> bool:
    """Tell whether nothing in the reading of the curves speaks against "no values were missing"."""
    preparation = layout.preparation
    return preparation is None or not (preparation.n_incomplete or preparation.uneven)


def preparation_facts(layout: Layout) -> dict[str, str]:
    """Return a summary's line on what was rescaled, interpolated or filled in, and transformed."""
    clauses = [*_gridding_clauses(layout.preparation), *_gap_clauses(layout)]
    clauses += history_clauses(layout.grid)
    return {"Prepared": "; ".join(clauses)} if clauses else {}


def preparation_sentences(layout: Layout) -> str:
    """Say the same for a paper."""
    sentences = [f"The curves were {clause}." for clause in _gridding_clauses(layout.preparation)]
    sentences += [f"{clause[0].upper()}{clause[1:]}." for clause in _gap_clauses(layout)]
    return paragraph(*sentences, history_sentences(layout.grid))


def _gridding_clauses(preparation: Preparation | None) -> list[str]:
    """Say how the curves got onto their grid, in one clause or none."""
    if preparation is None:
        return []
    steps = []
    if preparation.rescaled:
        steps.append("rescaled to 0 to 100% of their own length")
    if preparation.interpolated:
        steps.append("interpolated linearly onto a common grid")
    return [" and ".join(steps)] if steps else []


def _gap_clauses(layout: Layout) -> list[str]:
    """Say what became of missing values before the test could see them."""
    preparation = layout.preparation
    if preparation is None:
        return []

    def of_those_read(n_curves: int) -> str:
        return f"{n_curves:,} of the {count(preparation.n_curves, 'curve')} read"

    clauses = []
    if preparation.n_trimmed:
        clauses.append(
            f"before rescaling, empty ends were cut from {of_those_read(preparation.n_trimmed)}"
        )
    if preparation.n_filled:
        unit = "" if preparation.axis_name is None else f" in {preparation.axis_name}"
        clauses.append(
            f"in {of_those_read(preparation.n_filled_curves)}, linear interpolation filled gaps "
            f"that spanned up to {preparation.longest_filled:.4g}{unit} "
            f"({count(preparation.n_filled, 'value')} in all)"
        )
    reached_the_test = any(layout.usages) or layout.any_channel_has_gaps
    if preparation.n_gapped and not reached_the_test:
        clauses.append(
            f"gaps remained in {of_those_read(preparation.n_gapped)}, and were removed or filled "
            "before the test"
        )
    return clauses
