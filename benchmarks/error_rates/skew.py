"""The error rates, coverage and power of the default bootstrap on skewed curves."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, cells_from, run_cells, seed_of
from benchmarks.rates import ALPHA, covers, percentages, quick_bootstrap
from benchmarks.samples.noise import N_POINTS
from benchmarks.samples.skewed import DESIGNS, DISCRETE, REAL, SIMULATED, Skewed, errors
from benchmarks.samples.stress import bump
from benchmarks.tables import percent_by_test, show
from skfda_glht._reporting.summaries.single import possible_cautions

RUNS = 2000
KEYS = ("design", "kind", "channels")
CHANNELS = (1, 3, 6)
LARGE = [name for name, groups in DESIGNS.items() if min(group.size for group in groups) >= 15]
SMALL = [name for name in DESIGNS if name not in LARGE]
LOGNORMAL = ("lognormal 0.5", "lognormal 1")
SYMMETRIC_SETTINGS = [
    ("one of 15", "normal", 1),
    ("one of 25", "normal", 6),
    ("15 30", "normal", 1),
    ("15 15 15", "normal", 3),
    ("one of 15", "heavy", 3),
    ("15 30", "heavy", 1),
    ("one of 15", "real", 1),
    ("one of 15", "white heavy", 1),
]
POWER_KEYS = ("effect", "size", "noise")
POWER_SETTINGS = [
    ("narrow rise", 0.73, "rough"),
    ("narrow rise", 0.68, "smooth"),
    ("narrow fall", 0.6, "rough"),
    ("flat", 0.4, "smooth"),
]


def would_caution(test: glht.BootstrapGLHT) -> bool:
    """Tell whether a rejection in this sample would come with a caution."""
    return bool(possible_cautions(test._fitted, test._describe(test._fitted)))


def size(cell: Cell) -> pd.DataFrame:
    """Measure one null. For small groups, cautions are counted in every eighth run."""
    rng = np.random.default_rng(seed_of(cell))
    sampler = Skewed(**cell)
    warnings.filterwarnings("ignore", ".* band is infinite")
    runs = []
    for run in range(RUNS):
        X, y, subjects = sampler(rng)
        test = quick_bootstrap(rng, **sampler.hypothesis).fit(X, y, subjects=subjects)
        p_values = test.p_values_
        band = test.confidence_band()
        events = (p_values <= ALPHA).to_dict()
        for statistic in ("maximum", "adaptive"):
            events[f"{statistic} at 1%"] = p_values[statistic] <= 0.01
        events["resampled"] = test.calibration_ == "resampling"
        events["covered"] = covers(band)
        events["infinite band"] = np.isinf(band.upper.data_matrix - band.lower.data_matrix).any()
        if cell["design"] in SMALL:
            events["cautioned"] = would_caution(test) if run % 8 == 0 else runs[-1]["cautioned"]
        runs.append(events)
    return percentages(pd.DataFrame(runs))


def symmetric(cell: Cell) -> pd.DataFrame:
    """Measure how often symmetric errors keep the signs. That takes no resamples to speak of.

    Cautions are counted in every second run.
    """
    rng = np.random.default_rng(seed_of(cell))
    sampler = Skewed(**cell)
    runs = []
    for run in range(RUNS):
        X, y, _ = sampler(rng)
        test = glht.BootstrapGLHT(n_resamples=39, random_state=run, **sampler.hypothesis).fit(X, y)
        cautioned = would_caution(test) if run % 2 == 0 else runs[-1]["cautioned"]
        runs.append(
            {
                "signs": test.calibration_ == "signs" and not test.pooled_variance_,
                "cautioned": cautioned,
            }
        )
    return percentages(pd.DataFrame(runs))


def three_times(kind: str, n_channels: int, rng: np.random.Generator) -> tuple:
    """Draw 15 subjects at three times, with a skewed change at the last."""
    n_subjects = 15
    first = 0.3 * errors("normal", n_subjects, n_channels, rng)
    second = 0.3 * errors("normal", n_subjects, n_channels, rng)
    last = errors(kind, n_subjects, n_channels, rng)
    X = np.concatenate([curves[:, :47] for curves in (first, second, last)])
    times, subjects = np.divmod(np.arange(len(X)), n_subjects)
    return X, times, subjects


def familywise(cell: Cell) -> pd.DataFrame:
    """Measure all pairs of three groups, or of three times."""
    rng = np.random.default_rng(seed_of(cell))
    runs = []
    for _ in range(RUNS):
        if cell["design"] == "three times, 15":
            X, y, subjects = three_times(cell["kind"], cell["channels"], rng)
        else:
            X, y, subjects = Skewed(**cell)(rng)
        family = glht.PostHocGLHT(test=quick_bootstrap(rng)).fit(X, y, subjects=subjects)
        rejected = (family.p_values_[["maximum", "adaptive"]] <= ALPHA).any().to_dict()
        runs.append(rejected | {"resampled": family.calibration_ == "resampling"})
    return percentages(pd.DataFrame(runs))


def power(cell: Cell) -> pd.DataFrame:
    """Test one sample of 25 lognormal curves with an effect, by signs and by the default."""
    rng = np.random.default_rng(seed_of(cell))
    narrow = bump(N_POINTS, width=0.03)
    shapes = {"narrow rise": narrow, "narrow fall": -narrow, "flat": 1}
    effect = cell["size"] * shapes[cell["effect"]]
    runs = []
    for _ in range(RUNS // 2):
        X = errors("lognormal 0.5", n_curves=25, n_channels=1, rng=rng)
        if cell["noise"] == "rough":  # half of the variance is independent from point to point
            white_lognormal = (np.exp(rng.normal(-1 / 8, 1 / 2, X.shape)) - 1) / 0.533
            X = (X + white_lognormal) / np.sqrt(2)
        X += effect
        by_signs = quick_bootstrap(rng, null_value=0, calibration="signs").fit(X).p_values_
        by_default = quick_bootstrap(rng, null_value=0, calibration="auto").fit(X).p_values_
        rejected = {}
        for statistic in ("adaptive", "maximum"):
            rejected[f"{statistic}, signs"] = by_signs[statistic] <= ALPHA
            rejected[f"{statistic}, auto"] = by_default[statistic] <= ALPHA
        runs.append(rejected)
    return percentages(pd.DataFrame(runs))


def crossed(designs: Sequence[str], kinds: Sequence[str]) -> list[Cell]:
    """Give each kind the first design with one channel, the hardest, and half of the others.

    These take the numbers of channels in turn.
    """
    settings = [(designs[0], kind, 1) for kind in kinds]
    for kind_number, kind in enumerate(kinds):
        for design_number, design in enumerate(designs[1:]):
            if (kind_number + design_number) % 2 == 0:
                turn = (kind_number + design_number // 2) % len(CHANNELS)
                settings.append((design, kind, CHANNELS[turn]))
    return cells_from(KEYS, settings)


def tabulate(name: str, cells: list[Cell], measure: Callable[[Cell], pd.DataFrame]) -> pd.DataFrame:
    """Run the cells that are missing, and return one row a cell."""
    return percent_by_test(run_cells(name, cells, measure), keys=list(cells[0]))


def main() -> None:
    """Run what is missing and print the tables."""
    large = tabulate("skew_size", crossed(LARGE, SIMULATED + DISCRETE + REAL), size)
    show("15 or more a group: mean", large.groupby("kind", sort=False).mean())
    show("15 or more a group: worst", large.groupby("kind", sort=False).agg(["min", "max"]))
    missed = large.query("adaptive > 7.5 or maximum > 7.5 or covered < 92")
    show("Cells past 7.5, or that cover less than 92", missed)

    cells = cells_from(KEYS, SYMMETRIC_SETTINGS)
    show("Symmetric errors", tabulate("skew_symmetric", cells, symmetric))
    show("Power", tabulate("skew_power", cells_from(POWER_KEYS, POWER_SETTINGS), power))

    cells = crossed(["three times, 15", "15 20 30, unlike"], LOGNORMAL)
    cells.append({"design": "15 15 15", "kind": "normal", "channels": 1})
    show("Family-wise error", tabulate("skew_familywise", cells, familywise))
    show("5 to 14 a group", tabulate("skew_small", crossed(SMALL, LOGNORMAL), size))


if __name__ == "__main__":
    main()
