"""What the second release, 9e4613c, added to `released.py`, and the script that records it.

Only public names are used. With that release importable::

    python tests/released_2.py tests/data/released-2.json tests/data/fitted-2-whole.pickle
"""

import json
import pickle
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import released
from skfda import FDataGrid
from sklearn.base import clone

import skfda_glht as glht
from skfda_glht import FactorialGLHT, FunctionalGLHT, PostHocGLHT, RegressionGLHT

bootstrap = partial(glht.BootstrapGLHT, n_resamples=199, random_state=0)


def samples():
    """Return the arguments of `fit` for each design."""
    rng = np.random.default_rng(1)
    found = released.samples()
    three, mixed = found["three"], found["mixed"]
    people = pd.DataFrame({"age": rng.normal(50, 9, 30), "site": np.resize(["x", "y"], 30)})
    gapped = three["X"].copy(data_matrix=three["X"].data_matrix.copy())
    gapped.data_matrix[[1, 9, 20], 3:] = np.nan
    gapped.data_matrix[12, 1] = np.nan
    attended = ~np.isin(np.arange(54), [2, 13, 29, 44])
    visits = mixed["y"].assign(speed=rng.normal(size=54))
    rise = np.array([0, 0, 1.5, 2, 1.5, 0, -2, 0])
    groups = np.repeat(["a", "b", "c"], [8, 9, 10])
    return found | {
        "adjusted": {**three, "covariates": people},
        "gapped": {**three, "X": gapped},
        "gapped and adjusted": {**three, "X": gapped, "covariates": people[["age"]]},
        "predictors": {"X": three["X"], "y": people.assign(group=three["y"])},
        "gapped predictors": {"X": gapped, "y": people.assign(group=three["y"])},
        "missing visits": {name: value[attended] for name, value in mixed.items()},
        "adjusted visits": {**mixed, "covariates": visits[["speed"]]},
        "visit predictors": {**mixed, "y": visits},
        "skewed": {"X": np.exp(rng.normal(size=(30, 1)) + 0.3 * rng.normal(size=(30, 8))) + rise},
        "few": {"X": rng.normal(size=(4, 8)) + 2 * rise},
        "small groups": {"X": rng.normal(size=(9, 8)), "y": np.arange(9) % 3},
        "many channels": {"X": FDataGrid(rng.normal(size=(27, 3, 8)), range(3)), "y": groups},
        "too many channels": {
            "X": FDataGrid(rng.normal(size=(6, 4, 5)), range(4)),
            "y": np.arange(6) % 2,
        },
        "controls": {"X": FDataGrid(rng.normal(size=(24, 5, 2)), released.GRID)},
    }


def estimators():
    """Return unfitted estimators by name; a name ends in that of its sample."""
    available = partial(bootstrap, missing="available")
    found = {}
    for calibration in ("signs", "resampling", "rotations"):
        make = partial(bootstrap, calibration=calibration)
        found |= {f"{calibration}, {name}": make() for name in ("two", "three", "surfaces")}
        found[f"{calibration} post hoc, three"] = PostHocGLHT(test=make())
        found[f"{calibration} factorial, mixed"] = FactorialGLHT(test=make())
    for kind, make in {"functional": FunctionalGLHT, "bootstrap": bootstrap}.items():
        found |= {
            f"{kind}, adjusted": make(),
            f"{kind} one channel, three": make(channel="knee"),
            f"{kind} dropping, gapped and adjusted": make(missing="drop"),
            f"{kind} factorial dropping, missing visits": FactorialGLHT(test=make(missing="drop")),
            f"{kind} post hoc, adjusted": PostHocGLHT(test=make()),
        }
    return found | {
        "auto, skewed": bootstrap(null_value=1.7),
        "rotations, few": bootstrap(null_value=0, calibration="rotations"),
        "few patterns, small groups": PostHocGLHT(test=bootstrap()),
        "signs, many channels": bootstrap(calibration="signs"),
        "signs, too many channels": bootstrap(calibration="signs"),
        "resampling, adjusted": bootstrap(calibration="resampling"),
        "available, gapped": available(),
        "available, gapped and adjusted": available(),
        "available resampling, gapped": available(calibration="resampling"),
        "available factorial, missing visits": FactorialGLHT(test=available()),
        "bootstrap factorial, adjusted visits": FactorialGLHT(test=bootstrap()),
        "regression, predictors": RegressionGLHT("group * age + site", test=bootstrap()),
        "regression spline, predictors": RegressionGLHT("bs(age, df=3)", test=bootstrap()),
        "regression, gapped predictors": RegressionGLHT("group + age", test=available()),
        "regression, visit predictors": RegressionGLHT("arm + visit + speed", test=bootstrap()),
        "normative band, controls": glht.NormativeBand(level=0.9),
        **{name: test for name, test in released.estimators().items() if name[0].isupper()},
    }


def fit(name, estimator):
    """Fit a copy of an estimator to the sample that its name ends in."""
    return clone(estimator).fit(**samples()[name.rpartition(", ")[2]])


def makers():
    """Return, by name, a function that makes each object to record."""
    unfitted = estimators()
    found = {name: partial(fit, name, estimator) for name, estimator in unfitted.items()}
    for name in ("signs, three", "resampling, two", "available, gapped and adjusted"):
        found[f"equivalence of {name}"] = lambda make=found[name]: make().equivalence(3.0)
    found["diagnosis"] = lambda: glht.diagnose(**samples()["gapped"])
    found["make_gait"] = lambda: glht.datasets.make_gait(
        (2, 2), n_trials=1, covariates=True, random_state=0
    ).data[:1]
    found["from_curves"] = lambda: glht.from_curves([[0, 1, 4.0], [1, 3, 2, 5.0]], grid=4)
    return found


def observe(value):
    """Return what `released.observe` does, and the results that are made on request."""
    seen = {"attributes": released.observe(value)}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The .* band is infinite")
        seen |= _on_request(value)
    return {name: released.observe(part) for name, part in seen.items()}


def _on_request(value):
    if isinstance(value, glht.Equivalence):
        return {"p": value.p_value, "margin": value.smallest_margin, "points": value.to_frame()}
    if isinstance(value, glht.NormativeBand):
        new = samples()["controls"]["X"][:4] * 2.5
        return {"p": value.p_values(new), "excursions": value.excursions(new)}
    if not hasattr(value, "significant_intervals_"):
        return {}
    return {
        "clusters": value.clusters(),
        "wide clusters": value.clusters(0.2),
        "effects": value.effects(),
    }


def write(results_path, pickles_path):
    """Write the interface with the seeded results, one entry a line, and the objects."""
    objects = {name: make() for name, make in makers().items()}
    pickles_path.write_bytes(pickle.dumps(objects, protocol=4))
    results = {name: observe(value) for name, value in objects.items()}
    released.write_entries(results_path, {"interface": released.interface(), "results": results})


def recorded():
    """Return what `write` wrote as JSON."""
    return json.loads((Path(__file__).parent / "data" / "released-2.json").read_text("utf-8"))


if __name__ == "__main__":
    write(*map(Path, sys.argv[1:]))
