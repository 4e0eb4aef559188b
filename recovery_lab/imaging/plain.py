"""The plain alternative to compressed sensing: keep a smaller picture or signal, and enlarge it again."""

import numpy as np
from PIL import Image

from solvers.recovery import Floats


def shrunk(values: np.ndarray, share: float, noise_share: float = 0.0, seed: int = 0) -> np.ndarray:
    """What comes back from this share of the values, with noise of this share of their length on those that are
    kept."""
    if np.iscomplexobj(values):
        return shrunk(values.real, share, noise_share, seed) + 1j * shrunk(values.imag, share, noise_share, seed + 1)
    scale, grid = np.abs(values).max() or 1.0, np.atleast_2d(values)
    rows = max(1, round(len(grid) * share**0.5)) if values.ndim == 2 else 1
    columns = min(grid.shape[1], max(1, round(share * grid.size / rows)))
    small = _resized(grid / scale, (rows, columns))
    noise = np.random.default_rng([seed, 2]).standard_normal(small.shape)
    small += noise * (noise_share * np.sqrt(np.mean((grid / scale) ** 2) / np.mean(noise**2)))
    return scale * _resized(small, grid.shape).reshape(values.shape)


def _resized(values: Floats, shape: tuple[int, ...]) -> Floats:
    picture = Image.fromarray(values.astype(np.float32)).resize((shape[1], shape[0]), Image.Resampling.LANCZOS)
    return np.array(picture, float)
