# %% [markdown]
# # Your solver against the theorem
#
# How many measurements does a solver of your own need, and how many does the paper's theorem ask for?

# %%
import matplotlib.pyplot as plt
import numpy as np

from recovery_lab import Spec, check_solver, plot_curves, run_sweep, thresholds_of


def my_omp(A: np.ndarray, y: np.ndarray, k: int) -> np.ndarray:
    x = np.zeros(A.shape[1])
    chosen: list[int] = []
    for _ in range(k):
        scores = np.abs((y - A @ x) @ A) / np.linalg.norm(A, axis=0)
        scores[chosen] = -1
        chosen.append(int(np.argmax(scores)))
        x[chosen] = np.linalg.lstsq(A[:, chosen], y)[0]
    return x


print(check_solver(my_omp, like="omp"))

# %%
spec = Spec(n=range(10, 71, 5), m=128, k=6, solvers=(my_omp, "gols", "bp"), trials=200, adaptive=True)
table = run_sweep(spec, jobs=2)
print(thresholds_of(table, 0.95).round(1))
plot_curves(table)
plt.show()
