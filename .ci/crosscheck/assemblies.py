"""assemblies.py BINARY CORPUS [SEED]

Open CASCADE must open each product that stepfile extracts with the volume and the colours that it has in the whole
assembly, and each reduced assembly with everything in its place but what was removed. Neither result may break a
constraint that the input keeps. The colours that `props` shows must be those that Open CASCADE reads.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.Message import Message
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_ChildIterator, TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_ColorTool, XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

FIXTURE = Path(__file__).resolve().parents[2] / "fixtures" / "hinge.stp"
# The peer reads about a megabyte a second, so a large file gets fewer samples.
BYTES_PER_SOURCE = 1_500_000
MOST_SAMPLES = 6


@dataclass(frozen=True)
class Node:
    """One occurrence, as Open CASCADE reads it. Only a part has a volume and colours of its own."""

    path: tuple[str, ...]
    matrix: tuple[float, ...]
    volume: float
    colours: tuple[str, ...]


def children(label: TDF_Label) -> Iterator[TDF_Label]:
    iterator = TDF_ChildIterator(label)
    while iterator.More():
        yield iterator.Value()
        iterator.Next()


def colours_of(part: TDF_Label) -> tuple[str, ...]:
    """The surface colour of the part and of each of its bodies and faces."""
    found = []
    for label in [part, *children(part)]:
        colour = Quantity_Color()
        if XCAFDoc_ColorTool.GetColor_s(label, XCAFDoc_ColorSurf, colour):
            found.append(
                "#" + "".join(f"{math.floor(value * 255 + 0.5001):02x}" for value in colour.Values(Quantity_TOC_sRGB))
            )
    return tuple(sorted(found))


def read(path: Path) -> list[Node]:
    document, reader = TDocStd_Document(TCollection_ExtendedString("XmlXCAF")), STEPCAFControl_Reader()
    reader.ReadFile(str(path))
    reader.Transfer(document)
    labels = children(XCAFDoc_DocumentTool.ShapesLabel_s(document.Main()))
    roots = [label for label in labels if XCAFDoc_ShapeTool.IsShape_s(label) and XCAFDoc_ShapeTool.IsFree_s(label)]
    pending: list[tuple[tuple[str, ...], TDF_Label, TopLoc_Location]] = [
        ((), root, TopLoc_Location()) for root in roots
    ]
    nodes, volumes = [], dict[int, float]()
    while pending:
        above, label, location = pending.pop()
        name = TDataStd_Name()
        names = (*above, name.Get().ToExtString() if label.FindAttribute(TDataStd_Name.GetID_s(), name) else "")
        matrix = tuple(
            round(location.Transformation().Value(row, column), 5) for row in (1, 2, 3) for column in (1, 2, 3, 4)
        )
        if XCAFDoc_ShapeTool.IsAssembly_s(label):
            nodes.append(Node(names, matrix, 0.0, ()))
            for component in children(label):
                used = TDF_Label()
                if XCAFDoc_ShapeTool.GetReferredShape_s(component, used):
                    pending.append((names, used, location * XCAFDoc_ShapeTool.GetLocation_s(component)))
            continue
        if label.Tag() not in volumes:
            measured = GProp_GProps()
            BRepGProp.VolumeProperties_s(XCAFDoc_ShapeTool.GetShape_s(label), measured)
            volumes[label.Tag()] = float(f"{measured.Mass():.8g}")
        nodes.append(Node(names, matrix, volumes[label.Tag()], colours_of(label)))
    return nodes


def walk(node: dict[str, Any], above: tuple[Any, ...] = ()) -> Iterator[tuple[Any, ...]]:
    """Each node of `tree --json`, with those above it."""
    yield (*above, node)
    for child in node["children"]:
        yield from walk(child, (*above, node))


def contents(nodes: list[Node], name: str) -> set[tuple[tuple[str, ...], float, tuple[str, ...]]]:
    """What the product with this name consists of, wherever it is."""
    return {(node.path[node.path.index(name) :], node.volume, node.colours) for node in nodes if name in node.path}


class Source:
    """One assembly under test."""

    def __init__(self, binary: Path, path: Path, out: Path) -> None:
        self.binary, self.path, self.out = binary, path, out
        self.nodes = read(path)
        self.chains = [chain for root in self.run("tree", path)[0]["roots"] for chain in walk(root)]
        self.errors = self.errors_in(path)
        products = {chain[-1]["id"]: chain[-1]["name"] for chain in self.chains if len(chain) > 1}
        # The peer knows a product only by its name, so that must be unique.
        names, known = Counter(products.values()), {node.path[-1] for node in self.nodes}
        self.products = [(number, name) for number, name in products.items() if names[name] == 1 and name in known]

    def parts(self, nodes: list[Node]) -> Counter[Node]:
        """The peer puts the bodies of an assembly into a part that it makes up, which is undone here."""
        names = {chain[-1]["name"] for chain in self.chains}
        solid = [node for node in nodes if node.volume]
        return Counter(node if node.path[-1] in names else replace(node, path=node.path[:-1]) for node in solid)

    def run(self, *arguments: str | Path) -> list[Any]:
        printed = subprocess.run([self.binary, *arguments, "--json"], capture_output=True, check=False).stdout
        return [json.loads(line) for line in printed.splitlines()]

    def errors_in(self, path: Path) -> set[tuple[int | None, str]]:
        found = self.run("validate", path, "--max-diagnostics", "1000000")[0]["diagnostics"]
        return {(each["id"], each["code"]) for each in found if each["severity"] == "error"}

    def edit(self, command: str, number: int) -> Iterator[str]:
        subprocess.run([self.binary, command, self.path, f"#{number}", "-o", self.out], capture_output=True, check=True)
        if broken := self.errors_in(self.out) - self.errors:
            yield f"{command} #{number} breaks {sorted(broken)[:3]}"

    def check_extraction(self, number: int, name: str) -> Iterator[str]:
        yield from self.edit("extract", number)
        nodes = read(self.out)
        if {node.path[0] for node in nodes} != {name}:
            yield f"extract #{number} has the roots { ({node.path[0] for node in nodes}) }"
        elif different := contents(nodes, name) ^ contents(self.nodes, name):
            yield f"extract #{number} differs in {sorted(different)[:2]}"
        elif sum(name in node.path for node in self.nodes) != len(nodes) * sum(
            name == node.path[-1] for node in self.nodes
        ):
            yield f"extract #{number} has another number of nodes"

    def check_removal(self, number: int, name: str) -> Iterator[str]:
        yield from self.edit("remove", number)
        want = self.parts([node for node in self.nodes if name not in node.path])
        got = self.parts(read(self.out))
        if want != got:
            yield f"remove #{number} differs in {[*(want - got), *(got - want)][:2]}"

    def check_removal_of_occurrence(self, number: int) -> Iterator[str]:
        yield from self.edit("remove", number)
        gone = [chain for chain in self.chains if any(node.get("occurrence", {}).get("id") == number for node in chain)]
        places = [
            (tuple(node["name"] for node in chain), [row[3] * 1000 for row in chain[-1]["transform"]]) for chain in gone
        ]
        before, after = self.parts(self.nodes), self.parts(read(self.out))
        missing = list((before - after).elements())
        for node in missing:
            is_there = (
                node.path[: len(path)] == path and math.dist(node.matrix[3::4], at) < 0.01 for path, at in places
            )
            if not any(is_there):
                yield f"remove #{number} also takes {node}"
        solid = {node.path for node in before}
        if after - before or len(missing) < sum(path in solid for path, _ in places):
            yield f"remove #{number} changes other parts, or leaves its own"

    def check_colours(self) -> Iterator[str]:
        shown = {row["id"]: row["sets"].get("appearance", {}) for row in self.run("props", self.path)}
        for number, name in self.products:
            ours = {shown[number].get("colour"), *shown[number].get("face colours", [])} - {None}
            for theirs in {node.colours for node in self.nodes if node.path[-1] == name and node.volume}:
                # The peer also keeps the colour of a body whose faces all override it.
                if not ours <= set(theirs) or len(ours) < min(len(set(theirs)), max(1, len(set(theirs)) - 1)):
                    yield f"#{number} has the colours {sorted(ours)}, and for the peer {sorted(set(theirs))}"

    def check(self, dice: random.Random) -> tuple[int, list[str]]:
        count = max(1, min(MOST_SAMPLES, BYTES_PER_SOURCE // self.path.stat().st_size))
        faults, sample = list(self.check_colours()), dice.sample(self.products, min(count, len(self.products)))
        for number, name in sample:
            faults += [*self.check_extraction(number, name), *self.check_removal(number, name)]
        occurrences = [chain[-1]["occurrence"]["id"] for chain in self.chains if len(chain) > 1]
        faults += self.check_removal_of_occurrence(dice.choice(occurrences))
        return len(sample), [f"{self.path.name}: {fault}" for fault in faults]


def main(binary: Path, corpus: Path, seed: int) -> int:
    # The peer prints what it mends in a file, which is of no interest here.
    for printer in Message.DefaultMessenger_s().Printers():
        printer.SetTraceLevel(type(printer.GetTraceLevel()).Message_Fail)
    listed = [corpus / json.loads(line)["file"] for line in (corpus / "assemblies.jsonl").read_text().splitlines()]
    dice, checked, faults = random.Random(seed), 0, list[str]()
    with tempfile.TemporaryDirectory() as folder:
        for path in [FIXTURE, *listed]:
            count, found = Source(binary, path, Path(folder) / "out.stp").check(dice)
            checked, faults = checked + count, faults + found
    print(
        *faults,
        f"{checked} products of {len(listed) + 1} assemblies, extracted and removed: {len(faults)} faults",
        sep="\n",
    )
    return int(bool(faults) or not checked)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else 1))
