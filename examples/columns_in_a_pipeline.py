# %% [markdown]
# # Choosing columns in a pipeline
#
# Of ten measurements on 442 patients, and their products, which few predict how diabetes progresses? The data are those
# of Efron, Hastie, Johnstone and Tibshirani, and come with scikit-learn.

# %%
import matplotlib.pyplot as plt
from sklearn.datasets import load_diabetes
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures, StandardScaler

from recovery_lab import SparseRegressorCV

X, y = load_diabetes(return_X_y=True, as_frame=True)
model = SparseRegressorCV(max_k=15)
pipeline = make_pipeline(StandardScaler(), PolynomialFeatures(include_bias=False), model)
pipeline.set_output(transform="pandas").fit(X, y)
print("Chosen:", *model.get_feature_names_chosen(), sep="  ")
print(f"Explained, on rows that neither the fit nor the choice of k saw: {cross_val_score(pipeline, X, y).mean():.0%}")

# %%
ax = model.curve_.plot("k", "error", yerr="standard_error", legend=False, ylabel="error on held-out rows")
ax.axvline(model.k_, color="grey", linestyle=":")
plt.show()
