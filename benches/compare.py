"""Runs stepfile beside its peers, prints ratios and peak memory, and can rewrite docs/performance.md.

DATA is a folder with the four sources in corpus/bench/, tools/scale.py to grow them, and the EXPRESS
files in schemas/. Peers, grown files and a Python environment are kept under target/bench/. Linux only.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "bench"
OURS = str(ROOT / "target" / "release" / "stepfile")
DECODE = str(ROOT / "target" / "release" / "decode")
PYTHON = str(WORK / "venv" / "bin" / "python")
SOURCES = ("revit.ifc", "archicad.ifc", "mesh.ifc", "mech.stp")
CHECKING_PEERS = ("ifc-lite-decode", "openbim-parse", "openbim-events", "stepq-parse")
FILE = "{}"
OPEN = (OURS, "check", FILE, "--syntax")
TURNS = 3


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int


RUNS: dict[tuple[tuple[str, ...], Path], list[Run]] = {}


@dataclass(frozen=True)
class Row:
    task: str
    ours: Sequence[str]
    against: str
    peers: Sequence[str]
    target: float | None
    sources: Sequence[str] = SOURCES
    megabytes: int = 200


def rows(data: Path) -> list[Row]:
    buildings, validate = SOURCES[:2], (OURS, "validate", FILE, "--json")
    opened = ("IfcOpenShell's open", ["ifcopenshell-open"])
    schema = str(data / "schemas" / "IFC4_ADD2_TC1.exp")
    return [
        Row("open, every byte checked", OPEN, "the fastest checking peer", CHECKING_PEERS, 12),
        Row("the same", OPEN, "ifc-lite's index", ["ifc-lite-index"], 1.2),
        Row("the same, AVX2 kernel", ("env", "STEPFILE_KERNEL=avx2", *OPEN), "the fastest checking peer", CHECKING_PEERS, 12),
        Row("the same, portable kernel", ("env", "STEPFILE_KERNEL=portable", *OPEN), "the fastest checking peer", CHECKING_PEERS, 3),
        Row("stream on one thread", (*OPEN, "--stream", "--threads", "1"), "openbim-step's events", ["openbim-events"], 5),
        Row("decode every value", (DECODE, "visit", FILE), "the fastest full decode", CHECKING_PEERS, 5),
        Row("the same, into `Value` trees", (DECODE, "trees", FILE), "the fastest full decode", CHECKING_PEERS, None),
        Row("`convert --canonical`", (OURS, "convert", FILE, "-", "--canonical"), "openbim-step's parse and write", ["openbim-write"], 5),
        Row("`set` and write", (OURS, "set", FILE, "{project}", "Name=Renamed", "-o", "-"), "IfcOpenShell's open and write", ["ifcopenshell-write"], 100, buildings),
        Row("`tree`", (OURS, "tree", FILE), *opened, 30, buildings),
        Row("`props --json`", (OURS, "props", FILE, "--json"), "the faster of IfcOpenShell and ifcfast", ["ifcopenshell-psets", "ifcfast-psets"], 30, buildings),
        Row("`diff`", (OURS, "diff", FILE, FILE), *opened, 1, ["revit.ifc"]),
        Row("`extract` walls", (OURS, "extract", FILE, "IfcWall", "-o", "-"), *opened, 1, ["revit.ifc"]),
        Row("`merge`", (OURS, "merge", FILE, str(data / "corpus" / "bench" / "revit.ifc"), "-o", "-"), *opened, 1, ["revit.ifc"]),
        Row("`validate`, 20 MB", validate, "IfcOpenShell's validator", ["ifcopenshell-validate"], 200, ["archicad.ifc"], 20),
        Row("the same with all rules", (*validate, "--schema", schema), "the same with its rules", ["ifcopenshell-rules"], 100, ["archicad.ifc"], 20),
    ]  # fmt: skip


def build() -> None:
    subprocess.run(
        ["cargo", "build", "--release", "-p", "stepfile-cli", "-p", "stepfile-benches"], cwd=ROOT, check=True
    )
    peers = ["cargo", "build", "--release", "--ignore-rust-version", "--target-dir", str(WORK)]
    subprocess.run(peers, cwd=ROOT / "benches" / "peers", check=True)
    if not Path(PYTHON).exists():
        subprocess.run([sys.executable, "-m", "venv", WORK / "venv"], check=True)
    subprocess.run(
        [PYTHON, "-m", "pip", "install", "-q", "ifcopenshell==0.9.*", "ifcfast==0.6.*", "pytest"], check=True
    )


def grown(data: Path, source: str, megabytes: int) -> Path:
    path = WORK / f"{megabytes}-{source}"
    if not path.exists():
        scale = [sys.executable, str(data / "tools" / "scale.py"), str(data / "corpus" / "bench" / source)]
        subprocess.run([*scale, str(megabytes), str(path)], check=True)
    return path


def run_once(command: Sequence[str]) -> Run:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    # A grown file has many projects, which is a finding of `validate` and no failure.
    if process.returncode not in ((0, 1) if "validate" in command else (0,)):
        sys.exit(f"{' '.join(command)} exited with {process.returncode}")
    return Run(seconds, usage.ru_maxrss * 1024)


def take_turn(command: Sequence[str], path: Path) -> None:
    """Runs a command for a second, and at most five times; not at all once it has had fifteen seconds."""
    runs = RUNS.setdefault((tuple(command), path), [])
    if sum(run.seconds for run in runs) >= 15:
        return
    with path.open("rb") as file:
        project = re.search(rb"(#\d+) *= *IFCPROJECT\(", file.read(3_000_000))
    words = [
        str(path) if word == FILE else project[1].decode() if project and word == "{project}" else word
        for word in command
    ]
    turn = [run_once(words)]
    while len(turn) < 5 and sum(run.seconds for run in turn) < 1:
        turn.append(run_once(words))
    runs.extend(turn)


def measure(data: Path) -> None:
    """A machine has slow spells, so every command's turns are spread over the whole run."""
    jobs = {
        (tuple(command), grown(data, source, row.megabytes)): None
        for source in SOURCES
        for row in rows(data)
        if source in row.sources
        for command in (row.ours, *map(peer_command, row.peers))
    }
    for _ in range(TURNS):
        for command, path in jobs:
            take_turn(command, path)


def best(command: Sequence[str], path: Path) -> Run:
    if (tuple(command), path) not in RUNS:
        for _ in range(TURNS):
            take_turn(command, path)
    return min(RUNS[tuple(command), path], key=lambda run: run.seconds)


def alternating(slower: Sequence[str | Path], faster: Sequence[str | Path]) -> float:
    """The ratio of two commands' best times in nine turns each, so that both meet the same spells of noise."""
    turns = [[run_once([str(word) for word in command]).seconds for command in (slower, faster)] for _ in range(9)]
    return min(turn[0] for turn in turns) / min(turn[1] for turn in turns)


def peer_command(task: str) -> Sequence[str]:
    if task.startswith(("ifcopenshell", "ifcfast")):
        return (PYTHON, str(ROOT / "benches" / "peers" / "python_peers.py"), task, FILE)
    return (str(WORK / "release" / "stepfile-peers"), task, FILE)


def peer(task: str, path: Path) -> Run:
    return best(peer_command(task), path)


def speed(run: Run, path: Path) -> float:
    return path.stat().st_size / 1e6 / run.seconds


def table(columns: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [columns, ["---"] * len(columns), *lines])


def ratio_table(data: Path) -> str:
    def cell(row: Row, source: str) -> str:
        if source not in row.sources:
            return ""
        path = grown(data, source, row.megabytes)
        ratio = min(peer(task, path).seconds for task in row.peers) / best(row.ours, path).seconds
        return f"{ratio:.1f}x" + (" (missed)" if row.target and ratio < row.target else "")

    lines = [
        [row.task, row.against, f"{row.target:g}x" if row.target else "", *(cell(row, it) for it in SOURCES)]
        for row in rows(data)
    ]
    return table(["task", "against", "goal", *(Path(source).stem for source in SOURCES)], lines)


def speed_table(data: Path) -> str:
    lines: dict[str, dict[str, str]] = {}
    for row in rows(data):
        for source in row.sources:
            path = grown(data, source, row.megabytes)
            runs = {} if row.task == "the same" else {f"stepfile: {row.task}": best(row.ours, path)}
            for name, run in (runs | {task: peer(task, path) for task in row.peers}).items():
                lines.setdefault(name, {})[source] = (
                    f"{speed(run, path):,.{0 if speed(run, path) > 9 else 2}f} ({run.peak_bytes / path.stat().st_size:.2f})"
                )
    lines["memchr, the limit"] = {
        it: f"{speed(peer('memchr', grown(data, it, 200)), grown(data, it, 200)):,.0f}" for it in SOURCES
    }
    cells = [[name, *(line.get(source, "") for source in SOURCES)] for name, line in lines.items()]
    return table(["MB/s (peak memory / file)", *(Path(source).stem for source in SOURCES)], cells)


def growth_table(data: Path) -> str:
    check = (OURS, "check", "--syntax")
    growth = alternating((*check, grown(data, "revit.ifc", 2000)), (*check, grown(data, "revit.ifc", 200)))
    threads = [
        alternating((*check, path, "--threads", "1"), (*check, path, "--threads", "2"))
        for path in (grown(data, it, 200) for it in SOURCES)
    ]
    rules = rows(data)[-1].ours
    validation = (
        best(rules, grown(data, "archicad.ifc", 200)).seconds / best(rules, grown(data, "archicad.ifc", 20)).seconds
    )
    start_up = best((OURS, "tree", FILE), ROOT / "fixtures" / "house.ifc").seconds
    lines = [
        ["opening 2 GB against 200 MB (revit)", "at most 12x", f"{growth:.1f}x"],
        ["opening on two threads against one", "at least 1.7x", ", ".join(f"{ratio:.2f}x" for ratio in threads)],
        ["validating 200 MB against 20 MB, with rules", "about 10x", f"{validation:.1f}x"],
        ["`tree` on the 10 kB example house", "under 5 ms", f"{start_up * 1000:.1f} ms"],
    ]
    return table(["growth and start-up", "goal", "measured"], lines)


def chart(data: Path) -> str:
    """One group of bars for each source: our opening, and the Rust peers."""
    names = ("stepfile", "ifc-lite-index", *CHECKING_PEERS)
    paths = [grown(data, source, 200) for source in SOURCES]
    speeds = [
        [speed(best(OPEN, path) if name == "stepfile" else peer(name, path), path) for name in names] for path in paths
    ]
    scale, parts, y = 480 / max(map(max, speeds)), [], 56
    for path, group in zip(SOURCES, speeds, strict=True):
        parts.append(f'<text x="12" y="{y + 11}" font-weight="bold">{Path(path).stem}</text>')
        for name, value in zip(names, group, strict=True):
            colour = {"stepfile": "#0b6e4f", "ifc-lite-index": "#c9ccd1"}.get(name, "#7a8290")
            parts.append(f'<text x="186" y="{y + 11}" text-anchor="end">{name}</text>')
            parts.append(f'<rect x="194" y="{y}" width="{value * scale:.1f}" height="13" fill="{colour}"/>')
            parts.append(f'<text x="{200 + value * scale:.1f}" y="{y + 11}">{value:,.0f}</text>')
            y += 17
        y += 12
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="740" height="{y}" font-family="sans-serif" font-size="12">'
    title = '<text x="12" y="22" font-size="15" font-weight="bold">Opening a 200 MB file, MB/s</text>'
    legend = (
        '<text x="12" y="40">Whole process. ifc-lite-index checks no syntax; the other peers also build values.</text>'
    )
    return "\n".join([head, '<rect width="100%" height="100%" fill="white"/>', title, legend, *parts, "</svg>\n"])


def hardware() -> str:
    facts = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", facts)
    processor = (model[1] if model else platform.machine()) + (" with AVX-512" if "avx512_vbmi2" in facts else "")
    compiler = subprocess.run(["rustc", "-V"], capture_output=True, text=True, check=True).stdout.split()[1]
    return f"{os.cpu_count()} cores of {processor}, Linux, Rust {compiler}.\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).resolve(), metavar="DATA")
    parser.add_argument("--write", action="store_true", help="put the results into docs/")
    options = parser.parse_args()
    WORK.mkdir(parents=True, exist_ok=True)
    build()
    measure(options.data)
    results = "\n".join([hardware(), ratio_table(options.data), speed_table(options.data), growth_table(options.data)])
    print(results)
    if options.write:
        page, mark = ROOT / "docs" / "performance.md", "<!-- results -->\n"
        before, _, after = page.read_text().split(mark)
        page.write_text(f"{before}{mark}\n{results}\n{mark}{after}")
        (ROOT / "docs" / "performance.svg").write_text(chart(options.data))


if __name__ == "__main__":
    main()
