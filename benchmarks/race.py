"""Race the tuned method against its peers at equal time, on one thread.

python -m benchmarks.race [FOLDER] writes race.md, race.csv and race.png. Without a folder, the instances
are generated. Each solver gets ever longer runs on an instance, until one reaches the known value.
"""

import argparse
import csv
import math
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from benchmarks.contestants import CONTESTANTS, OURS, Attempt
from benchmarks.problems import Problem, from_folder, generated


class Heat(NamedTuple):
    """All the runs on one problem."""

    problem: Problem
    runs: dict[str, dict[float, Attempt]]  # by contestant and by the seconds allowed

    @property
    def goal(self) -> float:
        """The energy to reach: the known one, or else the lowest that anyone found."""
        lowest = min(run.energy for runs in self.runs.values() for run in runs.values())
        target = self.problem.target()
        return lowest + 1e-12 * abs(lowest) if target is None else target

    def shortfall(self, name: str, seconds: float) -> float:
        """How far the run ended above the goal, as a share of the goal's value."""
        value = self.problem.instance.objective.value
        energy = self.runs[name][seconds].energy
        return (
            0.0
            if energy <= self.goal
            else abs(value(energy) - value(self.goal)) / (abs(value(self.goal)) or 1)
        )

    def time_to_solution(self, name: str) -> float:
        runs = self.runs.get(name, {}).values()
        return next((run.seconds for run in runs if run.energy <= self.goal), math.inf)


def hold(problem: Problem, budgets: list[float], seed: int) -> Heat:
    runs: dict[str, dict[float, Attempt]] = {}
    target = problem.target()
    for name, enter in CONTESTANTS.items():
        if contestant := enter(problem):
            runs[name], run = {}, None
            for seconds in budgets:
                if run is None or target is None or run.energy > target:
                    run = contestant(seconds, seed)
                runs[name][seconds] = run
    return Heat(problem, runs)


def table(heats: list[Heat], seconds: float) -> Iterator[str]:
    yield f"| {seconds:g} s | Spins | {' | '.join(CONTESTANTS)} | Ahead, level, behind |"
    yield "|---|--:|" + "--:|" * (len(CONTESTANTS) + 1)
    for family in dict.fromkeys(heat.problem.family for heat in heats):
        members = [heat for heat in heats if heat.problem.family == family]
        sizes = sorted({heat.problem.instance.size for heat in members})
        cells = [family, f"{sizes[0]:,}" + (f" to {sizes[-1]:,}" if sizes[1:] else "")]
        for name in CONTESTANTS:
            gaps = [heat.shortfall(name, seconds) for heat in members if name in heat.runs]
            mean = f" ({100 * sum(gaps) / len(gaps):.2g}%)" if any(gaps) else ""
            cells.append(f"{gaps.count(0)}/{len(gaps)}{mean}" if gaps else "")
        leads = [
            min(heat.shortfall(name, seconds) for name in heat.runs if name != OURS)
            - heat.shortfall(OURS, seconds)
            for heat in members
        ]
        cells.append(
            f"{sum(lead > 0 for lead in leads)}, {leads.count(0)}, {sum(lead < 0 for lead in leads)}"
        )
        yield f"| {' | '.join(cells)} |"
    yield ""


def write_runs(heats: list[Heat], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["family", "instance", "solver", "allowed", "seconds", "value", "known"])
        for problem, by_name in heats:
            # A spreadsheet would run a file name that begins like a formula.
            names = [f"'{text}" if text[:1] in "=+-@" else text for text in (problem.family, problem.name)]
            for name, runs in by_name.items():
                for allowed, run in runs.items():
                    value = problem.instance.objective.value(run.energy)
                    writer.writerow([*names, name, allowed, f"{run.seconds:.4f}", value, problem.known])


def plot(heats: list[Heat], longest: float, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, style in zip(CONTESTANTS, ("-", "--", ":", "-."), strict=True):
        times = sorted(time for heat in heats if (time := heat.time_to_solution(name)) < math.inf)
        solved = [0, *range(1, len(times) + 1), len(times)]
        label = f"{name}: {len(times)}"
        axes.step(
            [1e-4, *times, max([1.5 * longest, *times])],
            solved,
            style,
            where="post",
            label=label,
            linewidth=2,
        )
    axes.set(xscale="log", xlim=(1e-3, 1.5 * longest), ylim=(0, 1.04 * len(heats)), title="Time to solution")
    axes.set(xlabel="Seconds of the first run that reached the best value, one thread")
    axes.set(ylabel=f"Instances solved, of {len(heats)}")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(path, dpi=110)


def thinned(problems: Iterable[Problem], most: int | None) -> Iterator[Problem]:
    """At most this many of each family, evenly spaced and with the last."""
    for _, family in groupby(
        sorted(problems, key=lambda problem: problem.family), lambda problem: problem.family
    ):
        members = list(family)
        count = min(most or len(members), len(members))
        yield from (members[(place + 1) * len(members) // count - 1] for place in range(count))


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, help="of instances, with or without an index.csv")
    parser.add_argument("--match", default="*", help="a pattern for the names, such as 'gset/*' or 'dense-*'")
    parser.add_argument("--per-family", type=int, metavar="N", help="race at most N of each family")
    parser.add_argument(
        "--seconds", type=float, nargs="+", default=[0.01, 0.1, 1, 10], help="the runs' lengths"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--output", type=Path, default=Path("build/race"), help="a folder; build/race by default"
    )
    options = parser.parse_args(arguments)
    budgets = sorted(options.seconds)
    if not 0 < budgets[0] <= budgets[-1] < math.inf:
        parser.error("--seconds must be positive and finite")
    if options.folder and not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder")
    found = from_folder(options.folder, options.match) if options.folder else generated(options.match)
    problems = list(thinned(found, options.per_family))
    if not problems:
        parser.error(f"no instance matches {options.match!r}")

    options.output.mkdir(parents=True, exist_ok=True)
    heats = []
    for number, problem in enumerate(problems, 1):
        print(f"{number} of {len(problems)}: {problem.name}", flush=True)
        heats.append(hold(problem, budgets, options.seed))
        write_runs(heats, options.output / "race.csv")
    legend = "Each cell: instances on which the best value was reached, and the mean shortfall.\n"
    text = "\n".join([legend, *(line for seconds in budgets for line in table(heats, seconds))])
    (options.output / "race.md").write_text(text, encoding="utf-8")
    plot(heats, budgets[-1], options.output / "race.png")
    print(f"\n{text}\nWrote race.md, race.csv and race.png in {options.output}")


if __name__ == "__main__":
    main()
