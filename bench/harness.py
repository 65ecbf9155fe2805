"""Runs kerfsim and the reference programs on the workloads, and measures what they cost."""
import json
import os
import platform
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Sequence, Union

import sheet
from workloads import GROOVE_ANGLE

HERE = Path(__file__).resolve().parent
RESOLUTION = "0.1"
# Single runs differ by a tenth or more, so a command is run again until it has taken this long.
SHORT_S, SHORT_RUN_REPEATS = 5, 3
Command = Sequence[Union[str, float, Path]]


@dataclass(frozen=True)
class Workload:
    tool: str
    diameter_mm: float
    corner_mm: float
    stock_mm: tuple[float, float, float] = (100, 100, 20)
    options: Command = ("--resolution", RESOLUTION)
    material: Command = ("--material", "aluminum-6061-t6", "--set", "tools.default.flutes=3")


WORKLOADS = {
    "pocket": Workload("1=flat", 6, 0),
    "adaptive": Workload("3=bull,corner=1", 10, 1),
    "relief": Workload("2=ball", 6, 3),
    "relief10": Workload("2=ball", 6, 3, (400, 250, 20)),
    "sheet": Workload("1=flat", 2 * sheet.TOOL_RADIUS, 0,
                      (sheet.WIDTH, sheet.DEPTH, sheet.THICKNESS), options=(),
                      material=("--material", "plywood-birch", "--set", "tools.default.flutes=2")),
    "tilted": Workload("2=ball", 6, 3,
                       options=("--resolution", RESOLUTION, "--machine", "trunnion-5axis")),
    "engraving": Workload(f"4=vbit,angle_deg={GROOVE_ANGLE}", 3, 0, (100, 100, 100),
                          options=("--resolution", 0.01, "--model", "field")),
}
WORKLOADS["tilted-tenth"] = WORKLOADS["tilted"]

REFERENCES = {
    "yardstick.c": "cc -O3 -march=native -ffast-math {} -lm",
    "truth.c": "cc -O2 {} -lm",
    "vdb_baseline.cpp": "c++ -std=c++17 -O3 -march=native -ffast-math {} -lopenvdb -ltbb",
}


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    wall_s: float
    peak_mb: float
    output: str

    @property
    def results(self) -> Any:
        return json.loads(self.output)


def run_once(command: Command) -> Cost:
    words = [str(word) for word in command]
    began = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    wall_s = time.perf_counter() - began
    if process.returncode != 0:
        sys.exit(f"exit status {process.returncode} from: {' '.join(words)}")
    return Cost(usage.ru_utime + usage.ru_stime, wall_s, usage.ru_maxrss / 1024, output)


def measure(command: Command, repeats: int) -> Cost:
    """The least times and the greatest memory of several runs."""
    runs = [run_once(command) for _ in range(repeats)]
    while len(runs) < SHORT_RUN_REPEATS and sum(run.wall_s for run in runs) < SHORT_S:
        runs.append(run_once(command))
    return Cost(min(run.cpu_s for run in runs), min(run.wall_s for run in runs),
                max(run.peak_mb for run in runs), runs[0].output)


def figures(output: str) -> dict[str, float]:
    """The reference programs print names and values in turn."""
    words = output.split()
    return dict(zip(words[::2], map(float, words[1::2])))


def is_stale(made: Path, *sources: Path) -> bool:
    return not made.exists() or any(made.stat().st_mtime < one.stat().st_mtime for one in sources)


def processor() -> str:
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text().splitlines() if facts.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


class Bench:
    def __init__(self, kerfsim: Path, folder: Path, repeats: int) -> None:
        self.kerfsim, self.folder, self.repeats = kerfsim.resolve(), folder.resolve(), repeats
        folder.mkdir(parents=True, exist_ok=True)
        os.environ["XDG_CACHE_HOME"] = str(folder.resolve() / "cache")
        # With this, Node.js reads every certificate at each start, and kerfsim uses none.
        os.environ.pop("NODE_EXTRA_CA_CERTS", None)
        self.costs: dict[tuple[str, ...], Cost] = {}
        self.verdicts: list[str] = []
        self.yardstick = measure(
            [self.reference("yardstick.c"), self.program("relief"), 100, 100, RESOLUTION],
            repeats)

    def reference(self, source: str) -> Path:
        built = self.folder / Path(source).stem
        if is_stale(built, HERE / source):
            print(f"building {source}", file=sys.stderr)
            words = [word.format(HERE / source) for word in REFERENCES[source].split()]
            run_once([*words, "-o", built])
        return built

    def program(self, name: str, suffix: str = ".nc") -> Path:
        path = self.folder / (name + suffix)
        if is_stale(path, HERE / "workloads.py", HERE / "sheet.py"):
            run_once([sys.executable, HERE / "workloads.py", self.folder, name])
        return path

    def describe(self, name: str) -> Command:
        """The arguments that the baseline and the oracle share. They know only upright tools."""
        load = WORKLOADS[name]
        return [self.program("upright" if name == "tilted" else name), load.diameter_mm,
                load.corner_mm, *load.stock_mm]

    def cost(self, command: Command, repeats: Optional[int] = None) -> Cost:
        """A command is measured once, however many figures use it."""
        key = tuple(map(str, command))
        if key not in self.costs:
            self.costs[key] = measure(command, repeats or self.repeats)
        return self.costs[key]

    def simulate(self, name: str, *extra: Union[str, float, Path], threads: int = 1,
                 command: str = "sim", cached: bool = False,
                 options: Optional[Command] = None, program: Optional[Path] = None) -> Cost:
        """`options` stand in for the workload's own, and `program` for the native kerfsim."""
        load = WORKLOADS[name]
        width, depth, height = load.stock_mm
        return self.cost([
            program or self.kerfsim, command, self.program(name), *extra,
            *(load.options if options is None else options),
            "--stock", f"box:0,0,{-height}:{width},{depth},0",
            "--tool", f"{load.tool},diameter={load.diameter_mm},flute_length=25",
            "--threads", threads, *([] if cached else ["--no-cache"]),
            "--fail-on", "never", "--json", "-",
        ])

    def yardsticks(self, cost: Cost) -> float:
        return cost.cpu_s / self.yardstick.cpu_s

    def print_row(self, label: str, cost: Cost) -> Cost:
        print(f"  {label:32}{cost.cpu_s:8.3f}{cost.wall_s:8.3f}{cost.peak_mb:9.0f}"
              f"{self.yardsticks(cost):12.2f}", flush=True)
        return cost

    def judge(self, label: str, value: float, *, most: Optional[float] = None,
              least: Optional[float] = None, seconds: str = "") -> None:
        met = (most is None or value <= most) and (least is None or value >= least)
        target = f"at least {least:g}" if most is None else f"at most {most:g}"
        self.verdicts.append(f"  {label:54}{value:9.4g}  {seconds:20}{target:15}"
                             f"{'met' if met else 'MISSED'}")

    def judge_time(self, label: str, cost: Cost, most: float) -> None:
        self.judge(f"{label}: yardsticks", self.yardsticks(cost), most=most,
                   seconds=f"{cost.cpu_s:.2f} s")

    def judge_ratio(self, label: str, time_s: float, other_s: float, *,
                    most: Optional[float] = None, least: Optional[float] = None) -> None:
        self.judge(label, time_s / other_s, most=most, least=least,
                   seconds=f"{time_s:.2f} s / {other_s:.2f} s")
