#!/usr/bin/env python3
"""Merges seeded pairs of valid corpus models of one release, whatever their units, and splits some of those models.

- Each merged model keeps every constraint and rule of the published schema.
- IfcOpenShell finds in it each element of both inputs, with the same properties in SI units and the same bounding box.
  If both inputs have a map conversion, the boxes are compared on the map. Every second pair is joined by name.
- A model with a map conversion is also merged with a copy of itself that lies elsewhere on the map.
- A refusal must name a conflict that IfcOpenShell sees too. Refusals are counted by cause.
- Each part of a split is valid, each element is in exactly one part, and a merge of the parts has every object again.
"""

import argparse
import contextlib
import json
import math
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.guid
import numpy as np
from ifcopenshell.util import element, geolocation, unit
from numpy.typing import NDArray
from whole import RELEASE, SCHEMA_FILES, TIMEOUT, Fault, require

Array = NDArray[np.float64]

LARGEST_FILE = 120_000
PEER_SECONDS = 20
# In metres. The peer divides curves by a tolerance, so a box may differ a little with the unit and the precision.
BOX_TOLERANCE = 0.002
RENEWAL = re.compile(r"gets the GlobalId (\S{22}), because a different object of model 1 has (\S{22})")
CONFLICTS = {
    "two versions of one element": re.compile(r"the GlobalId (\S{22}) is on both"),
    "one object with different relationships": re.compile(r"both have the \w+ (\S{22}), but each with another"),
    "different coordinate reference systems": re.compile(
        r"their (coordinate reference systems|vertical datums) differ"
    ),
    "different map scales": re.compile(r"their scales are .* apart"),
}


@dataclass
class Facts:
    """What IfcOpenShell sees in a model. Lengths are in metres."""

    length_unit: float
    properties: dict[str, Any]
    vertices: dict[str, Array]
    objects: dict[str, str]
    system: Any
    scales: Any
    # From the project's coordinates to the map's, for each unit that the map may have.
    to_map: list[Array]


def size_in_si(of: ifcopenshell.entity_instance | None) -> float:
    if of is None or of.is_a("IfcMonetaryUnit") or of.is_a("IfcContextDependentUnit"):
        return 1.0
    if of.is_a("IfcDerivedUnit"):
        return float(math.prod(size_in_si(part.Unit) ** part.Exponent for part in of.Elements))
    if of.is_a("IfcConversionBasedUnit"):
        return float(of.ConversionFactor.ValueComponent[0]) * size_in_si(of.ConversionFactor.UnitComponent)
    power = {"SQUARE_METRE": 2, "CUBIC_METRE": 3}.get(of.Name, 1)
    return float(unit.get_prefix_multiplier(of.Prefix)) ** power * (0.001 if of.Name == "GRAM" else 1.0)


def value_in_si(model: ifcopenshell.file, found: dict[str, Any]) -> object:
    value = found["value"]
    if isinstance(value, dict):
        return sorted(value)
    numbers = value if isinstance(value, list) else [value]
    if not all(isinstance(number, float) for number in numbers):
        return value
    of: Any = unit.get_property_unit(model.by_id(found["id"]), model, use_cache=False)
    zero = 273.15 if of and of.is_a("IfcSIUnit") and of.Name == "DEGREE_CELSIUS" else 0.0
    return [number * size_in_si(of) + zero for number in numbers]


def properties_of(model: ifcopenshell.file, product: ifcopenshell.entity_instance) -> dict[str, Any]:
    sets = element.get_psets(product, verbose=True).items()
    members = ((f"{name}.{key}", found) for name, members in sets for key, found in members.items())
    return {path: value_in_si(model, found) for path, found in members if isinstance(found, dict) and "value" in found}


def map_transforms(model: ifcopenshell.file, length_unit: float) -> list[Array]:
    helmert = geolocation.get_helmert_transformation_parameters(model)
    if not helmert:
        return []
    declared = [size_in_si(system.MapUnit) for system in projected_systems(model) if system.MapUnit]
    angle = math.atan2(helmert.xao, helmert.xaa)
    world = geolocation.get_wcs(model)
    world = np.eye(4) if world is None else world.copy()
    world[:3, 3] *= length_unit
    transforms = []
    for map_unit in declared[:1] or [length_unit, 1.0]:
        matrix = np.eye(4)
        matrix[:2, :2] = [[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]
        matrix[:3, 3] = np.array([helmert.e, helmert.n, helmert.h]) * map_unit
        transforms.append(matrix @ np.linalg.inv(world))
    return transforms


def projected_systems(model: ifcopenshell.file) -> list[Any]:
    return [] if model.schema == "IFC2X3" else list(model.by_type("IfcProjectedCRS"))


def start_peer() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, initializer=silence)


def silence() -> None:
    """IfcOpenShell prints some shapes that it cannot make."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def peer_facts_in_time(path: Path) -> Facts | None:
    """A timer of processor time ends the worker, since the peer's geometry cannot be interrupted."""
    signal.setitimer(signal.ITIMER_PROF, PEER_SECONDS)
    facts = None
    with contextlib.suppress(Exception):
        facts = peer_facts(path)
    signal.setitimer(signal.ITIMER_PROF, 0)
    return facts


def peer_facts(path: Path) -> Facts:
    model: Any = ifcopenshell.open(str(path))
    objects = {found.GlobalId: found.is_a() for found in model.by_type("IfcObjectDefinition")}
    # If a file has a library beside its project, IfcOpenShell makes its shapes as if the unit were the metre.
    for library in [] if model.schema == "IFC2X3" else model.by_type("IfcProjectLibrary"):
        model.remove(library)
    settings: Any = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    # Cutting takes most of the time, and each opening is compared as an element of its own.
    settings.set("disable-opening-subtractions", True)
    properties, vertices = {}, {}
    for product in model.by_type("IfcElement"):
        properties[product.GlobalId] = properties_of(model, product)
        try:
            shape: Any = ifcopenshell.geom.create_shape(settings, product) if product.Representation else None
        except RuntimeError:
            continue
        if shape and shape.geometry.verts:
            vertices[product.GlobalId] = np.array(shape.geometry.verts).reshape(-1, 3)
    length_unit, system = unit.calculate_unit_scale(model), geolocation.get_crs(model) or {}
    helmert = geolocation.get_helmert_transformation_parameters(model)
    scales = helmert and (helmert.scale, helmert.factor_x, helmert.factor_y, helmert.factor_z)
    names = [system.get(name) for name in ("Name", "VerticalDatum", "GeodeticDatum", "MapProjection", "MapZone")]
    facts = Facts(length_unit, properties, vertices, objects, names, scales, map_transforms(model, length_unit))
    return facts


def box(vertices: Array, transform: Array) -> Array:
    points = vertices @ transform[:3, :3].T + transform[:3, 3]
    return np.array([points.min(axis=0), points.max(axis=0)])


def is_same_value(old: object, new: object) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(is_same_value, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-5, abs_tol=1e-12)
    return bool(old == new)


class Checker:
    def __init__(self, binary: Path, schemas: Path, folder: Path) -> None:
        self.binary, self.schemas, self.folder = binary, schemas, folder
        self.peer = start_peer()
        self.inputs: dict[Path, Facts | None] = {}
        self.done: Counter[str] = Counter()

    def run(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        command = [str(self.binary), *map(str, arguments), "--threads", "1"]
        return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=TIMEOUT, check=False)

    def errors(self, path: Path, release: str) -> list[str]:
        report = json.loads(
            self.run("validate", path, "--schema", self.schemas / SCHEMA_FILES[release], "--json").stdout
        )
        return [found["message"] for found in report["diagnostics"] if found["severity"] == "error"]

    def ask_peer(self, path: Path) -> Facts | None:
        """None if IfcOpenShell refuses the file, crashes on it or takes too long."""
        try:
            return self.peer.submit(peer_facts_in_time, path).result()
        except BrokenProcessPool:
            self.peer = start_peer()
            return None

    def input_facts(self, path: Path, release: str) -> Facts | None:
        """None unless the model is valid and IfcOpenShell finds an element in it."""
        if path not in self.inputs:
            facts = None if self.errors(path, release) else self.ask_peer(path)
            self.inputs[path] = facts if facts and facts.properties else None
        return self.inputs[path]

    def check_refusal(self, message: str, first: Facts, second: Facts) -> None:
        for cause, pattern in CONFLICTS.items():
            if found := pattern.search(message):
                if cause == "different map scales":
                    is_real = first.scales != second.scales
                elif cause == "different coordinate reference systems":
                    is_real = first.system != second.system
                else:
                    is_real = found[1] in first.objects and found[1] in second.objects
                require(is_real, f"IfcOpenShell sees no such conflict: {message}")
                self.done[f"refused for {cause}"] += 1
                return
        raise Fault(f"refused without a conflict: {message}")

    def check_elements(self, before: Facts, after: Facts, new_ids: dict[str, str], is_on_map: bool) -> None:
        transforms = [(old, new) for old in before.to_map for new in after.to_map] if is_on_map else [(np.eye(4),) * 2]
        for old_id, properties in before.properties.items():
            new_id = new_ids.get(old_id, old_id)
            require(after.objects.get(new_id) == before.objects[old_id], f"the element {old_id} is lost")
            for path, value in properties.items():
                found = after.properties[new_id].get(path)
                require(is_same_value(value, found), f"{path} of {old_id} was {value} and is {found}")
            self.done["properties"] += len(properties)
            if old_id in before.vertices:
                require(new_id in after.vertices, f"{old_id} has lost its shape")
                boxes = (
                    (box(before.vertices[old_id], old), box(after.vertices[new_id], new)) for old, new in transforms
                )
                distance = min((np.abs(old - new).max() for old, new in boxes), default=math.inf)
                require(distance < BOX_TOLERANCE, f"the box of {old_id} differs by {distance} m")
                self.done["boxes"] += 1

    def check_pair(self, paths: list[Path], release: str, first: Facts, second: Facts, kind: str) -> None:
        merged, flags = self.folder / "merged.ifc", ["--join-by-name"] * (self.done[kind] % 2)
        result = self.run("merge", *paths, "-o", merged, "--all-notes", *flags)
        if result.returncode:
            self.check_refusal(result.stderr.strip(), first, second)
            return
        self.done[kind] += 1
        for word, what in [("is converted", "conversions"), ("shifted by", "moves"), ("are joined", "joins")]:
            self.done[what] += word in result.stderr
        errors = self.errors(merged, release)
        require(not errors, f"the result of {['merge', *flags]} is not valid: {errors[:2]}")
        after = self.ask_peer(merged)
        if after is None:
            raise Fault("IfcOpenShell reads the inputs but not the result")
        is_on_map = bool(first.to_map and second.to_map)
        self.check_elements(first, after, {}, is_on_map)
        self.check_elements(second, after, {old: new for new, old in RENEWAL.findall(result.stderr)}, is_on_map)

    def check_moved_copy(self, path: Path, release: str, facts: Facts, dice: random.Random) -> None:
        """The corpus has hardly two models with different places on one map, so this makes the second."""
        model: Any = ifcopenshell.open(str(path))
        for rooted in model.by_type("IfcRoot"):
            rooted.GlobalId = ifcopenshell.guid.compress(f"{dice.getrandbits(128):032x}")
        angle, east, up = dice.uniform(-math.pi, math.pi), dice.uniform(-500, 500), dice.uniform(-20, 20)
        for conversion in model.by_type("IfcMapConversion"):
            conversion.Eastings += east
            conversion.OrthogonalHeight += up
            conversion.XAxisAbscissa, conversion.XAxisOrdinate = math.cos(angle), math.sin(angle)
        copy = self.folder / "copy.ifc"
        model.write(str(copy))
        if moved := self.ask_peer(copy):
            self.check_pair([path, copy], release, facts, moved, "merges with a moved copy")

    def check_split(self, path: Path, release: str, facts: Facts, by: str) -> None:
        folder, merged = Path(tempfile.mkdtemp(dir=self.folder)), self.folder / "merged.ifc"
        result = self.run("split", path, "--by", by, "--links", "-o", folder)
        require(result.returncode == 0, f"the split by {by} fails: {result.stderr[-400:]}")
        parts, found = sorted(folder.iterdir()), Counter[str]()
        for part in parts:
            errors = self.errors(part, release)
            require(not errors, f"{part.name} is not valid: {errors[:2]}")
            model: Any = ifcopenshell.open(str(part))
            found.update(product.GlobalId for product in model.by_type("IfcElement") if part.name != "links.ifc")
        require(found == Counter(list(facts.properties)), f"by {by}, not each element is in exactly one part")
        result = self.run("merge", *parts, "-o", merged)
        require(result.returncode == 0, f"the parts by {by} do not merge: {result.stderr[-400:]}")
        difference = json.loads(self.run("diff", path, merged, "--json").stdout)
        changed = [change["path"] for entry in difference["changed"] for change in entry["changes"]]
        # In IFC2X3 a split changes what some placements are relative to.
        changed = [name for name in changed if release != "IFC2X3" or not name.startswith("placement")]
        lost = [name for name in difference["removed"] if not name.startswith("#")]
        require(
            not (lost or changed or difference["added"]), f"the merged parts by {by} differ: {str(difference)[:400]}"
        )
        self.done["splits"] += 1


def draw_pairs(corpus: Path, dice: random.Random) -> Iterator[tuple[str, list[Path]]]:
    """Large folders count for less, or most pairs would be two variants of one test file.

    Models with a map conversion are rare, so they are also drawn from a group of their own.
    """
    groups: dict[tuple[str, bool], dict[Path, list[Path]]] = defaultdict(lambda: defaultdict(list))
    for path in sorted(corpus.rglob("*.ifc")):
        text = path.read_bytes() if path.stat().st_size <= LARGEST_FILE else b""
        if (found := RELEASE.search(text)) and (release := found[1].decode().upper()) in SCHEMA_FILES:
            for is_on_map in {False, b"IFCMAPCONVERSION" in text}:
                groups[release, is_on_map][path.parent].append(path)
    weights = [sum(map(len, folders.values())) * (4 if key[1] else 1) for key, folders in groups.items()]
    while groups:
        [key] = dice.choices(list(groups), weights)
        folders = list(groups[key].values())
        chosen = dice.choices(folders, [len(paths) ** 0.5 for paths in folders], k=2)
        yield key[0], [dice.choice(paths) for paths in chosen]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("schemas", type=Path, help="the folder of EXPRESS files")
    parser.add_argument("--pairs", type=int, default=100, help="how many pairs must have been merged")
    parser.add_argument("--seed", type=int, default=0, help="draws other pairs")
    options = parser.parse_args()
    dice, faults, tried = random.Random(options.seed), 0, set()
    with tempfile.TemporaryDirectory() as folder:
        checker = Checker(options.binary.resolve(), options.schemas, Path(folder))
        for _, (release, paths) in zip(range(50 * options.pairs), draw_pairs(options.corpus, dice), strict=False):
            if checker.done["merges"] == options.pairs:
                break
            first = checker.input_facts(paths[0], release)
            second = first and checker.input_facts(paths[1], release)
            if not first or not second or paths[0] == paths[1] or tuple(paths) in tried:
                continue
            tried.add(tuple(paths))
            try:
                checker.check_pair(paths, release, first, second, "merges")
                if first.to_map and release != "IFC2X3":
                    checker.check_moved_copy(paths[0], release, first, dice)
                if len(first.properties) > 1:
                    checker.check_split(paths[0], release, first, dice.choice(["storey", "building", "type"]))
            except (Fault, subprocess.TimeoutExpired) as fault:
                faults += 1
                print(
                    " + ".join(path.relative_to(options.corpus).as_posix() for path in paths),
                    fault,
                    sep=": ",
                    flush=True,
                )
        checker.peer.shutdown()
    print(", ".join(f"{count} {what}" for what, count in checker.done.items()), f"- {faults} faults")
    is_complete = checker.done["merges"] == options.pairs and all(
        checker.done[what] for what in ("boxes", "conversions", "moves", "joins", "splits")
    )
    return int(faults > 0 or not is_complete)


if __name__ == "__main__":
    sys.exit(main())
