"""Tunes annealing.py on a training suite with Optuna, in 200 trials. See docs/tuning.md.

pip install optuna
python examples/optuna_study.py
"""

import os
from pathlib import Path

import optuna

import clscbench

HEURISTIC = os.path.relpath(Path(__file__).with_name("annealing.py")) + ":solve"
TRIALS = 200


def solver_with(options: dict[str, float]) -> str:
    return ",".join([HEURISTIC, *(f"{name}={value:.3g}" for name, value in options.items())])


with clscbench.Evaluator("gap-train", time_limit=5) as evaluate:

    def objective(trial: optuna.Trial) -> float:
        trial.suggest_float("first_temperature", 0.01, 10, log=True)
        trial.suggest_float("last_temperature", 0.001, 1, log=True)
        trial.suggest_float("swap_share", 0, 1)
        result = evaluate(solver_with(trial.params))
        for reason in {run["reason"] for run in result.cases} - {""}:
            print(f"Trial {trial.number}: {reason}")
        return result.mean_gap

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(direction="minimize", sampler=optuna.samplers.TPESampler(seed=0))
    study.optimize(objective, n_trials=TRIALS, show_progress_bar=True)
    print(f"Default:     {evaluate(HEURISTIC).mean_gap:.2%}  {HEURISTIC}")
    print(f"Best of {TRIALS}: {study.best_value:.2%}  {solver_with(study.best_params)}")
