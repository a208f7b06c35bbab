from .._arrays import Floats, Indices, Mask

def group_moments(
    values: Floats, order: Indices, starts: Indices, root_weights: Floats
) -> tuple[Floats, Floats, Floats, Floats]: ...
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
