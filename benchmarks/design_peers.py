"""The same design problems with Optuna's TPE, and with a Bayesian optimiser at our budget."""

import numpy as np
import optuna
from bayes_opt import BayesianOptimization
from scipy import optimize, special

from design_problems import HELD_OUT, TUNING, Floats, Inputs, Problem, sobol
from designs import BUDGET, SEEDS
from timing import table

_TPE_RUNS, _TPE_TRIALS = 10_000, 100
_PARTS_PER_TRIAL, _NODES_OF_RANGE = 4, 9


def _bounds(problem: Problem) -> dict[str, tuple[float, float]]:
    inputs = problem.inputs.items()
    grades = {f"{n}.tolerance": (0, len(own["prices"]) - 1) for n, own in inputs if "prices" in own}
    return {name: tuple(own["adjust"]) for name, own in inputs if "adjust" in own} | grades


def _design(problem: Problem, values: dict[str, float]) -> Inputs:
    design = {name: dict(own) for name, own in problem.inputs.items()}
    for key, value in values.items():
        name, _, is_grade = key.partition(".")
        own = design[name]
        own |= {"tolerance": list(own["prices"])[round(value)]} if is_grade else {"nominal": value}
    return design


def _runs(problem: Problem, design: Inputs, parts: int) -> tuple[Floats, float]:
    """Return the (conditions, parts, k) margins, and the objective."""
    unit, settings = sobol(len(design), 10)[:parts], problem.settings(_NODES_OF_RANGE)
    outputs = [problem.model(problem.parts(design, unit, own)) for own in settings]
    means = [own[problem.minimize].mean() for own in outputs if problem.minimize in own]
    return np.array(list(map(problem.margins, outputs))), max(means or [problem.price(design)])


def tpe(problem: Problem, seed: int) -> Inputs:
    """Each trial counts the failures among a small sample of parts."""
    parts = _TPE_RUNS // _TPE_TRIALS // len(problem.settings(_NODES_OF_RANGE))

    def loss(trial: optuna.Trial) -> float:
        values = {key: trial.suggest_float(key, *ends) for key, ends in _bounds(problem).items()}
        margins, objective = _runs(problem, _design(problem, values), parts)
        worst = margins.min(axis=(0, 2))
        if (rate := float(np.mean(worst < 0))) == 1:  # then only the margins point the way
            return float(1e7 - 1e3 * worst.mean())
        if problem.min_yield is None:
            return rate
        return objective if rate <= 1 - problem.min_yield else 1e6 * (1 + rate)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed, multivariate=True))
    study.optimize(loss, n_trials=_TPE_TRIALS)
    return _design(problem, study.best_params)


def bayesian(problem: Problem, seed: int) -> Inputs:
    """Each trial estimates the least margin, in standard deviations, from a few parts."""
    trials = BUDGET // _PARTS_PER_TRIAL // len(problem.settings(_NODES_OF_RANGE))

    def index(**values: float) -> float:
        margins, _ = _runs(problem, _design(problem, values), _PARTS_PER_TRIAL)
        return float(np.arcsinh(np.min(margins.mean(axis=1) / margins.std(axis=1, ddof=1))))

    def gain(**values: float) -> float:
        return -_runs(problem, _design(problem, values), _PARTS_PER_TRIAL)[1]

    constraint = None
    if problem.min_yield is not None:
        required = np.arcsinh(special.ndtri(problem.min_yield))
        constraint = optimize.NonlinearConstraint(index, required, np.inf)
    target = gain if constraint else index
    peer = BayesianOptimization(
        target, _bounds(problem), constraint=constraint, random_state=seed, verbose=0
    )
    peer.maximize(init_points=trials // 3, n_iter=0)
    while len(peer.res) < trials:
        # Its expected improvement needs a feasible trial. Until there is one, it samples at random.
        peer.maximize(init_points=int(peer.max is None), n_iter=int(peer.max is not None))
    best = peer.max or max(peer.res, key=lambda trial: trial["constraint"])
    return _design(problem, best["params"])


def report() -> str:
    rows = []
    for name, problem in (TUNING | HELD_OUT).items():
        rows.append([name])
        for peer in tpe, bayesian:
            worths = [problem.worth(peer(problem, seed), 15) for seed in SEEDS[:5]]
            loss = np.median([problem.loss(own) for own in worths])
            missed = sum(own.rate > 1.25 * (1 - (problem.min_yield or 0)) for own in worths)
            rows[-1] += [f"{loss:.1f}", f"{missed} of {len(worths)}" if problem.min_yield else ""]
    header = f"TPE, {_TPE_RUNS:,} runs", "misses", f"Bayesian, {BUDGET} runs", "misses"
    return table(("median loss", *header), rows)
