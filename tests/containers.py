"""The same curves in every container that fit takes."""

import numpy as np
import pandas as pd
import pytest
from skfda import FDataGrid

T = np.array([0.0, 2, 3, 7, 12, 20])
CHANNELS = ["hip", "knee"]
BACK = slice(None, None, -1)


def function(values, points, names):
    return FDataGrid(
        values, points, coordinate_names=names, domain_range=(min(points), max(points))
    )


def wide(values, points, names):
    columns = pd.MultiIndex.from_product([names, points])
    return pd.DataFrame(values.swapaxes(1, 2).reshape(len(values), -1), columns=columns)


def wide_text(values, points, names):
    table = wide(values, points, names)
    return table.set_axis([f"{name}_{point:g}" for name, point in table], axis=1)


def polars(values, points, names):
    table = wide_text(values, points, names)
    return pytest.importorskip("polars").DataFrame({key: table[key].tolist() for key in table})


def frames(values, points, names):
    return [pd.DataFrame(curve, points, names) for curve in values]


def nested(values, points, names):
    cells = {
        name: pd.Series([pd.Series(curve, points) for curve in values[:, :, channel]])
        for channel, name in enumerate(names)
    }
    return pd.DataFrame(cells)


def data_array(values, points, names):
    coordinates = {"time": points, "channel": names}
    return pytest.importorskip("xarray").DataArray(values, coordinates, ["subject", *coordinates])


def time_along_frames(values, points, names):
    array = data_array(values, points, names)
    return array.swap_dims(time="frame")


def turned(make):
    """Give the container the points and the channels in reverse."""
    return lambda values, points, names: make(values[:, BACK, BACK], points[BACK], names[BACK])


def headed(headers):
    return lambda values, points, _: pd.DataFrame(values[:, :, 0], columns=headers(points))


def series(values, points, _):
    return [pd.Series(curve, points) for curve in values[:, :, 0]]


def days(points):
    return pd.to_timedelta(points, unit="D")


# Each takes values of shape (n, M, p), their positions and the channels' names.
UNLABELLED = {
    "array": lambda values, *_: values,
    "lists": lambda values, *_: values.tolist(),
    "masked": lambda values, *_: np.ma.masked_invalid(values),
    "Series of arrays": lambda values, *_: pd.Series(list(values)),
    "bare xarray": lambda *given: data_array(*given).drop_vars(["time", "channel"]).T,
}
LABELLED = {
    "FDataGrid": function,
    "FDataGrid, turned": turned(function),
    "list of FDataGrid": lambda *given: list(function(*given)),
    "MultiIndex": wide,
    "MultiIndex, turned": turned(wide),
    "text headers": wide_text,
    "polars": polars,
    "frames, turned": turned(frames),
    "values of a dict": lambda *given: dict(enumerate(frames(*given))).values(),
    "nested": nested,
    "DataArray": data_array,
    "DataArray, turned": lambda *given: turned(data_array)(*given).T,
    "time along frames": time_along_frames,
    "Dataset": lambda *given: turned(data_array)(*given).to_dataset("channel"),
}
OF_ONE_CHANNEL = {
    "numbers": headed(lambda points: points),
    "numbers, turned": turned(headed(lambda points: points)),
    "text": headed(lambda points: [f"{point:g}" for point in points]),
    "dates": headed(lambda points: pd.Timestamp("2024-01-30") + days(points)),
    "Series": series,
    "Series, turned": turned(series),
    "DataArray, turned": lambda *given: turned(data_array)(*given).isel(channel=0).T,
}
