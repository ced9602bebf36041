#!/usr/bin/env python3
"""Compares `stepfile query` with IfcOpenShell's selectors, and its patterns with Python's, on seeded random queries.

  generated  queries on models that this script generates, with awkward names and values
  corpus     queries made from the contents of a sample of the corpus
  patterns   random regular expressions; each must be refused, or match what `re.match` does

The queries leave out the differences that docs/queries.md lists. This file cannot be called selectors.py, because it
would then hide Python's own module of that name from every script in this folder.

Needs: pip install ifcopenshell lark
"""

import argparse
import random
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, cast

import ifcopenshell
import ifcopenshell.guid
from ifcopenshell.util import classification, element, selector
from lark.exceptions import VisitError

NAMES = ["R+1", "R+3", "A+", "+2", "-1", "Küche", "KÜCHE", "m²", "W-01", "W-02", "a/b", "East wall", "1.5", "007"]
NAMES += ['say "hi"', "a,b", "x=y", "C:\\tmp", "İzmir", "壁", "a + b", "/* no */"]
NUMBERS = [-2.5, -1.0, 0.0, 0.25, 1.0, 3.5, 1000.0]
PATTERN_PIECES = r"""
    a a b i K ü ² . . \w \w \W \d \s \S \b \B \Z \A ^ $ \< \+ \x61 \n * + ? *? *+ {2} {,2} {1,} { } | ( )
    (a|b) (?:a) (?i:k) (?=a) [a-k] [^a] [\w-] []a] [[] [a&&b] [[:alpha:]] [\W\d] [+-a] [ ] - \pL \1
"""

# For each comparison: the query, and what is wrong or None.
Findings = Iterator[tuple[str, str | None]]


def stepfile_query(binary: Path, path: Path, query: str) -> set[int] | str:
    """The selected ids, or the message of a refusal."""
    words: list[str | Path] = [binary, "query", path, "--ids", "--", query]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120, check=False)
    if done.returncode not in (0, 1, 2):
        sys.exit(f"{query}: exit {done.returncode}\n{done.stderr[-2000:]}")
    return {int(line) for line in done.stdout.split()} if done.returncode == 0 else done.stderr.strip()


class Generator:
    """Makes a small model in which each facet has something to find."""

    def __init__(self, dice: random.Random, schema: str) -> None:
        self.dice = dice
        self.model = ifcopenshell.file(schema=schema)

    def add(self, entity: str, **attributes: object) -> object:
        return self.model.create_entity(entity, **attributes)

    def root(self, entity: str, **attributes: object) -> object:
        global_id = ifcopenshell.guid.compress(f"{self.dice.getrandbits(128):032x}")
        return self.add(entity, GlobalId=global_id, **{"Name": self.name(), **attributes})

    def name(self) -> str:
        return self.dice.choice(NAMES)

    def some(self, items: list[object]) -> list[object]:
        return self.dice.sample(items, self.dice.randint(1, max(1, len(items) // 2)))

    def properties(self) -> list[object]:
        values = {
            "Text": self.model.createIfcLabel(self.name()),
            "U+V": self.model.createIfcReal(self.dice.choice(NUMBERS)),
            "Größe": self.model.createIfcInteger(self.dice.randint(-2, 2)),
            "Is on": self.model.createIfcBoolean(self.dice.random() < 0.5),
        }
        made = [self.add("IfcPropertySingleValue", Name=name, NominalValue=value) for name, value in values.items()]
        labels = [self.model.createIfcLabel(name) for name in self.dice.sample(NAMES, 2)]
        return self.some([*made, self.add("IfcPropertyEnumeratedValue", Name="Status", EnumerationValues=labels)])

    def property_set(self, name: str) -> object:
        return self.root("IfcPropertySet", Name=name, HasProperties=self.properties())

    def quantity_set(self) -> object:
        length, width = (
            self.add("IfcQuantityLength", Name=name, LengthValue=abs(self.dice.choice(NUMBERS)))
            for name in ("Length", "Width")
        )
        layer = self.add("IfcPhysicalComplexQuantity", Name="Core", HasQuantities=[width], Discrimination="layer")
        return self.root("IfcElementQuantity", Name="Sizes", Quantities=[length, layer])

    def material(self) -> object:
        material = self.add("IfcMaterial", Name=self.name())
        if self.model.schema == "IFC2X3":
            self.add(
                "IfcExtendedMaterialProperties", Name="Own", Material=material, ExtendedProperties=self.properties()
            )
        else:
            self.add("IfcMaterialProperties", Name="Own", Material=material, Properties=self.properties())
        if self.dice.random() < 0.5:
            return material
        layers = [self.add("IfcMaterialLayer", Material=material, LayerThickness=size) for size in (0.25, 1.0)]
        return self.add("IfcMaterialLayerSet", MaterialLayers=self.some(layers), LayerSetName=self.name())

    def wall(self) -> object:
        if self.model.schema == "IFC2X3":
            return self.root("IfcWall", Tag=self.dice.choice([None, self.name()]))
        item = self.dice.choice([None, "NOTDEFINED", "SHEAR", "USERDEFINED"])
        text = self.name() if item == "USERDEFINED" else None
        return self.root("IfcWall", PredefinedType=item, ObjectType=text, Tag=self.dice.choice([None, self.name()]))

    def fill(self) -> None:
        storeys = [self.root("IfcBuildingStorey", Elevation=self.dice.choice(NUMBERS)) for _ in range(3)]
        project, site, building = (self.root(entity) for entity in ("IfcProject", "IfcSite", "IfcBuilding"))
        for parent, children in ((project, [site]), (site, [building]), (building, storeys)):
            self.root("IfcRelAggregates", RelatingObject=parent, RelatedObjects=children)
        walls = [self.wall() for _ in range(18)]
        elements = walls + [self.root("IfcSlab", PredefinedType="FLOOR") for _ in range(6)]
        system = self.add("IfcClassification", Name="System", Source="", Edition="")
        code = "ItemReference" if self.model.schema == "IFC2X3" else "Identification"
        for index, item in enumerate(["NOTDEFINED", "STANDARD", "USERDEFINED"]):
            contained = elements[index::3]
            self.root("IfcRelContainedInSpatialStructure", RelatingStructure=storeys[index], RelatedElements=contained)
            sets = [self.property_set("Own")]
            wall_type = self.root("IfcWallType", PredefinedType=item, ElementType=self.name(), HasPropertySets=sets)
            self.root("IfcRelDefinesByType", RelatingType=wall_type, RelatedObjects=walls[index::4])
            for owners in ([wall_type], elements[index::5]):
                self.root("IfcRelAssociatesMaterial", RelatingMaterial=self.material(), RelatedObjects=owners)
            group = self.root(["IfcGroup", "IfcSystem", "IfcSystem"][index])
            self.root("IfcRelAssignsToGroup", RelatingGroup=group, RelatedObjects=self.some(elements))
            entry = self.add(
                "IfcClassificationReference", Name=self.name(), ReferencedSource=system, **{code: self.name()}
            )
            self.root(
                "IfcRelAssociatesClassification", RelatingClassification=entry, RelatedObjects=self.some(elements)
            )
        for owner in elements:
            for definition in self.some([self.property_set("Own"), self.property_set("Rev 1.2"), self.quantity_set()]):
                self.root("IfcRelDefinesByProperties", RelatingPropertyDefinition=definition, RelatedObjects=[owner])


class Queries:
    """Makes queries from the names and values of a model, so that many of them select something."""

    def __init__(self, dice: random.Random, model: object, is_generated: bool) -> None:
        self.dice, self.is_generated = dice, is_generated
        self.model = cast(Any, model)
        self.elements: list[Any] = sorted(self.model.by_type("IfcElement"), key=lambda instance: instance.id())

    def quoted(self, text: str, bare: str = r"[\w+-]+") -> str:
        """A text in quotes, or at times without them where both programs allow that."""
        if re.fullmatch(bare, text) and text.upper() not in ("TRUE", "FALSE", "NULL") and self.dice.random() < 0.7:
            return text
        return '"' + text.replace('"', '\\"') + '"'

    def pattern(self, text: str) -> str:
        start = re.escape(re.split("/", text)[0][:3]) or "."
        return "/" + self.dice.choice([start, f"(?i){start.upper()}".replace("\\N", "\\n"), r"\w+$", r".*\d"]) + "/"

    def test(self, value: object) -> str:
        """An operator and a value that suit `value`."""
        pick = self.dice.choice
        if isinstance(value, list | tuple):
            return self.test(pick(value))
        if value is None or self.dice.random() < 0.08:
            return pick(["=", "!="]) + "NULL"
        if isinstance(value, bool):
            return pick(["=", "!="]) + pick(["TRUE", "FALSE"])
        if isinstance(value, int | float):
            number = pick([f"{value}", f"{value:+}"])
            return pick(["=", "!=", "<", "<=", ">", ">="]) + (f'"{number}"' if "e" in number else number)
        text = str(value)
        equals = pick(["=", "!="])
        part = pick(["*=", "!*="]) + self.quoted(text[1:4].rstrip("\\") or text)
        return pick([equals + self.quoted(text), equals + self.quoted(text), equals + self.pattern(text), part])

    def property_step(self, sample: object) -> str | None:
        sets = {name: members for name, members in element.get_psets(sample).items() if name}
        if not sets:
            return None
        set_name = self.dice.choice(sorted(sets))
        name = self.dice.choice(sorted(sets[set_name]))
        value = sets[set_name][name]
        if name == "id" or isinstance(value, dict) or not self.is_comparable(set_name, name):
            return None
        as_pattern = f"/{re.escape(set_name)}$/" if "/" not in set_name else self.quoted(set_name)
        set_term = self.dice.choice([self.quoted(set_name, r"[^\W\d]\w*"), as_pattern])
        return f"{set_term}.{self.quoted(name)}{self.test(value)}"

    def is_comparable(self, set_name: str, name: str) -> bool:
        """Whether a property of the corpus is free of the listed differences: it is given, has no unit of its own, is
        of one kind throughout, and no object has it twice."""
        if self.is_generated:
            return True
        members = [member for entity in ("IfcProperty", "IfcPhysicalQuantity") for member in self.model.by_type(entity)]
        named = [member for member in members if member.Name == name]
        if any(getattr(member, "Unit", None) or not getattr(member, "NominalValue", True) for member in named):
            return False
        kinds = {(getattr(member, "NominalValue", None) or member).is_a() for member in named}
        for owner in self.model.by_type("IfcObject"):
            definitions = [getattr(relation, "RelatingPropertyDefinition", None) for relation in owner.IsDefinedBy]
            if sum(getattr(definition, "Name", None) == set_name for definition in definitions) > 1:
                return False
        return len(kinds) == 1 and kinds.isdisjoint({"IfcLogical", "IfcQuantityCount", "IfcCountMeasure"})

    def key_step(self, sample: object) -> str:
        keys = ["class", "id", "Name", "type.Name", "storey.Name", "container.Name", "building.Name", "parent.class"]
        if self.is_generated:
            keys += ["predefined_type", "storey.Elevation", "site.Name", "material.Name", "mats.count", "mats.Name"]
            keys += [
                "material.item.LayerThickness",
                "materials.0.Own.Text",
                "group.count",
                "system.Name",
                "type.types.count",
            ]
            keys += ["classification.Name", "Sizes.Length", "Sizes.Core.Width", "/Rev/.Text", '"Rev 1.2".Status']
        path = self.dice.choice(keys)
        test = self.test(selector.get_element_value(sample, path) or None)
        # The two programs differ on whether an empty list is NULL.
        return "query:" + self.quoted(path, r"\w+") + test.replace("NULL", "0")

    def related_step(self, sample: object) -> str | None:
        choices: dict[str, Callable[[], list[Any]]] = {
            "type": lambda: [element.get_type(sample)],
            "material": lambda: element.get_materials(sample),
            "location": lambda: [element.get_container(sample)],
            "parent": lambda: [element.get_container(sample)],
            "group": lambda: element.get_groups(sample),
            "classification": lambda: list(classification.get_references(sample)) if self.is_generated else [],
        }
        facet = self.dice.choice(list(choices))
        names = sorted(related.Name for related in choices[facet]() if related and related.Name)
        if not names:
            return None
        operator = self.dice.choice(["=", "!="]) if facet in ("location", "group") else "="
        return facet + operator + self.quoted(self.dice.choice(names))

    def step(self) -> str:
        while True:
            sample = self.dice.choice(self.elements)
            attribute = self.dice.choice(["Name", "Tag", "PredefinedType"][: 3 if self.is_generated else 2])
            value = element.get_predefined_type(sample) if attribute == "PredefinedType" else getattr(sample, attribute)
            step = self.dice.choice(
                [
                    attribute + self.test(value),
                    self.property_step(sample),
                    self.related_step(sample),
                    self.key_step(sample),
                    self.dice.choice([f"!{sample.is_a()}", f"! {sample.GlobalId}", sample.GlobalId, None]),
                ]
            )
            if step:
                return str(step)

    def query(self) -> str:
        chains = []
        for _ in range(self.dice.choice([1, 1, 2])):
            steps = [self.dice.choice(["IfcElement", "IfcElement", self.dice.choice(self.elements).is_a()])]
            steps += [self.step() for _ in range(self.dice.choice([1, 1, 2]))]
            chains.append(self.dice.choice([", ", ",", " /* a, b + c */ , "]).join(steps))
        return " + ".join(chains) + self.dice.choice(["", "", " +", " /* end */"])


def compare(binary: Path, path: Path, dice: random.Random, count: int, is_generated: bool) -> Findings:
    model = ifcopenshell.open(path)
    queries = Queries(dice, model, is_generated)
    for _ in range(count if queries.elements else 0):
        query = queries.query()
        try:
            want = {instance.id() for instance in selector.filter_elements(model, query)}
        except VisitError:
            # The peer fails on some queries, such as a pattern on a number. Those are not counted as comparisons.
            continue
        got = stepfile_query(binary, path, query)
        fault = (
            got if isinstance(got, str) else f"only here {sorted(got - want)[:5]}, only there {sorted(want - got)[:5]}"
        )
        yield f"{path.name}: {query}", None if got == want else fault


def generated(binary: Path, scratch: Path, dice: random.Random, count: int) -> Findings:
    for schema in ("IFC2X3", "IFC4", "IFC4X3_ADD2"):
        generator, path = Generator(dice, schema), scratch / f"{schema}.ifc"
        generator.fill()
        generator.model.write(path)
        yield from compare(binary, path, dice, count // 3, is_generated=True)


def corpus(binary: Path, folder: Path, dice: random.Random, count: int) -> Findings:
    paths = sorted(path for path in folder.rglob("*.ifc") if 20_000 < path.stat().st_size < 300_000)
    dice.shuffle(paths)
    compared = 0
    for path in paths:
        text = path.read_bytes()
        is_known = re.search(rb"FILE_SCHEMA\s*\(\s*\(\s*'(IFC2X3|IFC4|IFC4X3_ADD2)'", text)
        # IfcOpenShell is unsafe on damaged files.
        if compared >= count or not is_known or b"IFCPROPERTYSET" not in text:
            continue
        if subprocess.run([binary, "validate", path], capture_output=True, check=False).returncode == 0:
            findings = list(compare(binary, path, dice, 15, is_generated=False))
            compared += len(findings)
            yield from findings


def patterns(binary: Path, scratch: Path, dice: random.Random, count: int) -> Findings:
    texts = [*NAMES, "a", "ab", "aab", "a\n", "a\nb", "<a>", "a{,2}", "&", "[", "e\u0301", "ı", "I", "٣", "a b", "]"]
    model, path = ifcopenshell.file(schema="IFC4"), scratch / "texts.ifc"
    ids = {model.create_entity("IfcMaterial", Name=text).id(): text for text in texts}
    model.write(path)
    pieces = PATTERN_PIECES.split()
    for _ in range(count):
        flags = dice.choice(["", "", "", "(?i)", "(?s)", "(?m)"])
        pattern = flags + "".join(dice.choices(pieces, k=dice.randint(1, 3)))
        try:
            with warnings.catch_warnings(action="ignore"):
                compiled = re.compile(pattern)
        except re.error:
            continue
        want = {number for number, text in ids.items() if compiled.match(text)}
        got = stepfile_query(binary, path, f"IfcMaterial, Name=/{pattern}/")
        if isinstance(got, str):
            yield pattern, None if "not supported" in got else got
        else:
            yield pattern, None if got == want else f"differs on {[ids[number] for number in got ^ want]}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=240, help="the number of queries in each check")
    options = parser.parse_args()
    binary, count = options.binary.resolve(), options.count

    failed = False
    with tempfile.TemporaryDirectory() as temporary:
        for check, findings in {
            "generated": generated(binary, Path(temporary), random.Random(options.seed), count),
            "corpus": corpus(binary, options.corpus, random.Random(options.seed), count // 2),
            "patterns": patterns(binary, Path(temporary), random.Random(options.seed), count),
        }.items():
            results = list(findings)
            faults = [f"{check}: {query}: {fault}" for query, fault in results if fault]
            print(*faults, f"{check}: {len(results)} comparisons, {len(faults)} faults", sep="\n", flush=True)
            # If the peer failed on most queries, the check would otherwise pass without having compared much.
            failed |= bool(faults) or len(results) < count // 3
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
