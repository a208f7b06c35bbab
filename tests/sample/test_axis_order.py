import numpy as np
import pytest
from skfda import FDataGrid

from skfda_glht._sample.curves.reader import read_curves

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def walks(*shape):
    return np.random.default_rng(0).normal(size=shape).cumsum(axis=1)


@pytest.mark.parametrize("shape", [(12, 4, 2), (20, 101, 3), (20, 50, 1), (20, 50, 64)])
def test_channels_before_points(shape):
    assert read_curves(walks(*shape)).values.shape == shape
    with pytest.warns(UserWarning, match=r"swapaxes\(1, 2\)"):
        read_curves(walks(*shape).swapaxes(1, 2))
    swapped = FDataGrid(walks(*shape).swapaxes(1, 2), np.arange(shape[2]))
    assert read_curves(swapped).grid.size == shape[2]


@pytest.mark.parametrize("shape", [(20, 1, 3), (20, 30, 12), (20, 6, 6)])
def test_noise_in_the_usual_order(shape):
    noise = np.random.default_rng(0).normal(size=shape)
    assert read_curves(noise + 3 * noise[:, :, :1]).values.shape == shape


@pytest.mark.parametrize("shape", [(9, 101, 3), (9, 3, 101), (9, 200, 16), (9, 4, 2)])
def test_channels_that_became_a_surface(shape):
    with pytest.warns(UserWarning, match=f"curves with {min(shape[1:])} channels"):
        read_curves(FDataGrid(walks(*shape)))
    assert read_curves(FDataGrid(walks(*shape), argument_names=["u", "v"])).grid.shape == shape[1:]


def test_an_image_is_a_surface():
    assert read_curves(FDataGrid(walks(9, 28, 20))).grid.shape == (28, 20)
