"""The stored runs of a reproduction, arranged for its tables, claims and figures."""

from functools import cache, cached_property
from importlib.resources import files
from itertools import combinations

import pandas as pd

from clscbench.benchmarks.records import CASE_COLUMNS
from clscbench.dissertation.experiment import APPENDIX, SWEEPS, appendix_cases, sweep_cases
from clscbench.instances.cities import CITY_SETS, STAND_IN_NOTE, city_instance
from clscbench.models.location.plan import numbers_from
from clscbench.models.location.similarity import SiteDistances
from clscbench.models.location.validation import CLOSED_LOOP_MODELS
from clscbench.reports.document import SAMPLE_NOTE
from clscbench.solvers.built_in import BASELINES, DEFAULT_SOLVER, REFERENCE_SOLVER

DIRECTIONS = ("forward", "reverse")
PARAMETERS = [*SWEEPS]
GREEK = {"alpha": "α", "beta": "β", "gamma": "γ"}
MODEL_PAIRS = list(combinations(CLOSED_LOOP_MODELS, 2))
PUBLISHED_RATIOS = {"europe150": (1064, 4955), "us263": (2181, 5459)}  # mean and largest
MISS_PERCENT = 0.1  # the largest gap in Table 2.5


@cache
def _published(name: str) -> pd.DataFrame:
    with (files("clscbench.dissertation") / "published" / f"{name}.csv").open("rb") as file:
        return pd.read_csv(file).rename(columns={"dataset": "instance"})


def published(name: str) -> pd.DataFrame:
    return _published(name).copy()


def where(frame: pd.DataFrame, **values: object) -> pd.DataFrame:
    """The rows that have these values in these columns."""
    for column, value in values.items():
        frame = frame[frame[column] == value]
    return frame


class LocationStudy:
    def __init__(self, runs: pd.DataFrame) -> None:
        self.runs = runs
        self.sweeps = runs[runs["sweep"] != APPENDIX]
        self.appendix = where(runs, sweep=APPENDIX)
        self.n_sweep_runs = len(where(self.sweeps, solver=DEFAULT_SOLVER))
        self.n_reference_runs = len(where(self.appendix, solver=REFERENCE_SOLVER))
        self.baselines = [name for name in BASELINES if len(where(self.appendix, solver=name))]
        """Those that the folder has runs of."""
        self.has_every_sweep_run = self.n_sweep_runs == len(sweep_cases())
        self.is_sample = not self.has_every_sweep_run or (
            self.n_reference_runs != len(appendix_cases())
        )
        self._distances = {name: SiteDistances(city_instance(name)) for name in CITY_SETS}

    def note(self, text: str = "") -> str:
        """What must accompany any table or figure that is copied out of the report."""
        sample = SAMPLE_NOTE if self.is_sample else ""
        return " ".join(filter(None, (sample, text, STAND_IN_NOTE)))

    @cached_property
    def designs(self) -> pd.DataFrame:
        """A row for each point of each sweep: the value of integration in %, and similarities."""
        exact = where(self.sweeps, solver=DEFAULT_SOLVER)
        keys = [column for column in CASE_COLUMNS if column != "mode"]
        integrated, sequential = (where(exact, mode=mode) for mode in ("integrated", "sequential"))
        pairs = integrated.merge(sequential, on=keys, suffixes=("", "_other"))
        value = 100 * (pairs["objective_other"] / pairs["objective"] - 1)
        return pairs[keys].assign(value=value, **self._similarities(pairs))

    @cached_property
    def optima(self) -> pd.DataFrame:
        """The appendix cases, with their numbers of sites and the published row beside them."""
        exact = where(self.appendix, solver=DEFAULT_SOLVER)
        counts = {d: exact[f"{d}_sites"].map(lambda text: len(text.split())) for d in DIRECTIONS}
        wide = published("appendix_a").set_index(["instance", *PARAMETERS])
        by_model = {
            model: wide.filter(regex=f"^{model}_").rename(
                columns=lambda name: f"published_{name[3:]}"
            )
            for model in CLOSED_LOOP_MODELS
        }
        long = pd.concat(by_model, names=["model"]).reset_index()
        return exact.assign(**counts).merge(long, on=["instance", "model", *PARAMETERS])

    @cached_property
    def model_similarities(self) -> pd.DataFrame:
        """How alike two models' plans are, at each point of the appendix grid."""
        keys, rows = ["instance", *PARAMETERS], []
        for first, second in MODEL_PAIRS:
            one, other = (where(self.optima, model=model) for model in (first, second))
            pairs = one.merge(other, on=keys, suffixes=("", "_other"))
            names = {f"{d}_similarity_{first}_{second}": f"published_{d}" for d in DIRECTIONS}
            theirs = published("appendix_a")[[*keys, *names]].rename(columns=names)
            ours = pairs[keys].assign(pair=f"{first}-{second}".upper(), **self._similarities(pairs))
            rows.append(ours.merge(theirs, on=keys))
        return pd.concat(rows).sort_values([*keys, "pair"])

    @cached_property
    def seconds(self) -> pd.DataFrame:
        """The appendix cases' times, with a column for each solver."""
        index = ["instance", "model", *PARAMETERS]
        return self.appendix.pivot(index=index, columns="solver", values="seconds")

    def speed_ups(self, solver: str, instance: str, baseline: str) -> pd.Series:
        """HiGHS's time over the solver's, on each appendix case that HiGHS has run."""
        seconds = self.seconds.xs(instance)
        return pd.Series(seconds[baseline] / seconds[solver]).dropna()

    def _similarities(self, pairs: pd.DataFrame) -> dict[str, list[float]]:
        def ratios(sites: str) -> list[float]:
            rows = pairs[["instance", sites, f"{sites}_other"]].to_numpy()
            return [self._distances[name].ratio(*map(numbers_from, two)) for name, *two in rows]

        return {d: ratios(f"{d}_sites") for d in DIRECTIONS}
