#!/usr/bin/env python3
"""Compares the Windows build under Wine with the Linux build, on the benchmark programs.

Run `cargo build --release` and `.ci/platform windows build` first. A time is the least processor time of
several runs, taken in turns, less that of a script that does nothing.
"""

import argparse
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def cpu_seconds(command: list[str], expected: bytes) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.run(command, capture_output=True, check=True, timeout=60).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if output != expected:
        sys.exit(f"{' '.join(command)}: expected {expected!r}, got {output[:200]!r}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def least_times(commands: list[list[str]], script: Path, expected: bytes, runs: int) -> list[float]:
    rounds = [
        [cpu_seconds([*command, "run", str(script)], expected) for command in commands] for _ in range(runs)
    ]
    return [min(times) for times in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--linux", default=str(ROOT / "target/release/asrs"), help="the Linux build's asrs")
    arguments = parser.parse_args()
    commands = [[arguments.linux], [str(ROOT / ".ci/platform"), "windows", "asrs"]]
    with tempfile.TemporaryDirectory() as folder:
        empty = Path(folder, "empty.as")
        empty.write_text("void main() {}")
        start_up = least_times(commands, empty, b"", 3 * arguments.runs)

    ratios = []
    print(f"{'program':<18}{'Linux, ms':>10}{'Wine, ms':>10}{'ratio':>7}")
    for script in sorted((ROOT / "benches/programs").glob("*.as")):
        times = least_times(commands, script, script.with_suffix(".out").read_bytes(), arguments.runs)
        linux, wine = (time - idle for time, idle in zip(times, start_up, strict=True))
        ratios.append(wine / linux)
        print(f"{script.stem:<18}{linux * 1000:>10.1f}{wine * 1000:>10.1f}{ratios[-1]:>7.2f}")
    print(f"{'geometric mean':<38}{statistics.geometric_mean(ratios):>7.2f}")


if __name__ == "__main__":
    main()
