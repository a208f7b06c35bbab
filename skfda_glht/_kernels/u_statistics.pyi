from skfda_glht._arrays import Floats, Indices

def rewhiten(sums: Floats, slots: Indices, change: Floats) -> Floats: ...
def total_variations(
    sums: Floats,
    squares: Floats,
    scatter: Floats,
    starts: Indices,
    groups: Indices,
    mixing: Floats,
    whitener: Floats,
) -> tuple[float, float, float, float, float]: ...
