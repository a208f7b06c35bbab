"""Real spectra, and the paper's simulation design."""

from ._simulated import make_curves
from ._spectra import fetch_olive_oil, load_coffee

__all__ = ["fetch_olive_oil", "load_coffee", "make_curves"]
