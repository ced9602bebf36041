"""Compares world transforms, map coordinates, unit scales, containers and types with ifcopenshell.util.

    cargo build -p stepfile-ifc --example facts
    python placement.py target/debug/examples/facts CORPUS

Exits 1 on a difference, or if nothing of some kind was compared.
"""

import json
import math
import re
import signal
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

KINDS = ("transform", "map", "unit", "container", "type")
PROBE = (1000.0, 2000.0, 300.0)
SECONDS_PER_FILE = 30
MARK = "facts: "

# Why stepfile may give an error where the peer gives a value.
DECLINED = {
    "dangling-reference": "the peer reads a reference to nothing as unset",
    "missing-unit": "the peer takes a unit that the file does not give to be SI",
    "wrong-type": "the peer climbs through a parent that is not an object, such as an IfcPerson",
}

Facts = dict[str, Any]
# A file or an instance of the peer, whose attributes depend on the schema.
Peer: TypeAlias = Any


def skip(reason: str) -> Facts:
    return {"skip": reason}


def peer_transform(product: Peer) -> object:
    import numpy as np
    from ifcopenshell.util.placement import get_local_placement

    placement, seen = product.ObjectPlacement, set()
    if placement is None:
        return None
    while placement is not None:
        if not placement.is_a("IfcLocalPlacement") or placement.id() in seen:
            return skip("the peer's helper reads only chains of local placements")
        seen.add(placement.id())
        axes = placement.RelativePlacement
        z = np.array(axes.Axis.DirectionRatios if getattr(axes, "Axis", None) else (0.0, 0.0, 1.0))
        x = np.array((*axes.RefDirection.DirectionRatios, 0.0)[:3] if axes.RefDirection else (1.0, 0.0, 0.0))
        # IfcBuildAxes projects RefDirection onto the plane across Axis; the peer keeps it, and so shears.
        if abs(x @ z) > 1e-7 * np.linalg.norm(x) * np.linalg.norm(z):
            return skip("the peer does not make the axes square")
        placement = placement.PlacementRelTo
    return get_local_placement(product.ObjectPlacement)[:3].T.flatten().tolist()


def peer_map(file: Peer) -> object:
    from ifcopenshell.util import geolocation

    if geolocation.get_helmert_transformation_parameters(file) is None:
        if any((pset.Name or "").lower() == "epset_mapconversion" for pset in file.by_type("IfcPropertySet")):
            return skip("the peer finds ePSet_MapConversion only in IFC2X3, on the project, in one spelling")
        return None
    if file.schema == "IFC4X3":
        for operation in file.by_type("IfcRigidOperation"):
            if operation.FirstCoordinate.is_a("IfcPlaneAngleMeasure") or operation.TargetCRS.is_a("IfcGeographicCRS"):
                return skip("the peer adds lengths to the angles of a rigid operation")
    return [float(length) for length in geolocation.auto_xyz2enh(file, *PROBE)]


def peer_unit(file: Peer, kind: str) -> object:
    from ifcopenshell.util.unit import calculate_unit_scale

    for assignment in file.by_type("IfcUnitAssignment"):
        if sum(getattr(unit, "UnitType", None) == kind for unit in assignment.Units) > 1:
            return skip("the peer multiplies two units of one kind, which IfcCorrectUnitAssignment forbids")
    units = file.by_type("IfcSIUnit") if kind == "LENGTHUNIT" else []
    if any(unit.UnitType == kind and unit.Name != "METRE" for unit in units):
        return skip("the peer takes any SI unit for a length, which IfcCorrectDimensions forbids")
    return calculate_unit_scale(file, kind)


def peer_container(file: Peer, product: Peer) -> object:
    from ifcopenshell.util.element import get_container

    if not hasattr(product, "ContainedInStructure"):
        for user in file.get_inverse(product):
            if user.is_a("IfcRelContainedInSpatialStructure") and product in user.RelatedElements:
                return skip("the peer misses the container of a product that has no inverse for it, such as IfcProxy")
    if any(voids.RelatingBuildingElement is None for voids in getattr(product, "VoidsElements", ())):
        return skip("the peer drops a host whose type only a draft of IFC 4.3 has")
    return number(get_container(product))


def number(instance: Peer) -> int | None:
    return None if instance is None else int(instance.id())


def peer_facts(path: str) -> Facts:
    import ifcopenshell
    from ifcopenshell.util.element import get_type

    def peer_type(product: Peer) -> int | None:
        return number(get_type(product))

    try:
        file = ifcopenshell.open(path)
    except ifcopenshell.SchemaError:
        # The peer knows IFC 4.3 by one name only; stepfile reads the others as that one too.
        text = Path(path).read_text(encoding="latin-1")
        file = ifcopenshell.file.from_string(re.sub(r"(FILE_SCHEMA[\s(]*')IFC4X3\w*", r"\1IFC4X3_ADD2", text, count=1))
    questions: dict[str, Callable[[], Any]] = {"map probe": partial(peer_map, file)}
    for name in ("Length", "Area", "Volume", "PlaneAngle"):
        questions[f"unit {name}"] = partial(peer_unit, file, f"{name.upper()}UNIT")
    for product in file.by_type("IfcProduct"):
        questions[f"transform {product.id()}"] = partial(peer_transform, product)
        questions[f"container {product.id()}"] = partial(peer_container, file, product)
        questions[f"type {product.id()}"] = partial(peer_type, product)
    facts: Facts = {}
    for key, ask in questions.items():
        try:
            facts[key] = ask()
        except Exception:  # noqa: BLE001 - on a faulty file the peer may raise anything
            facts[key] = skip("the peer raises")
    return facts


def serve() -> None:
    for path in sys.stdin.read().splitlines():
        signal.alarm(SECONDS_PER_FILE)
        try:
            facts = peer_facts(path)
        except Exception:  # noqa: BLE001 - as above
            facts = {}
        print(f"\n{MARK}{json.dumps(facts)}", flush=True)


def ask_peer(paths: list[str]) -> Iterator[Facts]:
    """In a child process, which is started again after each file that it crashes or hangs on."""
    while paths:
        command = [sys.executable, __file__, "--peer"]
        child = subprocess.run(command, input="\n".join(paths), capture_output=True, text=True, check=False)
        if child.returncode > 0:
            sys.exit(child.stderr)
        answers = [json.loads(line.removeprefix(MARK)) for line in child.stdout.splitlines() if line.startswith(MARK)]
        if child.returncode < 0:
            answers.append({})
        yield from answers[: len(paths)]
        paths = paths[len(answers) :]


def agree(ours: object, theirs: object) -> bool:
    if isinstance(ours, list) and isinstance(theirs, list):
        return all(math.isclose(a, b, rel_tol=1e-11, abs_tol=1e-5) for a, b in zip(ours, theirs, strict=True))
    if isinstance(ours, float) and isinstance(theirs, int | float):
        return math.isclose(ours, theirs, rel_tol=1e-12)
    return bool(ours == theirs)


def main(binary: str, corpus: str) -> int:
    paths = sorted(str(path) for path in Path(corpus).rglob("*") if path.suffix.lower() == ".ifc")
    output = subprocess.run([binary], input="\n".join(paths), stdout=subprocess.PIPE, text=True, check=True).stdout
    compared, skipped, differences = Counter[str](), Counter[str](), 0
    for path, line, peer in zip(paths, output.splitlines(), ask_peer(paths), strict=True):
        facts = json.loads(line)
        if not facts or not peer:
            skipped["files that one of the two does not open"] += 1
            continue
        for key, theirs in peer.items():
            ours = facts.get(key, "absent")
            if isinstance(theirs, dict):
                skipped[theirs["skip"]] += 1
            elif isinstance(ours, str) and ours in DECLINED:
                skipped[DECLINED[ours]] += 1
            elif not agree(ours, theirs):
                differences += 1
                print(f"{path}: {key}: {ours}, but the peer has {theirs}")
            elif ours is not None:
                compared[key.split()[0]] += 1
    for reason, count in skipped.most_common():
        print(f"skipped {count}: {reason}")
    agreed = ", ".join(f"{compared[kind]} {kind}" for kind in KINDS)
    print(f"{len(paths)} files; agreed on {agreed}; {differences} differ")
    return int(differences > 0 or not all(compared[kind] for kind in KINDS))


if __name__ == "__main__":
    if sys.argv[1:] == ["--peer"]:
        serve()
    elif len(sys.argv) == 3:
        sys.exit(main(sys.argv[1], sys.argv[2]))
    else:
        sys.exit(__doc__)
