"""What a reader did to the curves, kept with its FDataGrid until a summary states it."""

from dataclasses import dataclass
from typing import Any

from skfda import FDataGrid

from skfda_glht._storage.records import from_plain, record, to_plain

_ATTRIBUTE = "_skfda_glht_preparation"


@record("preparation")
@dataclass(frozen=True)
class Preparation:
    """An account of one call of a reader. It counts the curves as read, not as later selected."""

    n_curves: int
    interpolated: bool = False  # some grid point lay between two samples, outside any gap
    rescaled: bool = False
    uneven: bool = False  # so unevenly sampled that absent samples would not show
    n_incomplete: int = 0  # curves that had a gap or a NaN, or that do not span the grid
    n_trimmed: int = 0  # curves that lost NaN at an end before they were rescaled
    n_filled: int = 0  # values on the grid that lie in a gap which was bridged
    n_filled_curves: int = 0
    longest_filled: float = 0.0  # of those gaps, before any rescaling
    axis_name: str | None = None  # of the positions, before any rescaling
    n_gapped: int = 0  # curves that were returned with NaN


def attach(X: FDataGrid, preparation: Preparation) -> None:
    """Keep the account with the curves, unless there is nothing to tell.

    scikit-fda builds a new FDataGrid for a selection, a copy or a sum, and hands it the same
    `interpolation` object. So the account is put on that, as a plain dict, which any pickle opens.
    """
    if preparation != Preparation(preparation.n_curves, axis_name=preparation.axis_name):
        setattr(X.interpolation, _ATTRIBUTE, to_plain(preparation))


def preparation_of(X: Any) -> Preparation | None:
    """Return the account of the reader that `X` came from, if it has one."""
    if not isinstance(X, FDataGrid):
        return None
    plain = getattr(X.interpolation, _ATTRIBUTE, None)
    return None if plain is None else from_plain(plain)
