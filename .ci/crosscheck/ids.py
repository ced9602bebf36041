"""ids.py BINARY CORPUS

On a seeded sample of corpus models, `stepfile ids` and ifctester must find the same elements for specifications that
are made from each model's own data. The BCF file of each run must be read by bcf-client, and select those elements.
"""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.util.classification
import ifcopenshell.util.element
from bcf.v2.bcfxml import BcfXml
from ifctester import ids

SEED = 1
MODELS = 12
ELEMENTS_PER_MODEL = 6
# The peer is slow on large files.
SIZES = range(20_000, 700_000)


def sample_models(corpus: Path, dice: random.Random) -> list[Path]:
    """Valid models that have properties and materials."""
    verdicts = map(json.loads, (corpus / "verdicts.jsonl").read_text().splitlines())
    paths = [corpus / verdict["file"] for verdict in verdicts if not verdict["invalid"]]
    dice.shuffle(paths)
    needed = (b"IFCRELDEFINESBYPROPERTIES", b"IFCRELASSOCIATESMATERIAL")
    sized = (path for path in paths if path.stat().st_size in SIZES)
    return [path for path in sized if all(map(path.read_bytes().__contains__, needed))][:MODELS]


def facets_of(element: ifcopenshell.entity_instance, dice: random.Random) -> list[Any]:
    """Facets that this element satisfies, within what the standard and the peer agree on."""
    facets: list[Any] = [ids.Material()]
    if element.Name:
        facets.append(ids.Attribute(name="Name", value=element.Name))
    materials = ifcopenshell.util.element.get_materials(element)
    facets += [ids.Material(value=material.Name) for material in materials[:1] if material and material.Name]
    for reference in sorted(ifcopenshell.util.classification.get_references(element), key=lambda entry: entry.id()):
        system = ifcopenshell.util.classification.get_classification(reference)
        if system and system.Name and reference.is_a("IfcClassificationReference") and reference[1]:
            facets.append(ids.Classification(system=system.Name, value=reference[1]))
    if whole := ifcopenshell.util.element.get_aggregate(element):
        facets.append(ids.PartOf(name=whole.is_a().upper(), relation="IFCRELAGGREGATES"))
    properties = [
        ids.Property(
            propertySet=set_name, baseName=name, value=str(value).lower() if isinstance(value, bool) else value
        )
        for set_name, members in ifcopenshell.util.element.get_psets(element).items()
        for name, value in members.items()
        if set_name and isinstance(value, bool | str) and value not in ("", "UNKNOWN")
    ]
    return facets + dice.sample(properties, min(3, len(properties)))


def specifications_for(model: ifcopenshell.file, dice: random.Random) -> ids.Ids:
    document = ids.Ids(title="Made from the model")
    elements = model.by_type("IfcElement")
    for element in dice.sample(elements, min(ELEMENTS_PER_MODEL, len(elements))):
        for facet in facets_of(element, dice):
            facet.cardinality = dice.choice(["required", "prohibited"])
            specification = ids.Specification(name=f"{len(document.specifications)}", minOccurs=0)
            specification.applicability.append(ids.Entity(name=element.is_a().upper()))
            specification.requirements.append(facet)
            document.specifications.append(specification)
    return document


def selected_in_bcf(path: Path) -> dict[str, set[str]]:
    """For the title of each topic, the GlobalIds that its viewpoints select."""
    selected = {}
    archive = BcfXml.load(path)
    if archive is None or archive.version.version_id != "2.1":
        raise ValueError(f"{path} is not BCF 2.1")
    for topic in archive.topics.values():
        global_ids = [guid for viewpoint in topic.viewpoints.values() for guid in viewpoint.get_selected_guids() or []]
        if len(topic.comments) != len(global_ids):
            raise ValueError(f"the topic {topic.topic.title} does not have a comment for each element")
        selected[topic.topic.title] = set(global_ids)
    return selected


def compare(binary: str, path: Path, folder: Path, dice: random.Random) -> tuple[int, list[str]]:
    """The number of specifications that were compared, and the differences."""
    model = ifcopenshell.open(path)
    made = specifications_for(model, dice)
    if not made.specifications:
        return 0, []
    ids_path, bcf_path = folder / "made.ids", folder / "issues.bcf"
    ids_path.write_text(made.to_string(), encoding="utf-8")
    peer = ids.open(str(ids_path))
    peer.validate(model)
    command = [binary, "ids", str(path), str(ids_path), "--json", "--bcf", str(bcf_path), "--force"]
    results = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)["specifications"]
    differences = []
    for theirs, ours in zip(peer.specifications, results, strict=True):
        expected = len(theirs.applicable_entities), sorted(element.id() for element in theirs.failed_entities)
        found = ours["applicable"], sorted(failure["id"] for failure in ours["failed"])
        if expected != found:
            requirement = theirs.requirements[0].to_string("requirement", theirs, theirs.requirements[0])
            differences.append(f"{path}: {requirement}: ifctester {expected}, stepfile {found}")
    failed = {
        result["name"]: {failure["global_id"] for failure in result["failed"]}
        for result in results
        if result["status"] != "pass"
    }
    if selected_in_bcf(bcf_path) != failed:
        differences.append(f"{path}: the BCF file does not select the elements that fail")
    return len(results), differences


def main() -> int:
    binary, corpus, dice = sys.argv[1], Path(sys.argv[2]), random.Random(SEED)
    with tempfile.TemporaryDirectory() as folder:
        results = [compare(binary, path, Path(folder), dice) for path in sample_models(corpus, dice)]
    compared, differences = sum(count for count, _ in results), [line for _, lines in results for line in lines]
    print(*differences, f"{compared} specifications on {len(results)} models, {len(differences)} differences", sep="\n")
    return int(bool(differences) or not compared)


if __name__ == "__main__":
    sys.exit(main())
