"""Values that R gave on real data. Each entry of `r_models.json` names its program and model."""

import functools
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata
from skfda import FDataGrid

from skfda_glht import BootstrapGLHT, FactorialGLHT, RegressionGLHT

ENTRIES = json.loads((Path(__file__).parent / "data" / "r_models.json").read_text("utf-8"))
TEST = BootstrapGLHT(n_resamples=19, random_state=0, missing="available")


def fit_tract(folder, data):
    file, _, selection = data.partition(" ")
    scans = pd.read_csv(folder / file)
    if selection == "visit == 1":
        scans = scans[scans["visit"] == 1]
    X = scans.filter(regex=r"_\d+$").to_numpy()
    formula = "case + sex" if selection else "case + sex + visit.time"
    curves = FDataGrid(X, 1 + np.arange(X.shape[1]))
    return RegressionGLHT(formula, test=TEST).fit(curves, scans, subjects=scans["ID"])


def fit_weather(folder):
    days = pd.read_csv(folder / "canadian_weather.csv")
    curves = FDataGrid(days["temperature_c"].to_numpy().reshape(35, 365), np.arange(1, 366))
    return RegressionGLHT("latitude_n + longitude_w", test=TEST).fit(curves, days[::365])


def fit_chicks(folder):
    weighings = pd.read_csv(folder / "ChickWeight.csv", comment="#")
    weights = weighings.pivot(index="Chick", columns="Time", values="weight")
    chicks = pd.DataFrame({"Diet": weighings.groupby("Chick")["Diet"].first().astype(str)})
    chicks["w0"] = weights.pop(0)
    curves = FDataGrid(weights.to_numpy(), weights.columns.to_numpy())
    return RegressionGLHT("Diet + w0", test=TEST).fit(curves, chicks)


def fit_eeg(folder):
    (signal,) = rdata.read_rda(folder / "attentionshifting_signal.rda").values()
    (design,) = rdata.read_rda(folder / "attentionshifting_design.rda").values()
    curves = FDataGrid(signal.to_numpy(), 1 + np.arange(signal.shape[1]))
    factors = design[["visibility", "emotion", "direction"]]
    test = BootstrapGLHT(n_resamples=19, random_state=0)
    return FactorialGLHT(test=test).fit(curves, factors, subjects=design["id"])


@functools.cache
def fitted(folder, data):
    if data.startswith("dti"):
        return fit_tract(folder, data)
    fitters = {
        "canadian_weather.csv": fit_weather,
        "ChickWeight.csv": fit_chicks,
        "attentionshifting_signal.rda": fit_eeg,
    }
    return fitters[data](folder)


def our_value(model, entry):
    test = model.tests_[entry["term"]]
    if entry["quantity"].startswith("cluster mass"):
        n_points = int(re.search(r"(\d+) points", entry["position"])[1])
        return test.clusters().set_index("n_points").loc[n_points, "mass"]
    position = int(re.search(r"\d+", entry["position"])[0])
    point = test.grid_points_[0].tolist().index(position)
    if entry["quantity"] == "coefficient":
        row = model.coef_.sample_names.index(entry["term"])
        return model.coef_.data_matrix[row, point, 0]
    return test.pointwise_statistic_[point]


@pytest.mark.filterwarnings("ignore:Unknown encoding")
@pytest.mark.parametrize("entry", ENTRIES, ids=lambda e: f"{e['data']}, {e['term']}")
def test_we_agree_with_r(entry, shared_data):
    found = our_value(fitted(shared_data, entry["data"]), entry)
    assert found == pytest.approx(entry["value"], rel=entry["rtol"])
