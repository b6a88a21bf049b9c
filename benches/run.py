#!/usr/bin/env python3
"""Builds this library and its peers, checks every program's output, and prints the speed ratios.

The peers are Debian's packages angelscript-dev and luajit. Every figure is the best of several
interleaved runs, in CPU time.
"""

import argparse
import math
import resource
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

BENCHES = Path(__file__).resolve().parent
ROOT = BENCHES.parent
ORIGINAL_HEADERS = Path("/usr/include/angelscript")
SUITES = ("programs", "game", "boundary", "collector", "scaling")
SHAPES = ("scene_tree", "ring", "random_graph", "delegates", "dictionaries")
USES_OUR_ADDITIONS = {"collector_frames"}
SCALED = {"lines": 50_000, "functions": 20_000, "objects": 500_000, "contexts": 20_000}

Times = dict[str, float]  # seconds, by runner


def build(profile: str) -> Path:
    """Builds the library, and each C++ host against it and against the original."""
    if not ORIGINAL_HEADERS.is_dir() or not shutil.which("luajit"):
        sys.exit("the peers are missing: apt-get install angelscript-dev luajit")
    subprocess.run(["cargo", "build", "--profile", profile], cwd=ROOT, check=True)
    target = ROOT / "target" / profile
    libraries = {
        "ours": [f"-I{ROOT}/include", f"-I{ROOT}/include/angelscript", f"-L{target}"]
        + [f"-Wl,-rpath,{target}", "-langelscript_rs"],
        "original": [f"-I{ORIGINAL_HEADERS}", "-langelscript-addon", "-langelscript"],
    }
    headers = list((ROOT / "include").rglob("*.h"))
    for source in (BENCHES / "hosts").glob("*.cpp"):
        for name, flags in libraries.items():
            if name != "ours" and source.stem in USES_OUR_ADDITIONS:
                continue
            host = target / f"{source.stem}_{name}"
            inputs = [source, *headers] if name == "ours" else [source]
            if not host.exists() or any(i.stat().st_mtime > host.stat().st_mtime for i in inputs):
                compiler = ["g++", "-O2", "-DAS_USE_NAMESPACE", str(source), "-o", str(host)]
                subprocess.run(compiler + flags, check=True)
    return target


def cpu_seconds(command: list[str], expected: bytes) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    output = subprocess.run(command, capture_output=True, check=True, timeout=60).stdout
    if output != expected:
        sys.exit(f"{' '.join(command)}: expected {expected!r}, got {output[:200]!r}")
    return used() - before


def time_program(target: Path, script: Path, runs: int) -> Times:
    ours, original = str(target / "script_host_ours"), str(target / "script_host_original")
    commands = {
        "asrs": [str(target / "asrs"), "run", str(script)],
        "budgeted": [str(target / "asrs"), "run", "--timeout=60", "--max-memory=8G", str(script)],
        "original": [original, str(script)],
        "host": [ours, str(script)],
        "traced": [ours, "--line-callback", str(script)],
        "original traced": [original, "--line-callback", str(script)],
    }
    if script.with_suffix(".lua").exists():
        commands["luajit"] = ["luajit", "-joff", str(script.with_suffix(".lua"))]
    expected = script.with_suffix(".out").read_bytes()
    times = dict.fromkeys(commands, math.inf)
    for _ in range(runs):
        for name, command in commands.items():
            times[name] = min(times[name], cpu_seconds(command, expected))
    return times


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def compare_programs(target: Path, suite: str, runs: int) -> dict[str, Times]:
    rows = {s.stem: time_program(target, s, runs) for s in sorted((BENCHES / suite).glob("*.as"))}
    columns = {
        "over the original": ("original", "asrs"),
        "with `std::string`": ("original", "host"),
        "with a line callback": ("original traced", "traced"),
    }
    if all("luajit" in times for times in rows.values()):
        columns["over `luajit -joff`"] = ("luajit", "asrs")
    print()
    print_row("program", "seconds", *columns)
    print_row("---", *["---:"] * (len(columns) + 1))
    for name, times in rows.items():
        ratios = (f"{times[peer] / times[ours]:.1f}×" for peer, ours in columns.values())
        print_row(name, f"{times['asrs']:.3f}", *ratios)
    means = (geometric_mean(t[p] / t[o] for t in rows.values()) for p, o in columns.values())
    print_row("**geometric mean**", "", *(f"**{mean:.1f}×**" for mean in means))
    cost = geometric_mean(times["budgeted"] / times["asrs"] for times in rows.values()) - 1
    print(f"\nWith a deadline and a memory limit, the time changes by {cost:+.1%}.")
    return rows


def compare_boundary(target: Path, runs: int) -> None:
    best: dict[str, Times] = {}
    units: dict[str, str] = {}
    for _ in range(runs):
        for name in ("ours", "original"):
            host = target / f"boundary_bench_{name}"
            output = subprocess.run([host], capture_output=True, check=True, text=True, timeout=300)
            for line in output.stdout.splitlines():
                row, value, units[row] = line.split("\t")
                times = best.setdefault(row, {})
                times[name] = min(times.get(name, math.inf), float(value))
    build, first_run = best["build_50k_lines"], best["first_run_50k_lines"]
    best["build and first run"] = {name: build[name] + first_run[name] for name in build}
    units["build and first run"] = "ms"
    print()
    print_row("measure", "ours", "original", "ratio")
    print_row("---", "---:", "---:", "---:")
    for row, times in best.items():
        ours, original = (f"{times[name]:.1f} {units[row]}" for name in ("ours", "original"))
        print_row(row, ours, original, f"{times['original'] / max(times['ours'], 0.01):.1f}×")


def rows_of(command: list[str]) -> list[list[str]]:
    output = subprocess.run(command, capture_output=True, check=True, text=True, timeout=300)
    return [line.split("\t") for line in output.stdout.splitlines()]


def measure_collector(target: Path, runs: int) -> None:
    print()
    print_row("shape", "live data", "peak memory over it", "mean frame", "longest frame")
    print_row("---", "---:", "---:", "---:", "---:")
    for shape in SHAPES:
        command = [str(target / "collector_frames_ours"), shape, "100000"]
        results = [rows_of(command)[0] for _ in range(runs)]
        live, peak, mean, longest = (min(column, key=float) for column in zip(*results, strict=True))
        print_row(shape, f"{live} MB", f"{peak}×", f"{mean} ms", f"{longest} ms")
    print()
    print_row("million objects a second", "one thread", "two threads", "ratio")
    print_row("---", "---:", "---:", "---:")
    tables = [rows_of([str(target / "threads_ours")]) for _ in range(runs)]
    for rows in zip(*tables, strict=True):
        one, two = (max(float(row[column]) for row in rows) for column in (1, 2))
        print_row(rows[0][0], f"{one:.1f}", f"{two:.1f}", f"{two / one:.2f}×")


def measure_scaling(target: Path, runs: int) -> None:
    def cost(kind: str, count: int) -> list[float]:
        command = [str(target / "scaling_ours"), kind, str(count)]
        samples = [subprocess.check_output(command, timeout=300).split() for _ in range(runs)]
        return [min(map(float, column)) for column in zip(*samples, strict=True)]

    print()
    print_row("ten times as many as", "time", "memory")
    print_row("---", "---:", "---:")
    for kind, count in SCALED.items():
        pairs = zip(cost(kind, count), cost(kind, 10 * count), strict=True)
        print_row(f"{count:,} {kind}", *(f"{large / small:.1f}×" for small, large in pairs))


def write_chart(rows: dict[str, Times], path: Path) -> None:
    """One bar for each program: its speed over the original."""
    ratios = sorted(((t["original"] / t["asrs"], name) for name, t in rows.items()), reverse=True)
    scale, height = 440 / ratios[0][0], 22 * len(ratios) + 44
    font = 'font-family="sans-serif" font-size="13"'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="640" height="{height}" {font}>',
        '<rect width="100%" height="100%" fill="white"/>',
        '<text x="130" y="20" font-weight="bold">Speed over AngelScript 2.35.1</text>',
    ]
    for index, (ratio, name) in enumerate(ratios):
        y, width = 32 + 22 * index, round(ratio * scale)
        lines.append(f'<text x="122" y="{y + 13}" text-anchor="end">{name}</text>')
        lines.append(f'<rect x="130" y="{y}" width="{width}" height="16" fill="#3b6ea5"/>')
        lines.append(f'<text x="{136 + width}" y="{y + 13}">{ratio:.1f}×</text>')
    path.write_text("\n".join([*lines, "</svg>", ""]), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", action="append", choices=SUITES, help="default: all")
    parser.add_argument("--runs", type=int, default=3, help="default: 3")
    parser.add_argument("--profile", default="release", help="the Cargo profile to build")
    parser.add_argument("--chart", type=Path, metavar="SVG", help="also draw the programs' ratios")
    args = parser.parse_args()
    if args.runs < 1:
        parser.error("--runs must be at least 1")

    target = build(args.profile)
    rows: dict[str, Times] = {}
    for suite in args.suite or SUITES:
        if suite == "boundary":
            compare_boundary(target, args.runs)
        elif suite == "collector":
            measure_collector(target, args.runs)
        elif suite == "scaling":
            measure_scaling(target, args.runs)
        else:
            rows |= compare_programs(target, suite, args.runs)
    if args.chart and rows:
        write_chart(rows, args.chart)


if __name__ == "__main__":
    main()
