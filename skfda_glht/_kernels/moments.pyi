from skfda_glht._arrays import Floats, Indices, Mask

def group_moments(
    values: Floats,
    order: Indices,
    starts: Indices,
    root_weights: Floats,
    means: Floats,
    squares: Floats,
    scatter: Floats,
    magnitude: Floats,
    variances: Floats,
    n_parts: int,
    part: int,
) -> None: ...
def variation(
    means: Floats,
    scatter: Floats,
    noise: Floats,
    starts: Indices,
    root_weights: Floats,
    groups: Indices,
    mixing: Floats,
    target: Floats | None,
) -> tuple[Floats, Floats, Floats, int]: ...
def whiteners(matrices: Floats, noise: Floats) -> tuple[Floats, Mask]: ...
