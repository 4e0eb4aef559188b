# %% [markdown]
# # Your matrix against a Gaussian one
#
# Neighbouring columns of this matrix are alike, as in a blurred measurement. How much sparsity does that cost?

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter1d

from recovery_lab import Spec, plot_curves, run_sweep

A = gaussian_filter1d(np.random.default_rng(0).standard_normal((48, 96)), sigma=0.8, axis=1)
spec = Spec(matrix=A, k=range(2, 31, 2), solvers=("omp", "aols", "gols"), trials=200, adaptive=True)

# %%
figure, (left, right) = plt.subplots(1, 2, figsize=(7, 2.8), layout="constrained")
plot_curves(run_sweep(spec), left).set_title("your matrix")
plot_curves(run_sweep(spec.on_gaussian()), right, theory=False).set_title("Gaussian matrices")
plt.show()
