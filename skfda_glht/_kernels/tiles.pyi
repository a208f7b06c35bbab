from collections.abc import Callable

from skfda_glht._arrays import Floats, Indices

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

class Tiles:
    def __init__(
        self,
        z: Residuals,
        over_curves: bool,
        side: int,
        n_parts: int,
        run_parts: Callable[[Callable[[int], None], int], None] | None,
    ) -> None: ...
