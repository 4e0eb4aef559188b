"""The solvers' numerical thresholds. All are relative, so the scale of A or y never matters."""

SMALL_RESIDUAL = 1e-10  # of ‖y‖: the residual counts as zero, and so does a column's contribution
DEPENDENT = 1e-11  # of ‖aⱼ‖: what is left of a column after projection counts as zero
SUSPECT = 1e-2  # of ‖aⱼ‖: less than this after projection may be the chosen columns' rounding, amplified
ROUNDING = 1e-13  # of ‖y‖, or of the terms of a sum of columns: what rounding alone could cause
TIE = 1e-11  # of the best squared score: closer scores are tied, and the lowest index wins
NEARLY_ALL = 1 - 1e-6  # of ‖r‖²: squared scores above it differ only in their last digits
