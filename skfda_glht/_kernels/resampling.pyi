from .._arrays import Floats, Indices

WIDTH: int

def maxima(
    signs: Floats, starts: Indices, curves: Floats, second: Floats, mixing: Floats
) -> Floats: ...
def integrals(
    signs: Floats, starts: Indices, curves: Floats, weights: Floats, second: Floats, mixing: Floats
) -> Floats: ...
def quadratic_forms(matrices: Floats, vectors: Floats, p: int) -> Floats: ...
