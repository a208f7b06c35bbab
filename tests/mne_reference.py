"""Record what MNE-Python gives for a small sample: `python tests/mne_reference.py` (needs mne)."""

import json
from pathlib import Path

import numpy as np
from scipy import sparse, stats
from scipy.ndimage import gaussian_filter

PATH = Path(__file__).parent / "data" / "mne_sensors.json"
TFCE_STEPS = (0.2, 0.02, 0.002)
STEP_OF_P_VALUES = 0.02


def sample():
    """Eight subjects at 12 times on a 2 x 3 grid of sensors, with a rise and a fall."""
    noise = gaussian_filter(np.random.default_rng(5).normal(size=(8, 12, 2, 3)), (0, 1, 0.5, 0.5))
    X = (noise / noise.std()).reshape(8, 12, 6)
    X[:, 2:6, :2] += 1.5
    X[:, 6:10, 4:] -= 1.2
    adjacency = np.kron(np.eye(2, k=1), np.eye(3)) + np.kron(np.eye(2), np.eye(3, k=1))
    return X.round(4), adjacency + adjacency.T


def record():
    import mne

    X, adjacency = sample()

    def run(threshold, tail, n_permutations=1000):
        return mne.stats.spatio_temporal_cluster_1samp_test(
            X,
            threshold=threshold,
            n_permutations=n_permutations,  # if that is more than exist, it enumerates them
            tail=tail,
            adjacency=sparse.coo_matrix(adjacency),
            t_power=1 if isinstance(threshold, dict) else 2,
            out_type="mask",
            verbose="error",
        )

    found = {"program": f"MNE-Python {mne.__version__}", "X": X.tolist()}
    found["adjacency"] = adjacency.tolist()
    for name, tail, level in (("two-sided", 0, 0.025), ("greater", 1, 0.05)):
        t, masks, p_values, _ = run(stats.t.isf(level, len(X) - 1), tail)
        found[name] = [
            {"places": np.flatnonzero(mask).tolist(), "mass": (t[mask] ** 2).sum(), "p_value": p}
            for mask, p in zip(masks, p_values, strict=True)
        ]
    found["tfce_scores"] = [
        run({"start": 0, "step": step}, 0, n_permutations=1)[0].ravel().tolist()
        for step in TFCE_STEPS
    ]
    found["tfce_p_values"] = run({"start": 0, "step": STEP_OF_P_VALUES}, 0)[2].tolist()
    PATH.write_text(json.dumps(found) + "\n", "utf-8")


if __name__ == "__main__":
    record()
