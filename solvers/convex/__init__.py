"""The two engines behind basis pursuit and LASSO, and the optimality check that they share."""
