"""What is true of a study, from its raw input by plain least squares."""

import itertools
from functools import cached_property

import numpy as np
import pandas as pd


class Truth:
    """A study as a test of some channels sees it; by default, those that its options choose."""

    def __init__(self, study, channel=None):
        self.study = study
        channel = study.options.get("channel", channel)
        self.tested = list(range(len(study.channels))) if channel is None else [channel]
        self.channels = [study.channels[channel] for channel in self.tested]
        self.is_nan = np.isnan(study.values[:, :, self.tested])
        self.has_gap = self.is_nan.any(axis=(1, 2))

        subjects = study.table["subject"]
        self.kept = np.ones(len(subjects), dtype=bool)
        if study.options.get("missing") == "drop":
            self.kept = ~subjects.isin(subjects[self.has_gap]).to_numpy()
        self.table = study.table[self.kept]
        self.n_subjects = self.table["subject"].nunique()
        self.levels = {name: sorted(set(self.table[name])) for name in ("Diet", "Sex", "Site")}
        self.average_age = self.table.groupby("subject")["Age"].mean().mean()

    @property
    def hole(self):
        """The positions on either side of the long step, if there is one."""
        positions = self.study.positions
        steps = np.diff(positions)
        return positions[steps.argmax() :][:2] if len(set(steps)) > 1 else None

    def size(self, **levels):
        """Count the subjects who have these levels."""
        has_them = (self.table[list(levels)] == pd.Series(levels)).all(axis=1)
        return self.table["subject"][has_them].nunique()

    def place(self, position):
        """Return the number of the grid point that some text gives."""
        (place,) = np.flatnonzero(self.study.positions == float(position))
        return place

    def factor_of(self, level):
        (factor,) = (name for name, levels in self.levels.items() if level in levels)
        return factor

    def columns(self, row):
        """Return a row of the design matrix, in a coding of its own."""
        study = self.study

        def indicators(*factors):
            cells = itertools.product(*(self.levels[factor] for factor in factors))
            return [float(cell == tuple(row[factor] for factor in factors)) for cell in cells]

        age = row["Age"]
        if study.kind != "regression":
            sites = indicators("Site") if "Site" in study.covariates else []
            return indicators(*study.factors) + sites + [age] * ("Age" in study.covariates)
        return {
            "Diet + Age": [*indicators("Diet"), age],
            "Diet * Age": indicators("Diet") + [age * each for each in indicators("Diet")],
            "Diet * Sex": indicators("Diet", "Sex"),
            "Age + I(Age ** 2)": [1, age, age**2],
            "0 + Age": [age],
            "Sex + Site": indicators("Sex") + indicators("Site"),
        }[study.family["formula"]]

    def coefficients(self, channel):
        """Fit at each point the subjects' averages of the trials that have all channels."""
        cache = vars(self).setdefault("fits", {})
        if channel not in cache:
            values = self.study.values[:, :, self.study.channels.index(channel)]
            values = pd.DataFrame(np.where(self.is_nan.any(axis=2), np.nan, values)[self.kept])
            units = self.table.groupby(["subject", "Diet"]).ngroup().to_numpy()
            rows = self.table.groupby(units).first().to_dict("records")
            design = np.array([self.columns(row) for row in rows])
            fits = []
            for averages in values.groupby(units).mean().to_numpy().T:
                seen = ~np.isnan(averages)
                fits.append(np.linalg.lstsq(design[seen], averages[seen])[0])
            cache[channel] = np.array(fits).T
        return cache[channel]

    def mean(self, channel, **fixed):
        """Return the fitted curve, averaged over the levels of what is not fixed."""
        cells = itertools.product(*self.levels.values())
        rows = [dict(zip(self.levels, cell, strict=True), Age=self.average_age) for cell in cells]
        weights = np.mean([self.columns(row | fixed) for row in rows], axis=0)
        return weights @ self.coefficients(channel)

    def mean_of(self, channel, *levels, **fixed):
        return self.mean(channel, **{self.factor_of(level): level for level in levels}, **fixed)

    def difference(self, channel, first, second, *levels):
        return self.mean_of(channel, first, *levels) - self.mean_of(channel, second, *levels)

    def slope(self, channel, *levels):
        """Return the slope on age, which must be the same at all ages."""
        low, middle, high = (self.mean_of(channel, *levels, Age=age) for age in (20, 45, 70))
        assert np.allclose(middle - low, high - middle, atol=1e-6 * np.abs(middle).max())
        return (high - low) / 50

    def spread(self, channel, factor):
        """Return how far apart the highest and lowest level of a factor are."""
        return np.ptp([self.mean_of(channel, level) for level in self.levels[factor]], axis=0)


class HuberTruth(Truth):
    """The same with the fit's own Huber centres, which other tests hold to a literal fit."""

    def __init__(self, study, fitted, channel=None):
        super().__init__(study, channel)
        self.fitted = fitted

    def coefficients(self, channel):
        """Put the fit's estimates into the coding of `columns`."""
        cache = vars(self).setdefault("fits", {})
        if channel not in cache:
            rows = self.table.to_dict("records")
            design = np.array([self.columns(row) for row in rows])
            cache[channel] = np.linalg.lstsq(design, self._fitted_curves(channel))[0]
        return cache[channel]

    def _fitted_curves(self, channel):
        """Return the estimate for each curve, but for anything that no sentence compares."""
        study = self.study
        number = study.channels.index(channel)
        if study.kind == "paired":  # each diet less the last, within subjects
            differences = self._paired_differences[:, :, self.channels.index(channel)]
            centres = np.vstack([differences, np.zeros(len(study.positions))])
        else:
            centres = self.fitted.means_.data_matrix[:, :, number]
        cells = np.zeros(len(self.table), dtype=int)
        if study.factors:
            cells = self.table.groupby(study.factors).ngroup().to_numpy()
        if study.kind != "regression" or not study.covariates:
            return centres[cells]
        return self._with_slopes(centres[cells], number)

    @cached_property
    def _paired_differences(self):
        return self.fitted.confidence_band().estimate.data_matrix

    def _with_slopes(self, curves, number):
        coefficients = self.fitted.coef_
        slopes = dict(
            zip(coefficients.sample_names, coefficients.data_matrix[:, :, number], strict=True)
        )
        ages = self.table["Age"].to_numpy()[:, np.newaxis]
        if self.study.family["formula"] == "0 + Age":
            return ages * slopes["Age"]
        curves = curves + (ages - self.average_age) * slopes["Age"]
        if "I(Age ** 2)" in slopes:
            curves += ages**2 * slopes["I(Age ** 2)"]
        by_diet = [slope for name, slope in slopes.items() if name.endswith(":Age")]
        if by_diet:  # each diet's slope less the first's
            offsets = np.vstack([np.zeros(curves.shape[1]), *by_diet])
            offsets -= offsets.mean(axis=0)
            curves += (ages - self.average_age) * offsets[self.table.groupby("Diet").ngroup()]
        return curves
