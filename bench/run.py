#!/usr/bin/env python3
"""Time kerfsim beside the yardstick and the OpenVDB baseline, and check its results."""
import argparse
import os
import time
from pathlib import Path

import sheet
from extras import time_extras
from harness import HERE, RESOLUTION, WORKLOADS, Bench, Cost, figures, processor, run_once
from jobs import judge_jobs, judge_scaling
from live import time_live_use
from workloads import engraved_mm3

NAMES = [*(name for name in WORKLOADS if name != "tilted-tenth"), "lens", "jobs", "scaling"]
USUAL_PARTS = ["cut", "physics", "field", "baseline", "truth"]
PARTS = [*USUAL_PARTS, "extras", "live", "large", "wasm"]
WASM_COMMAND = HERE.parent / "build-wasm/package/command.js"


class Session:
    """Runs the chosen parts of each workload."""

    def __init__(self, bench: Bench, parts: list[str]) -> None:
        self.bench, self.parts = bench, parts

    def baseline(self, name: str) -> Cost:
        bench = self.bench
        mesh = bench.folder / "baseline.stl"
        cost = bench.cost([bench.reference("vdb_baseline.cpp"), *bench.describe(name), RESOLUTION,
                           mesh], 1 if name == "relief10" else None)
        mesh.unlink(missing_ok=True)
        return cost

    def judge_against_baseline(self, name: str, model: str, cost: Cost, least: float) -> None:
        if "baseline" in self.parts:
            self.bench.judge_ratio(f"{name}, {model}, mesh: gain over OpenVDB",
                                   self.baseline(name).cpu_s, cost.cpu_s, least=least)

    def true_volume_mm3(self, name: str) -> tuple[str, float]:
        bench = self.bench
        if name == "sheet":
            return "the closed form", sheet.removed_mm3()
        if name == "engraving":
            return "the closed form", engraved_mm3()
        source, arguments = "truth.c", bench.describe(name)
        if name == "relief10":
            source = "yardstick.c"
            arguments = [bench.program(name), *WORKLOADS[name].stock_mm[:2], RESOLUTION]
        output = bench.cost([bench.reference(source), *arguments], 1).output
        return source, figures(output)["removed_mm3"]

    def check_part(self, name: str, cost: Cost, mesh: Path) -> None:
        bench = self.bench
        if "truth" in self.parts:
            removed_mm3 = cost.results["stock"]["removed_mm3"]
            source, true_mm3 = self.true_volume_mm3(name)
            print(f"    volume: {removed_mm3:,.2f} mm³ removed; {source} has {true_mm3:,.2f} "
                  f"({removed_mm3 / true_mm3 - 1:+.3%})", flush=True)
            if name == "sheet":
                self.check_sheet_walls(mesh)
            elif name != "engraving" and (name != "relief10" or "large" in self.parts):
                found = figures(
                    run_once([bench.reference("truth.c"), *bench.describe(name), mesh]).output)
                print(f"    mesh: {found['triangles']:,.0f} triangles, "
                      f"{'closed' if found['closed'] else 'NOT CLOSED'}; 99% within "
                      f"{found['error_p99_mm']:.4f} mm, worst {found['error_max_mm']:.4f} mm",
                      flush=True)
        mesh.unlink()

    def check_sheet_walls(self, mesh: Path) -> None:
        slices = [sheet.measure_walls(mesh, z) for z in (-1, sheet.TAB_TOP + 1)]
        for length_mm, worst_mm in slices:
            print(f"    walls: {length_mm:,.0f} mm long, of {sheet.wall_length_mm():,.0f}; "
                  f"worst {worst_mm:.4f} mm", flush=True)
        self.bench.judge("sheet: worst error of a wall, mm", max(worst for _, worst in slices),
                         most=0.05)

    def judge_bodies(self, name: str, machine: str, origin_mm: str) -> None:
        """Both runs have the same machine and frame, and the first has none of its bodies."""
        bench = self.bench
        placed = ("--resolution", RESOLUTION, "--machine", machine,
                  "--set", f"origin_mm={origin_mm}", "--set", "tools.default.gauge_length_mm=120",
                  "--set", "machine.spindle.touched_off=true")
        bare = bench.print_row(
            "no bodies", bench.simulate(name, options=(*placed, "--set", "machine.bodies=[]")))
        cost = bench.print_row("bodies", bench.simulate(name, options=placed))
        bench.judge_ratio(f"{name}: time with the bodies, over without", cost.cpu_s, bare.cpu_s,
                          most=1.2)

    def time_cutting(self, name: str) -> None:
        bench = self.bench
        if name != "relief10" or "large" in self.parts:
            bench.print_row("no mesh", bench.simulate(name))
            if name == "relief":
                self.judge_bodies(name, "machining-centre", "-400,-250,-500")
        mesh = bench.folder / f"{name}.stl"
        cost = bench.print_row("mesh", bench.simulate(name, "--mesh", mesh))
        self.check_part(name, cost, mesh)
        self.judge_against_baseline(name, "dexels", cost, least=10)

    def time_field(self, name: str) -> None:
        mesh = self.bench.folder / f"{name}-field.stl"
        cost = self.bench.print_row("field, mesh",
                                    self.bench.simulate(name, "--model", "field", "--mesh", mesh))
        self.check_part(name, cost, mesh)
        self.judge_against_baseline(name, "field", cost, least=2)

    def weigh_field(self, name: str) -> None:
        """What the process needs in any case is taken off, since it would flatter the growth."""
        bench = self.bench
        peaks_mb = [
            bench.print_row(f"field at {voxel_mm} mm", bench.simulate(
                name, options=("--model", "field", "--resolution", voxel_mm))).peak_mb
            for voxel_mm in (2, 0.1, 0.05)]
        bench.judge(f"{name}, field: growth of memory as the voxel is halved",
                    (peaks_mb[2] - peaks_mb[0]) / (peaks_mb[1] - peaks_mb[0]), most=4.5)

    def time_physics(self, name: str) -> None:
        bench, material = self.bench, WORKLOADS[name].material
        cost = bench.print_row("physics", bench.simulate(name, *material))
        if name == "relief10":
            two = bench.print_row("physics, 2 threads", bench.simulate(name, *material, threads=2))
            bench.judge_ratio("relief10, physics: times relief's time",
                              cost.cpu_s, bench.simulate("relief", *material).cpu_s, most=12)
            self.bench.judge("relief10, physics: MB", cost.peak_mb, most=1000)
            bench.judge_ratio("relief10, physics: gain from two threads", cost.wall_s, two.wall_s,
                              least=1.7)

    def time_webassembly(self, name: str) -> None:
        """The npm package's command, with all that Node.js spends on starting and compiling."""
        bench = self.bench
        for label, extra, most in (("", (), 1.5), (", physics", WORKLOADS[name].material, 3)):
            cost = bench.print_row(f"WebAssembly{label}",
                                   bench.simulate(name, *extra, program=WASM_COMMAND))
            self.bench.judge_time(f"{name}, WebAssembly{label}", cost, most)

    def run_milling(self, name: str) -> None:
        if {"cut", "field"} & set(self.parts) and "baseline" in self.parts:
            self.bench.print_row("OpenVDB, mesh", self.baseline(name))
        if "cut" in self.parts:
            self.time_cutting(name)
        if "physics" in self.parts:
            self.time_physics(name)
        if "field" in self.parts:
            self.time_field(name)
        if "field" in self.parts and name == "pocket":
            self.weigh_field(name)
        if "wasm" in self.parts and name == "relief":
            self.time_webassembly(name)
        if "live" in self.parts and name == "relief":
            time_live_use(self.bench)
        if "extras" in self.parts:
            time_extras(self.bench, name)

    def judge_sheet(self, label: str, cost: Cost) -> None:
        self.bench.print_row(label, cost)
        self.bench.judge_time(f"sheet, {label}", cost, 30)
        self.bench.judge(f"sheet, {label}: MB", cost.peak_mb, most=2000)
        kinds = sorted({finding["kind"] for finding in cost.results["findings"]})
        print(f"    at {cost.results['resolution_mm']} mm; findings: "
              f"{', '.join(kinds) or 'none'}", flush=True)

    def run_sheet(self) -> None:
        bench = self.bench
        if "cut" in self.parts:
            self.judge_sheet("no mesh", bench.simulate("sheet"))
            mesh = bench.folder / "sheet.stl"
            cost = bench.simulate("sheet", "--mesh", mesh)
            self.judge_sheet("mesh", cost)
            self.check_part("sheet", cost, mesh)
        if "physics" in self.parts:
            self.judge_sheet("physics", bench.simulate("sheet", *WORKLOADS["sheet"].material))

    def run_tilted(self) -> None:
        bench = self.bench
        mesh = bench.folder / "tilted.stl"
        cost = bench.print_row("field, mesh", bench.simulate("tilted", "--mesh", mesh))
        self.bench.judge_time("tilted, mesh", cost, 30)
        self.check_part("tilted", cost, mesh)
        self.judge_bodies("tilted", "trunnion-5axis", "-350,-325,-450")

    def run_engraving(self) -> None:
        bench = self.bench
        mesh = bench.folder / "engraving.stl"
        cost = bench.print_row("field, mesh", bench.simulate("engraving", "--mesh", mesh))
        self.bench.judge("engraving, field at 0.01 mm, mesh: MB", cost.peak_mb, most=2000)
        self.check_part("engraving", cost, mesh)

    def run_lens(self) -> None:
        bench = self.bench
        job = bench.program("lens", ".csv").with_suffix(".toml")
        cost = bench.print_row("edging", bench.cost(
            [bench.kerfsim, "lens", job, "--threads", 1, "--fail-on", "never", "--json", "-"]))
        self.bench.judge_time("lens", cost, 10)

    def run(self, name: str) -> None:
        print(f"\n{name:34}   CPU s  wall s  peak MB  yardsticks", flush=True)
        began = time.perf_counter()
        of_field = {"tilted": self.run_tilted, "engraving": self.run_engraving,
                    "lens": self.run_lens}
        if name in ("jobs", "scaling"):
            (judge_jobs if name == "jobs" else judge_scaling)(self.bench)
        elif name == "sheet":
            self.run_sheet()
        elif name not in of_field:
            self.run_milling(name)
        elif "field" in self.parts:
            of_field[name]()
        print(f"  ({time.perf_counter() - began:.0f} s in all)", flush=True)


def parse_options() -> argparse.Namespace:
    build = HERE.parent / "build"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD",
                        help=f"any of {', '.join(NAMES)} (default: all)")
    parser.add_argument("--parts", default=",".join(USUAL_PARTS), metavar="LIST",
                        help=f"all, or any of {', '.join(PARTS)} (default: %(default)s)")
    parser.add_argument("--repeats", type=int, default=1, help="runs to take the best of")
    parser.add_argument("--kerfsim", type=Path, default=build / "kerfsim")
    parser.add_argument("--folder", type=Path, default=build / "bench", help="for working files")
    options = parser.parse_args()
    options.parts = PARTS if options.parts == "all" else options.parts.split(",")
    for chosen, known in ((options.workloads, NAMES), (options.parts, PARTS)):
        for unknown in set(chosen) - set(known):
            parser.error(f"{unknown!r} is not one of {', '.join(known)}")
    if "wasm" in options.parts and not WASM_COMMAND.exists():
        parser.error("the part 'wasm' needs 'make app'")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    return options


def main() -> None:
    options = parse_options()
    bench = Bench(options.kerfsim, options.folder, options.repeats)
    print(f"{processor()}, {len(os.sched_getaffinity(0))} cores; best of {options.repeats} "
          "or more; one thread unless stated")
    print(f"The yardstick takes {bench.yardstick.cpu_s:.3f} s of CPU. Ratios are of CPU time, "
          "but the gain from threads is of wall time.")
    session = Session(bench, options.parts)
    for name in options.workloads or NAMES:
        session.run(name)
    print("\nAgainst the targets", *bench.verdicts, sep="\n")


if __name__ == "__main__":
    main()
