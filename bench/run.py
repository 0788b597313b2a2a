"""Races the contenders, interleaved, and prints Markdown tables."""

import os
import platform
import re
import tempfile
import time
from collections import defaultdict
from operator import truediv
from pathlib import Path
from statistics import median

from contenders import GOLDSTEP, Contender, build_rust, call, cpp, racers, tracers
from workloads import BUILD, PANEL, ROOT, WORKLOADS

# Many short rounds, each with its own ratios, as a machine's speed may drift.
ROUNDS = int(os.environ.get("ROUNDS", "31"))
EDITS = 3
COCOTB_CYCLES = 4_000

# The pairs of contenders whose speeds are divided.
RATIOS = [
    ("goldstep, release", "C++, tuned"),
    ("goldstep, release", "marlin, release"),
    ("goldstep, release", "cocotb"),
    ("goldstep, dev profile", "C++, default"),
    ("goldstep, full trace", "C++, tuned, full trace"),
]

Rates = dict[str, dict[str, list[float]]]


def race(name: str, field: dict[str, Contender], cycles: int, rates: Rates) -> None:
    """Adds each contender's cycles a second, having checked that it did the work."""
    counts = {label: COCOTB_CYCLES if label == "cocotb" else cycles for label in field}
    sums = {count: GOLDSTEP.run(name, count).checksum for count in set(counts.values())}
    for _ in range(ROUNDS):
        for label, contender in field.items():
            result = contender.run(name, counts[label])
            assert result.checksum == sums[counts[label]], f"{label} differs on {name}"
            rates[label][name].append(counts[label] / result.seconds)


def table(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print(flush=True)


def spread(values: list[float], unit: float = 1) -> str:
    low, middle, high = (pick(values) / unit for pick in (min, median, max))
    return f"{middle:.3g} ({low:.3g}–{high:.3g})"


def shown(ratio: float) -> str:
    return f"{ratio:.2f}" if ratio < 100 else f"{ratio:.0f}"


def speeds() -> None:
    rates: Rates = defaultdict(lambda: defaultdict(list))
    for name, workload in WORKLOADS.items():
        race(name, racers(name), workload.cycles, rates)
        with tempfile.TemporaryDirectory() as folder:
            race(name, tracers(name, Path(folder)), workload.cycles // 5, rates)
    rows = [
        [label, *(spread(by_workload[name], 1e6) for name in WORKLOADS)]
        for label, by_workload in rates.items()
    ]
    table(["Million cycles a second: median (range)", *WORKLOADS], rows)
    rows = []
    for ours, theirs in RATIOS:
        rounds = (map(truediv, rates[ours][n], rates[theirs][n]) for n in WORKLOADS)
        ratios = map(median, rounds)
        rows.append([f"{ours} / {theirs}", *map(shown, ratios)])
    table(["Ratio", *WORKLOADS], rows)


def seconds_and_kilobytes(cycles: int) -> tuple[float, float]:
    # A child's peak starts from its parent's, so Python cannot measure it directly.
    with tempfile.NamedTemporaryFile("r") as peak:
        timed = Contender(["time", "-f", "%M", "-o", peak.name, *GOLDSTEP.command])
        return timed.run("scanner", cycles).seconds, float(peak.read())


def edit_to_result() -> tuple[list[float], list[float]]:
    """Seconds from an edit of ac97ui to its tests' result, and for a clean C++ build.

    The edit is made in a copy, which GOLDSTEP_RTL_DIR puts in the original's place.
    """
    folder, line = BUILD / "edited", "address_q + 4'd1"
    folder.mkdir(exist_ok=True)
    source = "".join(path.read_text() for path in PANEL)
    assert line in source
    ours, theirs = [], []
    for edit in range(EDITS + 1):
        changed = f"(address_q ^ 4'd{edit % 2 * 8}) + 4'd{edit % 2 * 8 + 1}"
        (folder / "ac97ui.v").write_text(source.replace(line, changed))
        start = time.perf_counter()
        test: list[str | Path] = ["cargo", "test", "--test", "ac97ui", "scenario"]
        call(test, {"GOLDSTEP_RTL_DIR": str(folder)}, cwd=ROOT)
        middle = time.perf_counter()
        cpp("ac97ui", "default", [], clean=True)
        ours.append(middle - start)
        theirs.append(time.perf_counter() - middle)
    return ours[1:], theirs[1:]


def growth_and_turnaround() -> None:
    cycles = WORKLOADS["scanner"].cycles
    runs = [[seconds_and_kilobytes(n * cycles) for n in (1, 10)] for _ in range(ROUNDS)]
    rows = []
    for index, what in enumerate(["Seconds", "Peak kB"]):
        short, long = ([run[length][index] for run in runs] for length in (0, 1))
        ratio = shown(median(map(truediv, long, short)))
        label = f"{what}: ten times the scanner's cycles, against once"
        rows.append([label, f"{median(long):.4g}", f"{median(short):.4g}", ratio])
    ours, theirs = edit_to_result()
    ratio = shown(median(ours) / median(theirs))
    label = "Seconds: an edit to `ac97ui` to its result, against a clean C++ build"
    rows.append([label, spread(ours), spread(theirs), ratio])
    table(["Measure", "This", "Against", "Ratio"], rows)


def main() -> None:
    names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    compilers = [call([tool, "--version"]).splitlines()[0] for tool in ("c++", "rustc")]
    machine = f"{os.cpu_count()} cores of {names[0] if names else platform.machine()}"
    print(f"{machine}; {'; '.join(compilers)}; {ROUNDS} rounds.\n", flush=True)
    build_rust()
    speeds()
    growth_and_turnaround()


if __name__ == "__main__":
    main()
