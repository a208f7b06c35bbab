from .._arrays import Floats, Indices

class Residuals:
    def __init__(
        self,
        values: Floats,
        order: Indices,
        starts: Indices,
        means: Floats,
        root_weights: Floats,
        groups: Indices,
        whitener: Floats,
    ) -> None: ...

def by_curves(z: Residuals, keep_channels: bool, tile: int) -> Floats: ...
def by_points(z: Residuals, keep_channels: bool, tile: int) -> Floats: ...
