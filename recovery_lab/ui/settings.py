"""Every setting that can appear in an address. docs/dashboard.md lists them for users."""

from recovery_lab.experiments.metrics import CRITERIA, Success
from recovery_lab.experiments.overlays import FORMULAS
from recovery_lab.problems import MATRICES, SIGNALS
from recovery_lab.ui.controls import Choice, Choices, Number, Switch, Text, decades, graded
from recovery_lab.ui.limits import MOST_K, MOST_M, MOST_N, MOST_TRIALS
from solvers.registry import DEFAULT_SOLVERS, SOLVERS

# fmt: off
_HEADLESS = " (recovery-lab run takes more)"
_ENGINES = {"cvxpy": "cvxpy", "path": "Certified path"}
_ENGINE_HELP = (
    "What solves ℓ1 and LASSO. cvxpy (with Clarabel) is the reference. The certified path is about a hundred times"
    " faster; each of its answers is checked, and any that fails goes to cvxpy."
)

# The problem, shared by the pages
n = Number("n", "n, measurements", 40, "Rows of A: the number of equations.",
           stops=graded(1, 2048, 100, 500, 1000, 2000), low=1, high=MOST_N, beyond=_HEADLESS)
m = Number("m", "m, length of x", 256, "Columns of A: the number of unknowns.",
           stops=graded(8, 4096, 100, 500, 1000, 2000), low=1, high=MOST_M, beyond=_HEADLESS)
k = Number("k", "k, non-zeros", 10, "How many entries of x are not zero.",
           stops=graded(1, 256, 70, 90, 100, 150), low=1, high=MOST_K, beyond=_HEADLESS)
snr_db = Number("snr_db", "Noise (SNR in dB)", None,
                "‖ν‖ = ‖x‖·10^(−SNR/20). Noise grows to the right: 40 dB is 1 % of x, and 20 dB is 10 %.",
                stops=range(80, -1, -1), low=-40, high=200, whole=False, nothing="off", shown=lambda db: f"{db:g} dB")
L = Number("L", "L, picks per iteration", 2, "How many columns GOLS takes at a time. With 1 it is OLS.",
           stops=range(1, 17), low=1, high=MOST_N)
matrix = Choice("matrix", "Matrix", "gaussian",
                "Gaussian and Bernoulli (±1) entries are independent. Partial DCT takes n random rows of the cosine"
                " transform. Coherent columns all point in nearly the same direction.", MATRICES)
signal = Choice("signal", "Signal", "gaussian",
                "The values of the k non-zeros. Decaying ones shrink by a tenth each, with random signs.", SIGNALS)
seed = Number("seed", "Seed", 1, "The same seed gives the same random draws.", stops=(), low=0, high=2**53 - 1)
solvers = Choices("solvers", "Solvers", DEFAULT_SOLVERS,
                  "\n".join(f"- **{solver.label}**: {solver.summary}" for solver in SOLVERS.values()),
                  {name: solver.label for name, solver in SOLVERS.items()})
lam = Number("lam", "λ for LASSO", None, "Automatic is σ√(2 ln m) with noise, and 10⁻⁵‖Aᵀy‖∞ without.",
             stops=decades(-6, 1), low=0, high=1e12, whole=False, nothing="auto", shown=lambda value: f"{value:g}")
success = Choice("success", "Success means", Success.criterion,
                 "Either the k largest entries of the estimate are the true non-zeros, or ‖x̂ − x‖/‖x‖ is below a"
                 " threshold.", CRITERIA)
threshold = Number("threshold", "Error threshold", Success.threshold, "The largest ‖x̂ − x‖/‖x‖ that counts as success.",
                   stops=decades(-6, 0), low=1e-12, high=10, whole=False, shown=lambda value: f"{value:g}")
typed = Switch("typed", "Type exact values", False, "Boxes in place of sliders, for any value within the limits.")
image = Choice("image", "The camera on each chart saves", "svg",
               "Point at a chart, and press the camera in its top right corner.", {"svg": "SVG", "png": "PNG"})

# Playground
trial = Number("trial", "Trial", 0, "Which of this seed's problems to show. A sweep runs trials 0, 1, 2 and so on.",
               stops=(), low=0, high=10**9)
engine = Choice("engine", "Convex engine", "cvxpy", _ENGINE_HELP, _ENGINES)

# Phase transition
view = Choice("view", "View", "curves", "Curves along one parameter, or a map over n and k.",
              {"curves": "Curves", "map": "Map"})
axis = Choice("axis", "Against", "n", "The parameter to sweep. The others stay as set below.",
              {"n": "n", "k": "k", "snr_db": "SNR", "L": "L", "m": "m"})
metric = Choice("metric", "Measure", "err",
                "ERR: the share of trials that succeed. PRR: the mean share of the true support that is found."
                " NMSE: the mean of ‖x̂ − x‖²/‖x‖².", {"err": "ERR", "prr": "PRR", "nmse": "NMSE"})
level = Choice("level", "Contour", "95", "The success rate whose contours are drawn together.",
               {"50": "50 %", "95": "95 %"})
values = {
    name: Text(f"{name}_values", f"Values of {label}", "",
               "Numbers and ranges, such as 1, 2, 4:64:4 (first:last:step). Leave it empty to have them chosen.")
    for name, label in axis.options.items()
}
more_L = Choices("more_L", "Also L", (), "Further values of L, each with its own curve.",
                 {str(value): str(value) for value in (1, 2, 3, 4, 6, 8)})
trials = Number("trials", "Trials", 200, "Random problems at each point. Raising it keeps those already solved.",
                stops=decades(1, 4), low=1, high=MOST_TRIALS, beyond=_HEADLESS)
sweep_engine = Choice("sweep_engine", "Convex engine", "path", _ENGINE_HELP, _ENGINES)
overlays = Choices("overlays", "Theory", ("theorem", "remark"),
                   "All are about OLS. The theorem is III.5 without noise, and III.6 with it.",
                   {key: "Theorem" if key == "theorem" else formula.title(False) for key, formula in FORMULAS.items()})
auto = Switch("auto", "Run on every change", True, "Quick sweeps start by themselves. Switch off to wait for Run.")
spec = Text("spec", "Spec", "", "An opened spec, as TOML.", longest=8000)
# fmt: on
