"""Random studies: raw curves and labels, with the options of a fit.

Every name is one of the plain `WORDS`, for which `Study.fit` can put others.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from skfda import FDataGrid

import skfda_glht as glht

LEVELS = {"Diet": ["Da", "Db", "Dc", "Dd"], "Sex": ["Sa", "Sb"], "Site": ["Ka", "Kb", "Kc"]}
CHANNELS = ["Ca", "Cb", "Cc"]
WORDS = [*LEVELS, *(level for levels in LEVELS.values() for level in levels), *CHANNELS]
WORDS += ["Age", "Axis"]
KINDS = ["groups", "paired", "one sample", "factorial", "post hoc", "regression"]
FORMULAS = ["Diet + Age", "Diet * Age", "Diet * Sex", "Age + I(Age ** 2)", "0 + Age", "Sex + Site"]


@dataclass
class Study:
    kind: str
    values: np.ndarray  # (curves, points, channels), by ascending position
    positions: np.ndarray
    table: pd.DataFrame  # one row a curve
    factors: list[str]
    covariates: list[str]  # or the numeric predictors of a formula
    has_subjects: bool
    is_bootstrap: bool
    options: dict  # of the test
    family: dict  # of a post hoc analysis or a regression
    descends: bool
    clusters: object

    @property
    def channels(self):
        return CHANNELS[: self.values.shape[2]]

    @property
    def is_robust(self):
        return self.options.get("robust", False)

    def fit(self, names=None):
        """Fit with `names` for the plain words."""
        name = (names or {word: word for word in WORDS}).__getitem__
        order = slice(None, None, -1 if self.descends else 1)
        X = FDataGrid(
            self.values[:, order],
            self.positions[order],
            domain_range=(self.positions[0], self.positions[-1] + 1),
            argument_names=[name("Axis")],
            coordinate_names=list(map(name, self.channels)),
        )
        columns = {name("Age"): self.table["Age"]}
        for factor in LEVELS:
            labels = pd.Categorical(self.table[factor])
            columns[name(factor)] = labels.rename_categories(name)
        y = pd.DataFrame(columns)
        arguments = {"subjects": self.table["subject"] if self.has_subjects else None}

        test = (glht.BootstrapGLHT if self.is_bootstrap else glht.FunctionalGLHT)(**self.options)
        if self.kind == "regression":
            formula = self.family["formula"]
            for word in ("Diet", "Sex", "Site", "Age") if names else ():
                formula = formula.replace(word, f"`{name(word)}`")
            return glht.RegressionGLHT(formula, test=test).fit(X, y, **arguments)
        if self.covariates:
            arguments["covariates"] = y[list(map(name, self.covariates))]
        if self.kind == "factorial":
            test = glht.FactorialGLHT(test=test)
        elif self.kind == "post hoc":
            test = glht.PostHocGLHT(test=test, **self.family)
        return test.fit(X, y[list(map(name, self.factors))] if self.factors else None, **arguments)

    def summary(self, fitted):
        return fitted.summary(clusters=self.clusters) if self.is_bootstrap else fitted.summary()


def draw_study(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    kind = pick(*KINDS)
    is_bootstrap = kind == "regression" or pick(True, True, False)
    options = {"alpha": pick(0.05, 0.05, 0.1, 0.025), "quadrature": pick("trapezoid", "uniform")}
    if is_bootstrap:
        options["n_resamples"] = pick(199, 299)
        options["random_state"] = int(rng.integers(1000))
        options["statistic"] = pick("adaptive", "adaptive", "integral", "maximum")
        options["calibration"] = pick("auto", "auto", "signs", "resampling")
    else:
        options["statistic"] = pick("pillai", "wilks", "lawley_hotelling")

    family = {}
    factors = {"one sample": [], "factorial": ["Diet", "Sex"]}.get(kind, ["Diet"])
    covariates = []
    if kind == "one sample":
        options["null_value"] = pick(0, 0.5, -2)
    elif kind == "regression":
        family["formula"] = pick(*FORMULAS)
        factors = [factor for factor in LEVELS if factor in family["formula"]]
        covariates = ["Age"] if "Age" in family["formula"] else []
    elif kind != "paired":
        covariates = pick([], [], ["Age"], ["Age", "Site"])
    if kind == "post hoc":
        family["family"] = pick("pairwise", "versus_control")
        family["correction"] = pick("auto", "holm", "none")
        family["per_variable"] = pick(False, False, True)

    n_trials = pick(1, 1, 2)
    table = _draw_table(rng, kind, n_levels=pick(2, 3, 3, 4), n_trials=n_trials)
    values = _draw_values(rng, table, factors, n_points=pick(1, 6, 9, 14), n_channels=pick(1, 2, 3))
    if kind in ("groups", "paired", "one sample") and pick(False, False, True):
        options["channel"] = int(rng.integers(values.shape[2]))
    if values.shape[1] > 1 and not family.get("per_variable"):
        can_keep_gaps = is_bootstrap and kind != "paired"
        options["missing"] = pick("raise", "drop", "available" if can_keep_gaps else "drop")
    if options.get("missing", "raise") != "raise":
        for curve in rng.choice(len(values), pick(0, 1, 2), replace=False):
            start = rng.integers(values.shape[1] - 2)
            values[curve, start : start + 2, pick(0, slice(None))] = np.nan
    steps = np.arange(values.shape[1], dtype=float)
    steps[5:] += pick(0, 0, 40) if len(steps) > 6 else 0  # a hole
    return Study(
        kind=kind,
        values=values,
        positions=pick(0, 400) + pick(1, 2.5, 10) * steps,
        table=table,
        factors=factors,
        covariates=covariates,
        has_subjects=kind == "paired" or n_trials > 1,
        is_bootstrap=is_bootstrap,
        options=options,
        family=family,
        descends=pick(False, True),
        clusters=pick("auto", "auto", True),
    )


def _draw_table(rng, kind, n_levels, n_trials):
    """Return unbalanced cells of diet by sex or, if paired, subjects who have every diet."""
    diets = LEVELS["Diet"][:n_levels]
    if kind == "paired":
        rows = [(subject, diet, "Sa") for subject in range(rng.integers(11, 20)) for diet in diets]
    else:
        cells = [(diet, sex) for diet in diets for sex in LEVELS["Sex"]]
        people = [cell for cell in cells for _ in range(rng.integers(6, 10))]
        rows = [(subject, *cell) for subject, cell in enumerate(people)]
    table = pd.DataFrame(rows, columns=["subject", "Diet", "Sex"])
    table["Age"] = rng.uniform(20, 70, len(table)).round()
    table["Site"] = rng.permutation(np.resize(LEVELS["Site"], len(table)))
    table = table.loc[table.index.repeat(n_trials)]
    return table.sample(frac=1, random_state=rng).reset_index(drop=True)


def _draw_values(rng, table, factors, n_points, n_channels):
    """Return noise with effects of either sign in random stretches, or with none."""
    shape = (len(table), n_points, n_channels)
    values = rng.normal(size=shape) if rng.random() < 0.8 else rng.lognormal(size=shape) - 1.6
    cells = table.groupby(factors).ngroup().to_numpy() if factors else np.zeros(len(table), int)
    size = rng.choice([0, 0.6, 2, 2])
    for _ in range(2):
        start = rng.integers(n_points)
        stretch = slice(start, start + rng.integers(1, 5))
        by_cell = rng.normal(size=(2, cells.max() + 1))[:, cells]
        effect = by_cell[0] + by_cell[1] * (table["Age"].to_numpy() - 45) / 40
        values[:, stretch, rng.integers(n_channels)] += size * effect[:, np.newaxis]
    return (values + rng.choice([0, 0, 50])) * rng.choice([1, 1, 1000, 0.01], n_channels)
