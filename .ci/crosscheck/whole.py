#!/usr/bin/env python3
"""Checks diff, extract and merge on every file of a corpus that `stepfile check` accepts.

- A file equals its renumbered and shuffled canonical form, and seeded single edits are each found.
- Extracted walls have no new validation error, and the same properties and containers in IfcOpenShell.
- Merging the extracted storeys loses no element and adds no error; merging a model with itself changes nothing.

With --schemas, it checks instead that extract and merge break no constraint or rule of the published schema that held
before. It draws files by seed, extracts instances of several types from each, merges those parts with each other and
with the whole, and merges the file with another of its release. Only that last merge may be refused,
unless the file is faulty.
"""

import argparse
import contextlib
import json
import multiprocessing
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import ifcopenshell
from ifcopenshell.util import element

SUFFIXES = {".ifc", ".ifczip", ".stp", ".step", ".stpz", ".p21"}
STRING = r"'(?:[^']|'')*'"
NAME = re.compile(STRING + r"|<[^>]*>|([#@])(\d+)")
REAL = re.compile(STRING + r"|(?<=[(,])(-?\d+\.\d*(?:E[-+]?\d+)?)")
INSTANCE = re.compile(r"#\d+=[A-Z(!]")
TIMEOUT = 120
SCHEMA_FILES = {
    "IFC2X3": "IFC2X3_TC1.exp",
    "IFC4": "IFC4_ADD2_TC1.exp",
    "IFC4X1": "IFC4X1.exp",
    "IFC4X2": "IFC4X2.exp",
    "IFC4X3_ADD2": "IFC4X3_ADD2.exp",
}
RELEASE = re.compile(rb"FILE_SCHEMA\s*\(\s*\(\s*'(\w+)'")
# Evaluating every rule of a larger file many times over would take too long.
LARGEST_FOR_RULES = 300_000
TYPES_PER_FILE = 4
# A file can keep every rule and still have an unknown map unit, or two map conversions that contradict each other.
REFUSED_BY_DESIGN = re.compile("cannot be read|map conversions differ")


class Fault(Exception):
    """The command did something wrong."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise Fault(message)


def renumbered(text: str, dice: random.Random) -> str:
    """The canonical form with other ids, and its instances in another order."""
    head, separator, body = text.partition("ENDSEC;\n")
    old = sorted({found[2] for found in NAME.finditer(body) if found[2]})
    new = dict(zip(old, dice.sample(range(1, 3 * len(old) + 2), len(old)), strict=True))
    lines = NAME.sub(lambda found: f"{found[1]}{new[found[2]]}" if found[2] else found[0], body).split("\n")
    places = [place for place, line in enumerate(lines) if INSTANCE.match(line)]
    shuffled = dice.sample([lines[place] for place in places], len(places))
    for place, line in zip(places, shuffled, strict=True):
        lines[place] = line
    return head + separator + "\n".join(lines)


def with_one_number_changed(text: str, dice: random.Random) -> tuple[str, str] | None:
    """The text and the changed line. The type is drawn first, or it would nearly always be a point."""
    lines = text.split("\n")
    by_type: dict[str, list[int]] = {}
    for place, line in enumerate(lines):
        if INSTANCE.match(line) and any(found[1] for found in REAL.finditer(line)):
            by_type.setdefault(line[line.index("=") : line.index("(")], []).append(place)
    if not by_type:
        return None
    place = dice.choice(dice.choice(list(by_type.values())))
    line = lines[place]
    number = dice.choice([found for found in REAL.finditer(line) if found[1]])
    # A positive number could leave a default axis pointing the same way, which is no change.
    lines[place] = line[: number.start()] + "-12345.678" + line[number.end() :]
    return "\n".join(lines), lines[place]


def peer_facts(path: str, ids: list[int]) -> dict[int, Any]:
    model: Any = ifcopenshell.open(path)
    facts = {}
    for number in ids:
        wall = model.by_id(number)
        related = [element.get_container(wall), element.get_type(wall), element.get_material(wall)]
        facts[number] = [element.get_psets(wall), [other and other.id() for other in related], len(wall.HasOpenings)]
    return facts


def write_peer_facts(paths: list[Path], ids: list[int], answer: Path) -> None:
    with answer.open("w", buffering=1) as out, contextlib.suppress(Exception):
        for path in paths:
            print(json.dumps(peer_facts(str(path), ids), sort_keys=True, default=str), file=out)


def ask_peer(paths: list[Path], ids: list[int], answer: Path) -> list[str]:
    """A line for each file until one fails. IfcOpenShell can crash, so a child asks; forking saves its import."""
    answer.write_text("")
    child = multiprocessing.get_context("fork").Process(target=write_peer_facts, args=(paths, ids, answer))
    child.start()
    child.join(TIMEOUT)
    child.kill()
    child.join()
    return answer.read_text().splitlines()


class Trial:
    """The checks of one file."""

    def __init__(self, binary: str, path: Path, seed: str, folder: Path) -> None:
        self.binary, self.path, self.folder = binary, path, folder
        self.dice = random.Random(seed)
        self.done: Counter[str] = Counter()
        self.known_errors: set[tuple[Any, ...]] | None = None

    def run(self, *arguments: object, allowed: tuple[int, ...] = (0,)) -> subprocess.CompletedProcess[str]:
        command = [self.binary, *map(str, arguments), "--threads", "1"]
        result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=TIMEOUT, check=False)
        require(result.returncode in allowed, f"{arguments[0]} exits {result.returncode}: {result.stderr[-400:]}")
        return result

    def diff(self, other: Path, *flags: str) -> dict[str, list[Any]]:
        result = self.run("diff", self.path, other, "--json", *flags, allowed=(0, 1))
        report = json.loads(result.stdout)
        found = {key: report[key] for key in ("added", "removed", "changed")}
        require(result.returncode == any(found.values()), "the exit status of diff contradicts its output")
        return found

    def ids(self, path: Path, query: str) -> list[int]:
        lines = self.run("query", path, query, "--ids", allowed=(0, 1, 2)).stdout.split()
        return [int(line.lstrip("#")) for line in lines]

    def global_ids(self, path: Path, query: str) -> dict[int, str]:
        lines = self.run("props", path, query, "--json", allowed=(0, 1, 2)).stdout.split("\n")
        return {row["id"]: row["global_id"] for row in map(json.loads, filter(None, lines))}

    def errors(self, path: Path) -> set[tuple[Any, ...]]:
        report = json.loads(self.run("validate", path, "--json", "--max-diagnostics", 10**6, allowed=(0, 1)).stdout)
        errors = [found for found in report["diagnostics"] if found["severity"] == "error"]
        return {(error["code"], error["rule"], error["id"]) for error in errors}

    def require_no_new_error(self, path: Path, what: str, same_ids: bool) -> None:
        if self.known_errors is None:
            self.known_errors = self.errors(self.path)
        width = 3 if same_ids else 2
        known = {error[:width] for error in self.known_errors}
        new = [error for error in self.errors(path) if error[:width] not in known]
        require(not new, f"{what} has new errors: {new[:3]}")

    def check_content(self) -> None:
        text, other = self.run("convert", self.path, "-", "--canonical").stdout, self.folder / "other.ifc"
        other.write_text(renumbered(text, self.dice), encoding="utf-8")
        found = self.diff(other, "--owner-history")
        require(not any(found.values()), f"the renumbered form differs: {str(found)[:400]}")
        self.done["renumbered files"] += 1
        if edit := with_one_number_changed(text, self.dice):
            other.write_text(renumbered(edit[0], self.dice), encoding="utf-8")
            require(any(self.diff(other, "--owner-history").values()), f"diff misses {edit[1][:200]}")
            self.done["edits"] += 1

    def check_edits(self, elements: dict[int, str]) -> None:
        other = self.folder / "edited.ifc"
        for path in ("Name", "Seeded.Mark", None):
            number = self.dice.choice(sorted(elements))
            edit = ["set", self.path, f"#{number}", f"{path}=seeded"] if path else ["remove", self.path, f"#{number}"]
            if self.run(*edit, "-o", other, allowed=(0, 1, 2)).returncode:
                continue
            found = self.diff(other)
            if path:
                entries = [entry for entry in found["changed"] if entry["global_id"] == elements[number]]
                changes = [(change["path"], change["new"]) for entry in entries for change in entry["changes"]]
                require(changes == [(path, "seeded")], f"{path} of #{number}: {changes[:3]}")
                require(not found["added"] and not found["removed"], f"{path} of #{number} adds or removes")
            else:
                require(elements[number] in found["removed"], f"diff misses the removal of #{number}")
            self.done["edits"] += 1

    def check_extract(self, elements: dict[int, str]) -> None:
        part, number = self.folder / "part.ifc", self.dice.choice(sorted(elements))
        self.run("extract", self.path, f"#{number}", "-o", part)
        self.require_no_new_error(part, f"the extract of #{number}", same_ids=True)
        self.done["extracts"] += 1
        if not (walls := self.ids(self.path, "IfcWall")):
            return
        self.run("extract", self.path, "IfcWall", "-o", part)
        self.require_no_new_error(part, "the extract of walls", same_ids=True)
        self.done["extracts"] += 1
        if lines := ask_peer([self.path, part], walls, self.folder / "answer"):
            require(len(lines) == 2, "IfcOpenShell reads the file but not its extracted walls")
            require(lines[0] == lines[1], "IfcOpenShell finds other properties or containers in the extract")
            self.done["extracts read by IfcOpenShell"] += 1

    def check_merge(self, elements: dict[int, str]) -> None:
        merged = self.folder / "merged.ifc"
        result = self.run("merge", self.path, self.path, "-o", merged, allowed=(0, 2))
        if result.returncode:
            require("cannot be read" in result.stderr, f"the merge with itself is refused: {result.stderr[-400:]}")
            self.done["merges refused for what cannot be read"] += 1
            return
        found = self.diff(merged)
        require(not any(found.values()), f"merged with itself, it differs: {str(found)[:400]}")
        self.require_no_new_error(merged, "the merge with itself", same_ids=False)
        self.done["merges with itself"] += 1
        storeys = self.ids(self.path, "IfcBuildingStorey")
        if len(storeys) < 2:
            return
        parts = [self.folder / f"storey{number}.ifc" for number in storeys]
        for number, part in zip(storeys, parts, strict=True):
            self.run("extract", self.path, f"#{number}", "-o", part)
        self.run("merge", *parts, "-o", merged)
        self.require_no_new_error(merged, "the merge of storeys", same_ids=False)
        tree = json.loads(self.run("tree", self.path, "--json", allowed=(0, 1)).stdout)
        pending, expected = [(node, False) for node in tree["roots"]], set()
        while pending:
            node, inside = pending.pop()
            inside = inside or node["id"] in storeys
            expected |= {elements[number] for number in node["elements"] if inside and number in elements}
            pending += [(child, inside) for child in node["children"]]
        lost = expected - set(self.global_ids(merged, "IfcElement").values())
        require(not lost, f"the merge of storeys loses {sorted(lost)[:3]}")
        together = self.folder / "together.ifc"
        self.run("extract", self.path, "IfcBuildingStorey", "-o", together)
        found = json.loads(self.run("diff", together, merged, "--json", allowed=(0, 1)).stdout)
        # Equal contexts become one, and some exporters write one for each shape.
        removed = set(found["removed"]) - {f"#{number}" for number in self.ids(together, "IfcRepresentationContext")}
        require(not found["added"] and not removed, f"the merge of storeys differs: {str(found)[:400]}")
        self.done["merges of storeys"] += 1

    def check(self) -> list[str]:
        if self.run("check", self.path, allowed=(0, 1)).returncode:
            return []
        checks = [self.check_content]
        roots = Counter(self.global_ids(self.path, "IfcObjectDefinition").values())
        elements = self.global_ids(self.path, "IfcElement")
        elements = {number: global_id for number, global_id in elements.items() if global_id and roots[global_id] == 1}
        if elements:
            checks += [partial(self.check_edits, elements), partial(self.check_extract, elements)]
        # Several projects become one, and a GlobalId on two objects is refused, both by design.
        if roots and max(roots.values()) == 1 and None not in roots and len(self.ids(self.path, "IfcProject")) <= 1:
            checks.append(partial(self.check_merge, elements))
        faults = []
        for check in checks:
            try:
                check()
            except (Fault, subprocess.TimeoutExpired) as fault:
                faults.append(str(fault))
        return faults


class RuleTrial(Trial):
    """Holds the extracts and merges of one file to every rule of its schema."""

    def __init__(self, binary: str, path: Path, seed: str, folder: Path, schema: Path) -> None:
        super().__init__(binary, path, seed, folder)
        self.schema = schema
        self.faults: list[str] = []

    def broken(self, path: Path) -> dict[tuple[str, int | None], str]:
        """The message of each error, by its rule or code and its instance."""
        flags = ["--schema", self.schema, "--json", "--max-diagnostics", 10**6]
        report = json.loads(self.run("validate", path, *flags, allowed=(0, 1)).stdout)
        errors = [found for found in report["diagnostics"] if found["severity"] == "error"]
        return {(error["rule"] or error["code"], error["id"]): error["message"] for error in errors}

    def selections(self) -> list[str]:
        """One instance each of some types with a GlobalId and of some without, and all instances of one type."""
        rooted: dict[str, list[int]] = defaultdict(list)
        others: dict[str, list[int]] = defaultdict(list)
        for line in self.run("convert", self.path, "-", "--to", "jsonl").stdout.split("\n"):
            if line and "type" in (row := json.loads(line)):
                is_rooted = row["args"] and isinstance(row["args"][0], str) and len(row["args"][0]) == 22
                (rooted if is_rooted else others)[row["type"]].append(row["id"])
        selections = self.dice.sample(sorted(rooted), min(1, len(rooted)))
        for ids_by_type in (rooted, others):
            types = self.dice.sample(sorted(ids_by_type), min(TYPES_PER_FILE, len(ids_by_type)))
            selections += [f"#{self.dice.choice(ids_by_type[name])}" for name in types]
        return selections

    def check_merge_of(self, paths: list[Path], what: str, known: set[str]) -> None:
        merged = self.folder / "merged.ifc"
        if (result := self.run("merge", *paths, "-o", merged, allowed=(0, 1, 2))).returncode:
            self.done[f"refused merges of {what}"] += 1
            # Parts of one valid file cannot contradict each other.
            if what == "parts" and not known and not REFUSED_BY_DESIGN.search(result.stderr):
                self.faults.append(f"the merge of {[path.name for path in paths]} is refused: {result.stderr[-400:]}")
            return
        self.done[f"merges of {what}"] += 1
        if new := [f"{rule}: {text}" for (rule, _), text in self.broken(merged).items() if rule not in known]:
            self.faults.append(f"the merge of {[path.name for path in paths]} breaks {new[:2]}")

    def check_rules(self, stranger: Path) -> None:
        before, parts = self.broken(self.path), []
        for selector in self.selections():
            parts.append(self.folder / f"{selector}.ifc")
            self.run("extract", self.path, selector, "-o", parts[-1])
            self.done["extracts"] += 1
            if new := [f"{key[0]}: {text}" for key, text in self.broken(parts[-1]).items() if key not in before]:
                self.faults.append(f"the extract of {selector} breaks {new[:2]}")
        known = {rule for rule, _ in before}
        if parts:
            self.check_merge_of(self.dice.sample(parts, len(parts)), "parts", known)
            self.check_merge_of([self.dice.choice(parts), self.path], "parts", known)
        self.check_merge_of([self.path, stranger], "two files", known | {rule for rule, _ in self.broken(stranger)})


def check_rules(binary: str, seed: int, job: tuple[Path, Path, Path]) -> tuple[Counter[str], list[str]]:
    path, stranger, schema = job
    name = f"{path.parent.name}/{path.name}"
    with tempfile.TemporaryDirectory() as folder:
        trial = RuleTrial(binary, path, f"{seed} {name}", Path(folder), schema)
        try:
            if not trial.run("check", path, allowed=(0, 1)).returncode:
                trial.check_rules(stranger)
        except (Fault, subprocess.TimeoutExpired) as fault:
            trial.faults.append(str(fault))
        return trial.done, [f"{name}: {fault}" for fault in trial.faults]


def rule_jobs(files: list[Path], schemas: Path, count: int, seed: int) -> list[tuple[Path, Path, Path]]:
    """Up to `count` files of each release, each with another file of that release and with its schema."""
    by_release, dice, jobs = defaultdict(list), random.Random(seed), []
    for path in files:
        if path.stat().st_size <= LARGEST_FOR_RULES and (release := RELEASE.search(path.read_bytes())):
            by_release[release[1].decode().upper()].append(path)
    for name, schema in SCHEMA_FILES.items():
        paths = by_release[name]
        jobs += [(path, dice.choice(paths), schemas / schema) for path in dice.sample(paths, min(count, len(paths)))]
    return jobs


def check_file(binary: str, corpus: Path, path: Path) -> tuple[Counter[str], list[str]]:
    name = path.relative_to(corpus).as_posix()
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(binary, path, name, Path(folder))
        return trial.done, [f"{name}: {fault}" for fault in trial.check()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--sample", type=int, metavar="N", help="check only N files, always the same")
    parser.add_argument("--schemas", type=Path, help="the folder of EXPRESS files; --sample then counts per release")
    parser.add_argument("--seed", type=int, default=0, help="draws another sample")
    options = parser.parse_args()
    binary = str(options.binary.resolve())
    files = sorted(path for path in options.corpus.rglob("*") if path.suffix.lower() in SUFFIXES and path.is_file())
    if options.sample is not None and not options.schemas:
        files = random.Random(options.seed).sample(files, min(options.sample, len(files)))
    total: Counter[str] = Counter()
    faults = 0
    with ProcessPoolExecutor(2) as pool:
        if options.schemas:
            jobs = rule_jobs(files, options.schemas, options.sample or 25, options.seed)
            results = pool.map(partial(check_rules, binary, options.seed), jobs)
        else:
            results = pool.map(partial(check_file, binary, options.corpus), files)
        for done, found in results:
            total += done
            faults += len(found)
            for fault in found:
                print(fault, flush=True)
    print(", ".join(f"{count} {what}" for what, count in total.items()) or "nothing was compared", f"- {faults} faults")
    peer_is_missing = options.sample is None and not options.schemas and not total["extracts read by IfcOpenShell"]
    if peer_is_missing:
        print("IfcOpenShell read no extract")
    return int(faults > 0 or not total or peer_is_missing)


if __name__ == "__main__":
    sys.exit(main())
