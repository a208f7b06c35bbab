from skfda_glht._arrays import Floats, Indices

def label_clusters(
    values: Floats, threshold: float, starts: Indices, earlier: Indices
) -> Indices: ...
def largest_masses(
    values: Floats, threshold: float, starts: Indices, earlier: Indices
) -> Floats: ...
