"""Times LsFemMpi and the DOLFINx peer on the same problem files, as whole processes, and prints Markdown tables."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = [str(ROOT / "build/bin/LsFemMpi"), "run", "--set", "output.fields=none"]


@dataclass(frozen=True)
class Job:
    example: str
    settings: tuple[str, ...] = ()
    label: str = ""
    # The peer's AMG is for 2D only.
    modes: tuple[str, ...] = ("tuned-amg", "tuned-direct")

    @property
    def name(self) -> str:
        return f"`{self.example}`{self.label}"


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    dofs: int
    estimator: float
    phases: Counter[str]


def until(tolerance: float) -> tuple[str, ...]:
    return "refinement.max_dofs=1e9", f"refinement.tolerance={tolerance}"


LARGE = Job("heat-lshape", until(6e-6), ", adaptive")
JOBS = [
    Job("heat-lshape", until(6e-5)),
    Job("sea-ice-square", ("refinement.mode=uniform", "refinement.levels=4")),
    Job("cook", until(6e-4)),
    Job("heat-fichera", until(0.15), modes=("tuned-direct",)),
    Job("heat-lshape", ("order=1", *until(5e-3)), ", order 1"),
    # The peer has no cap on the weight of tiny cells, and so fails on the L-shape at this order.
    Job("heat-square", ("order=3", "refinement.mode=uniform", "refinement.levels=4"), ", order 3"),
    Job("minimal-surface", ("refinement.mode=uniform", "refinement.levels=4"), ", a custom system"),
    Job("bracket", ("parameters.omega=100", "refinement.mode=uniform", "refinement.levels=2"),
        ", omega = 100", ("tuned-direct",)),
]


def peer(mode: str) -> list[str]:
    return [str(ROOT / "bench/peer/peer"), "--mode", mode]


def run(solver: list[str], job: Job, ranks: int = 2) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        peaks = Path(folder, "peaks")
        command = ["mpiexec", "-n", str(ranks), "/usr/bin/time", "--format=%M", "--append", f"--output={peaks}", *solver]
        command += [str(ROOT / "examples" / f"{job.example}.toml"), "--output", folder]
        command += [word for setting in job.settings for word in ("--set", setting)]
        start = time.perf_counter()
        finished = subprocess.run(command, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if finished.returncode != 0:
            sys.exit(f"{' '.join(command)} failed:\n{finished.stderr}")
        levels = json.loads(Path(folder, "result.json").read_text())["levels"]
        megabytes = sum(map(int, peaks.read_text().split())) * 1024 / 1e6
        by_phase = sum((Counter(level["seconds"]) for level in levels), Counter())
        return Run(seconds, megabytes, levels[-1]["dofs"], levels[-1]["estimator"], by_phase)


def medians(repeats: int, *runners: Callable[[], Run]) -> list[Run]:
    """Runs them in turn, so that a slow minute of the machine hits all alike, and gives each one's median run."""
    rounds = [[runner() for runner in runners] for _ in range(repeats)]
    return [sorted(runs, key=lambda one: one.seconds)[repeats // 2] for runs in zip(*rounds)]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def head(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def against_peer(jobs: list[Job], repeats: int) -> None:
    head("Job", "Unknowns", "Estimator", "Seconds", "Peak MB", "Peer's best mode", "Ratio")
    ratios = []
    for job in jobs:
        # The peer compiles its forms on first use.
        run(peer(job.modes[0]), Job(job.example, (*job.settings, "refinement.levels=2")))
        trials = {mode: run(peer(mode), job).seconds for mode in job.modes} if len(job.modes) > 1 else {job.modes[0]: 0}
        mode = min(trials, key=trials.__getitem__)
        ours, theirs = medians(repeats, lambda: run(PROGRAM, job), lambda: run(peer(mode), job))
        ratios.append(theirs.seconds / ours.seconds)
        figures = [("dofs", ","), ("estimator", ".2g"), ("seconds", ".2f"), ("megabytes", ".0f")]
        pairs = [f"{getattr(ours, name):{form}} / {getattr(theirs, name):{form}}" for name, form in figures]
        row(job.name, *pairs, mode, f"{ratios[-1]:.1f}")
    print(f"\nEach pair is LsFemMpi / peer. Geometric mean of the ratios: {statistics.geometric_mean(ratios):.1f}")


def memory(_: int) -> None:
    head("Job", "Unknowns", "Peak MB of all ranks", "Bytes an unknown")
    for job in Job("heat-square", ("mesh.divisions=540",)), LARGE:
        result = run(PROGRAM, job)
        row(job.name, f"{result.dofs:,}", f"{result.megabytes:.0f}", f"{result.megabytes * 1e6 / result.dofs:.0f}")


def size(repeats: int) -> None:
    head("Job", "Unknowns", "Seconds", "Time an unknown, large over small")
    for example, divisions in ("heat-square", (171, 540)), ("heat-cube", (16, 35)):
        jobs = [Job(example, (f"mesh.divisions={count}",)) for count in divisions]
        small, large = medians(repeats, *(lambda job=job: run(PROGRAM, job) for job in jobs))
        ratio = large.seconds / large.dofs * small.dofs / small.seconds
        row(jobs[0].name, f"{small.dofs:,} and {large.dofs:,}", f"{small.seconds:.2f} and {large.seconds:.2f}", f"{ratio:.2f}")


def ranks(repeats: int) -> None:
    head("Job", "Unknowns", "Seconds on 1 rank", "On 2", "Ratio", "Ratio without the start and end")
    for job in JOBS[0], LARGE:
        one, two = medians(repeats, lambda: run(PROGRAM, job, 1), lambda: run(PROGRAM, job, 2))
        figures = one.seconds, two.seconds, one.seconds / two.seconds, one.phases.total() / two.phases.total()
        row(f"`{job.example}`", f"{two.dofs:,}", *(f"{figure:.2f}" for figure in figures))


def start(repeats: int) -> None:
    small, = medians(repeats, lambda: run(PROGRAM, Job("heat-lshape")))
    print(f"\nThe example `heat-lshape` as it is, {small.dofs:,} unknowns: {small.seconds:.2f} s from start to exit")


def phases(repeats: int) -> None:
    head("Seconds", *(job.name for job in JOBS[:4]))
    runs = medians(repeats, *(lambda job=job: run(PROGRAM, job) for job in JOBS[:4]))
    groups = {
        "Setting the preconditioner up": ["preconditioner"],
        "CG": ["linear_solve"],
        "Linearising and estimating": ["assembly", "estimate"],
    }
    groups["All other phases"] = list({name for one in runs for name in one.phases}.difference(*groups.values()))
    for label, names in groups.items():
        row(label, *(f"{sum(one.phases[name] for name in names):.2f}" for one in runs))
    row("Starting and ending .NET, MPI and PETSc", *(f"{one.seconds - one.phases.total():.2f}" for one in runs))


PARTS: dict[str, Callable[[int], None]] = {
    "jobs": lambda repeats: against_peer(JOBS, repeats),
    "memory": memory,
    "size": size,
    "ranks": ranks,
    "start": start,
    "phases": phases,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each side, of which the median counts")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}")
    for part in arguments.parts or PARTS:
        PARTS[part](arguments.repeats)


if __name__ == "__main__":
    main()
