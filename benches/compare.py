"""Times stepfile beside its peers and beside its released version, and can rewrite docs/performance.md.

DATA is a folder with the four models in corpus/bench/, the IFC4 schema in schemas/, and ids/handover.ids.
docs/test-data.md says where they come from.
Peers, grown files and a Python environment are kept under target/bench/. Linux only.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import inputs
import rows
from rows import SOURCES, Input, Row
from timing import Contestant, run_rounds, speedup

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "bench"
PRESENT, RELEASED = ROOT / "target" / "release", WORK / "released" / "target" / "release"
RELEASED_COMMIT = "7b53aa4"
PYTHON = WORK / "venv" / "bin" / "python"
PEERS = ROOT / "benches" / "peers"
#: The tasks of peers that have a script of their own, and its arguments after the file.
PEER_SCRIPTS = {
    "ifcpatch-optimise": ("ifcpatch_optimise.py",),
    "ifcopenshell-migrate": ("migration_peer.py", "IFC4"),
    "occt-tree": ("occt_tree.py",),
}
BUILD_OURS = ("cargo", "build", "--release", "-p", "stepfile-cli", "-p", "stepfile-benches")


def build() -> None:
    subprocess.run(BUILD_OURS, cwd=ROOT, check=True)
    if not (RELEASED / "stepfile").exists():
        (WORK / "released").mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", RELEASED_COMMIT], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x"], input=archive, cwd=WORK / "released", check=True)
        subprocess.run(BUILD_OURS, cwd=WORK / "released", check=True)
    peers = ["cargo", "build", "--release", "--ignore-rust-version", "--target-dir", str(WORK)]
    subprocess.run(peers, cwd=PEERS, check=True)
    if not PYTHON.exists():
        subprocess.run([sys.executable, "-m", "venv", WORK / "venv"], check=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "-q", "-r", PEERS / "requirements.txt"], check=True)


def made(path: Path, *arguments: str | Path) -> Path:
    """`path`, which our command writes if it is missing. It is the last argument."""
    if not path.exists():
        subprocess.run([PRESENT / "stepfile", *arguments, path], check=True, capture_output=True)
    return path


class Benchmark:
    """The contestants of the chosen rows. A command that several rows need on one input is timed once."""

    def __init__(self, data: Path) -> None:
        self.data = data
        self.ids, self.many_ids = data / "ids" / "handover.ids", WORK / "many.ids"
        self.many_ids.write_text(inputs.many_specifications(self.ids.read_text(), 1000))
        self.contestants: dict[tuple[str, ...], Contestant] = {}

    def path(self, wanted: Input) -> Path:
        """The input's file, which is made on first use."""
        name = f"{wanted.megabytes}-{wanted.source}"
        path = WORK / (f"{wanted.form}-{name}" if wanted.form in inputs.STYLES else f"{name}.{wanted.form}")
        if not path.exists() and wanted.form in inputs.STYLES:
            text = (self.data / "corpus" / "bench" / wanted.source).read_bytes()
            inputs.grow(
                inputs.STYLES[wanted.form](text), wanted.megabytes * 1_000_000, path, wanted.form == "one-project"
            )
        elif not path.exists():
            plain = self.path(Input(wanted.source, wanted.megabytes))
            subprocess.run([RELEASED / "stepfile", "convert", plain, path], check=True)
        return path

    def enter(self, words: Sequence[str]) -> Contestant:
        return self.contestants.setdefault(tuple(words), Contestant(words))

    def ours(self, row: Row, source: str, programs: Path = PRESENT) -> Contestant:
        path = self.path(row.input(source))
        with path.open("rb") as file:
            project = re.search(rb"(#\d+) *= *IFCPROJECT\(", file.read(3_000_000))
        names = {"file": path, "project": project and project[1].decode(), "data": self.data, "bin": programs}
        names |= {"ids": self.ids, "many_ids": self.many_ids}
        if "{table}" in row.command:
            names["table"] = made(path.with_suffix(".xlsx"), "props", path, "--table")
        if "{millimetres}" in row.command:
            house = ROOT / "fixtures" / "house.ifc"
            names["millimetres"] = made(WORK / "house.ifc", "convert", "--release=IFC2X3", "--lossy", house)
        return self.enter([word.format(**names, scratch=WORK / "scratch") for word in row.command.split()])

    def peer(self, task: str, wanted: Input) -> Contestant:
        path = self.path(wanted)
        if task in PEER_SCRIPTS:
            script, *arguments = PEER_SCRIPTS[task]
            words = [PYTHON, PEERS / script, path, *arguments]
        elif task.startswith(("ifcopenshell", "ifcfast", "ifctester")):
            words = [PYTHON, PEERS / "python_peers.py", task, path, self.ids]
        else:
            words = [WORK / "release" / "stepfile-peers", task, path]
        return self.enter([str(word) for word in words])

    def measure(self, chosen: Sequence[Row], with_peers: bool) -> None:
        for source in SOURCES:
            for row in (row for row in chosen if source in row.sources):
                self.ours(row, source)
                if row.is_released:
                    self.ours(row, source, RELEASED)
                for task in row.peers if with_peers else ():
                    self.peer(task, row.input(source))
        run_rounds(self.contestants.values())

    def speed(self, contestant: Contestant, wanted: Input) -> float:
        """In MB/s. JSON and ifcZIP count with the size of the model in Part 21."""
        sized = wanted if wanted.form in inputs.STYLES else Input(wanted.source, wanted.megabytes)
        return self.path(sized).stat().st_size / 1e6 / contestant.median

    def against_release(self, row: Row, source: str) -> tuple[float, float]:
        return speedup(self.ours(row, source), self.ours(row, source, RELEASED))


def ratio_cell(ratio: float, spread: float, goal: float | None) -> str:
    missed = " (missed)" if goal and ratio < goal else ""
    return f"{ratio:.{0 if ratio >= 100 else 1 if ratio >= 3 else 2}f}x ±{spread:.0%}{missed}"


def table(columns: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [columns, ["---"] * len(columns), *lines])


def peer_table(benchmark: Benchmark, chosen: Sequence[Row]) -> str:
    def cell(row: Row, source: str) -> str:
        peers = [benchmark.peer(task, row.input(source)) for task in row.peers]
        return ratio_cell(*speedup(benchmark.ours(row, source), min(peers, key=lambda peer: peer.median)), row.goal)

    lines = [
        [
            row.task,
            row.against,
            f"{row.goal:g}x",
            *(cell(row, source) if source in row.sources else "" for source in SOURCES),
        ]
        for row in chosen
        if row.peers
    ]
    return table(["task", "against", "goal", *(Path(source).stem for source in SOURCES)], lines)


def release_table(benchmark: Benchmark, chosen: Sequence[Row]) -> str:
    """The speed of each row on its first source, and its ratio to the released version."""
    lines = []
    for row in chosen:
        source = row.sources[0]
        ours, goal = benchmark.ours(row, source), None if row.peers else row.goal
        speed = benchmark.speed(ours, row.input(source))
        goal_text = f"{goal:g}x" if goal else ""
        if row in rows.OTHER_STYLES:
            share = speed / benchmark.speed(benchmark.ours(rows.OPENING, source), Input(source))
            goal_text = f"50% of plain: {share:.0%}" + (" (missed)" if share < 0.5 else "")
        ratio = ratio_cell(*benchmark.against_release(row, source), goal)
        lines.append([row.task, f"{speed:,.0f}", f"{ours.peak_bytes / 1e6:,.0f}", ratio, goal_text])
    return table(["task", "MB/s", "peak MB", "against version 0.1.0", "goal"], lines)


def scaling_table(benchmark: Benchmark) -> str:
    def cells(row: Row) -> tuple[str, str]:
        ours = benchmark.ours(row, row.sources[0])
        return f"{benchmark.speed(ours, row.input(row.sources[0])):,.0f}", f"{ours.peak_bytes / 1e6:,.0f}"

    lines = [[small.task, cells(small)[0], *cells(large)] for small, large in rows.SCALING]
    return table(["task", "MB/s at 20 MB", "MB/s at 200 MB", "peak MB at 200 MB"], lines)


def details(benchmark: Benchmark, chosen: Sequence[Row]) -> str:
    """What the manual leaves out: every row against the released version on every source, and every time."""
    lines = [
        [
            row.task,
            *(
                ratio_cell(*benchmark.against_release(row, source), None) if source in row.sources else ""
                for source in SOURCES
            ),
        ]
        for row in chosen
        if row.peers and row.is_released
    ]
    times = [
        [" ".join(Path(word).name for word in command), "released" if str(RELEASED) in " ".join(command) else "",
         str(len(contestant.seconds)), f"{contestant.median:.3f}", f"{contestant.peak_bytes / 1e6:,.0f}"]
        for command, contestant in benchmark.contestants.items()
    ]  # fmt: skip
    columns = ["against version 0.1.0", *(Path(source).stem for source in SOURCES)]
    return table(["command", "version", "runs", "median s", "peak MB"], times) + "\n" + table(columns, lines)


def thread_note(benchmark: Benchmark) -> str:
    pairs = ((benchmark.ours(rows.OPENING, source), benchmark.ours(rows.ONE_THREAD, source)) for source in SOURCES)
    ratios = ", ".join(f"{speedup(*pair)[0]:.2f}x" for pair in pairs)
    return f"Opening on {os.cpu_count()} threads against one, on the four files: {ratios}.\n"


def chart(benchmark: Benchmark) -> str:
    """One group of bars for each source: our opening, and the Rust peers."""
    names = ("stepfile", "ifc-lite-index", *rows.CHECKING_PEERS)
    speeds = []
    for source in SOURCES:
        contestants = [
            benchmark.ours(rows.OPENING, source),
            *(benchmark.peer(name, Input(source)) for name in names[1:]),
        ]
        speeds.append([benchmark.speed(contestant, Input(source)) for contestant in contestants])
    scale, parts, y = 480 / max(map(max, speeds)), [], 56
    for source, group in zip(SOURCES, speeds, strict=True):
        parts.append(f'<text x="12" y="{y + 11}" font-weight="bold">{Path(source).stem}</text>')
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
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--write", action="store_true", help="put the results into docs/")
    choice.add_argument("--only", metavar="PATTERN", help="time only the rows that match, and without the peers")
    options = parser.parse_args()
    WORK.mkdir(parents=True, exist_ok=True)
    build()
    benchmark, in_manual = Benchmark(options.data), [rows.OPENING, *rows.OTHER_STYLES, *rows.AGAINST_RELEASE]
    every_row = list(dict.fromkeys([*rows.AGAINST_PEERS, *in_manual]))
    if options.only:
        chosen = [row for row in every_row if row.is_released and re.search(options.only, row.task)]
        benchmark.measure([rows.OPENING, *chosen] if set(chosen) & set(rows.OTHER_STYLES) else chosen, with_peers=False)
        print(details(benchmark, chosen), release_table(benchmark, chosen), sep="\n")
        return
    benchmark.measure([*every_row, rows.ONE_THREAD, *(row for pair in rows.SCALING for row in pair)], with_peers=True)
    tables = [peer_table(benchmark, every_row), release_table(benchmark, in_manual), scaling_table(benchmark)]
    results = "\n".join([hardware(), *tables, thread_note(benchmark)])
    print(details(benchmark, every_row), results, sep="\n")
    if options.write:
        page, mark = ROOT / "docs" / "performance.md", "<!-- results -->\n"
        before, _, after = page.read_text().split(mark)
        page.write_text(f"{before}{mark}\n{results}\n{mark}{after}")
        (ROOT / "docs" / "performance.svg").write_text(chart(benchmark))


if __name__ == "__main__":
    main()
