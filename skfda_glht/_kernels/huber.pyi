from skfda_glht._arrays import Floats, Indices

def iterate(
    residuals: Floats,
    basis: Floats,
    spreads: Floats,
    precisions: Floats,
    to_limit: Floats,
    middle: Indices,
    least_limits: Floats,
    rounding: Floats,
    tolerance: float,
) -> Floats: ...
