"""The sample in words: as lines of a summary, and as sentences of a methods paragraph."""

from collections.abc import Sequence

from skfda_glht._arguments.labels import label_text
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count, list_with_last, plural, were
from skfda_glht._sample.design.cells import factor_names
from skfda_glht._sample.design.factors import Design
from skfda_glht._sample.layout import Layout

from .covariates import covariate_facts, covariate_sentence
from .missing_data import missing_data_facts, missing_data_sentences
from .paragraphs import paragraph
from .positions import grid_text
from .preparation import preparation_facts, preparation_sentences
from .scope import scope_facts, scope_sentences

_MOST_CELLS = 24  # that a sentence names


def sample_facts(layout: Layout, outcomes: Sequence[Outcome]) -> dict[str, str]:
    """Return a summary's lines, by heading, on the groups, the design and the curves."""
    design = layout.design
    sizes = _cell_sizes(design)
    facts = {}
    if layout.formula is not None:
        facts["Formula"] = layout.formula
    if layout.formula is None or len(sizes) > 1:
        has_conditions = any(factor.within for factor in design.factors)
        heading = "Cells" if has_conditions else "Groups"
        facts[heading] = list_with_last(sizes)
    if len(design.factors) > 1 or design.n_subjects != design.n_curves or layout.formula:
        facts["Design"] = _design_text(design)
    facts["Curves" if layout.grid.size > 1 else "Data"] = grid_text(layout.grid)
    facts |= scope_facts(layout) | preparation_facts(layout) | covariate_facts(layout)
    return facts | missing_data_facts(layout, outcomes)


def sample_sentences(layout: Layout, outcomes: Sequence[Outcome]) -> str:
    """Describe the curves, the design, the covariates and the missing data for a paper."""
    design = layout.design
    noun = "curve" if len(layout.grid.shape) == 1 else "surface"
    if layout.grid.size == 1:
        noun = "observation"
    data = count(design.n_curves, noun)
    _, most_trials = design.trials
    on_subjects = ""
    if design.n_subjects == design.n_curves:
        on_subjects = f"Each {noun} was taken as an independent subject."
    else:
        data += f" from {count(design.n_subjects, 'subject')}"
        if most_trials > 1:
            on_subjects = "A subject's repeated trials under the same conditions were averaged."
    return paragraph(
        f"The data were {data}, with {grid_text(layout.grid)}.",
        preparation_sentences(layout),
        _cells_sentence(layout),
        _within_sentence(design),
        on_subjects,
        covariate_sentence(layout),
        missing_data_sentences(layout, outcomes),
        *scope_sentences(layout),
    )


def _cell_sizes(design: Design) -> list[str]:
    return [f"{name} (n = {size})" for name, size in zip(design.names, design.sizes, strict=True)]


def _design_text(design: Design) -> str:
    """List the factors between and within subjects, and count the subjects and their curves."""
    clauses = []
    for kind, is_within in (("between", False), ("within", True)):
        factors = []
        for factor in design.factors:
            if factor.within == is_within and len(factor.levels) > 1:
                name = "y" if factor.name is None else factor.name
                factors.append(f"{name} ({count(len(factor.levels), 'level')})")
        if factors:
            clauses.append(f"{kind} subjects: {', '.join(factors)}")
    clauses.append(count(design.n_subjects, "subject"))
    fewest, most = design.trials
    if most > 1:
        trials = most if fewest == most else f"{fewest} to {most}"
        clauses.append(f"{design.n_curves:,} curves, {trials} trials averaged per subject and cell")
    elif design.subject_count or design.n_curves > design.sizes.sum():
        clauses.append(count(design.n_curves, "curve"))
    return "; ".join(clauses)


def _cells_sentence(layout: Layout) -> str:
    """Name the groups or cells with their sizes, if there are several."""
    design = layout.design
    if len(design.classes) <= 1:
        return ""
    if layout.formula is not None and len(design.factors) > 1:
        return _factors_sentence(design)
    if len(design.factors) > 1:
        cells = "cells"
    else:
        cells = "conditions" if design.factors[0].within else "groups"
    crossed = " by ".join(str(factor.name) for factor in design.factors if factor.name is not None)
    if crossed:
        cells += f" of {crossed}"
    return f"The {cells} were {and_list(_cell_sizes(design), _MOST_CELLS)}."


def _factors_sentence(design: Design) -> str:
    """Name the levels of each factor of a formula, which need not fit their cells."""
    factors = [
        f"{name} ({and_list(list(map(label_text, factor.levels)), _MOST_CELLS)})"
        for name, factor in zip(factor_names(design), design.factors, strict=True)
    ]
    return f"The factors were {and_list(factors, _MOST_CELLS)}."


def _within_sentence(design: Design) -> str:
    """Name the factors that were measured within subjects, if there are any."""
    names = [factor.name for factor in design.factors if factor.within]
    if not names:
        return ""
    if names == [None]:
        what = "These were"
    else:
        what = f"The {plural('factor', len(names))} {and_list(list(map(str, names)))} {were(names)}"
    return f"{what} measured within subjects, and sphericity was not assumed."
