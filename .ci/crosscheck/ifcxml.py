"""ifcxml.py BINARY SAMPLES SCHEMAS

Every ifcXML sample must be read, or get an error at a place within it, and a sample must describe the same objects as
its Part 21 twin. Then, for each release, a made-up model with an instance of every entity and a value for every
attribute must be written as XML that is valid against the published XSD, and must be read back as it was.
"""

import json
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

# The samples that have errors. This one has a reference with content of its own, and one to a missing instance.
FAULTY = {"RefWithContent.ifcXML"}
# What the program that wrote this pair left out of the XML.
LEFT_OUT = {
    "surfaceMember": {"geometry.Axis.Items.FaceSurface", "geometry.Axis.Items.SameSense", "PredefinedType", "Thickness"}
}
# The name in FILE_SCHEMA, the EXPRESS file and the XSD. No XSD of IFC4X3 is at hand.
RELEASES = [
    ("IFC2X3", "IFC2X3_TC1.exp", "IFC2X3.xsd"),
    ("IFC4", "IFC4_ADD2_TC1.exp", "IFC4_ADD2.xsd"),
    ("IFC4X1", "IFC4X1.exp", "IFC4x1.xsd"),
    ("IFC4X2", "IFC4X2.exp", "IFC4x2.xsd"),
    ("IFC4X3_ADD2", "IFC4X3_ADD2.exp", None),
]
# The only attributes that may need a processing instruction, since the XSDs have no place for some of their values.
NO_PLACE = {"RelatingObject", "PartOfProductDefinitionShape", "SourceCRS", "RelatedObjects"}
SIMPLE = {
    "STRING": "'0123456789abcdefghijkl'",
    "REAL": "0.5",
    "NUMBER": "2",
    "INTEGER": "1",
    "BOOLEAN": ".T.",
    "LOGICAL": ".U.",
    "BINARY": '"0C0FFEE00"',
}


def run(binary: str, *words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([binary, *map(str, words)], capture_output=True, text=True, check=False)


def text_of(sample: Path) -> str:
    if not zipfile.is_zipfile(sample):
        return sample.read_text(encoding="utf-8-sig")
    with zipfile.ZipFile(sample) as archive:
        return archive.read(archive.namelist()[0]).decode()


def check_sample(binary: str, sample: Path) -> Iterator[str]:
    report = json.loads(run(binary, "check", sample, "--json").stdout)
    if report["ok"] == (sample.name in FAULTY) or not report["instances"]:
        yield f"has {report['errors']} errors and {report['instances']} instances"
    text = text_of(sample)
    defined = len(re.findall(r"\sGlobalId=|<GlobalId>", re.sub(r"(?s)<!--.*?-->", "", text)))
    rows = map(json.loads, run(binary, "query", sample, "IfcRoot", "--json").stdout.splitlines())
    if (found := sum(row["global_id"] is not None for row in rows)) != defined:
        yield f"has {defined} GlobalIds, and {found} are read"
    lines = text.split("\n")
    for finding in json.loads(run(binary, "validate", sample, "--json").stdout)["diagnostics"]:
        before = lines[finding["line"] - 1][: finding["column"] - 1]
        if finding["id"] is not None and not re.search(r"[<:\s\"]$", before):
            yield f"no name or value starts where this is reported: {finding}"


def check_pair(binary: str, twin: Path) -> Iterator[str]:
    diff = json.loads(run(binary, "diff", twin, twin.with_suffix(".ifcxml"), "--json").stdout)
    # A nested file has no place for an instance that nothing uses. Such an instance goes by its id.
    yield from (f"{key} is only in one of the pair" for key in diff["added"] + diff["removed"] if key[0] != "#")
    paths = {
        change["path"] for entry in diff["changed"] if entry["global_id"] != "header" for change in entry["changes"]
    }
    if paths != LEFT_OUT.get(twin.stem, set()):
        yield f"the pair differs in {sorted(paths)}"


class Schema:
    """The entities and types of a published IFC schema, whose layout is regular enough for regular expressions."""

    def __init__(self, path: Path) -> None:
        text = path.read_text(encoding="latin-1")
        self.types = {name: " ".join(body.split()) for name, body in re.findall(r"(?ms)^TYPE (\w+) = (.*?);", text)}
        self.entities = {name: body for name, body in re.findall(r"(?ms)^ENTITY (\w+)(.*?)^END_ENTITY", text)}
        concrete = [name for name, body in self.entities.items() if "ABSTRACT" not in body.partition(";")[0]]
        self.ids = {name: number for number, name in enumerate(concrete, 1)}
        self.members: dict[str, list[str]] = {}
        for name in concrete:
            for ancestor in self.lineage(name):
                self.members.setdefault(ancestor, []).append(name)
        self.turns: dict[str, int] = {}

    def lineage(self, entity: str) -> list[str]:
        parent = re.search(r"SUBTYPE OF \((\w+)\)", self.entities[entity])
        return [*(self.lineage(parent[1]) if parent else []), entity]

    def take_turn(self, name: str, choices: list[str]) -> str:
        self.turns[name] = self.turns.get(name, -1) + 1
        return choices[self.turns[name] % len(choices)]

    def value(self, kind: str, in_select: bool = False) -> str:
        """Selects, enumerations and supertypes give each of their members in turn."""
        if aggregate := re.match(r"(\w+) \[(\d+):(\S+)\] OF (?:UNIQUE )?(.*)", kind):
            count = int(aggregate[3]) if aggregate[1] == "ARRAY" else max(int(aggregate[2]), 1)
            return "(" + ",".join(self.value(aggregate[4]) for _ in range(count)) + ")"
        if kind in self.entities:
            return f"#{self.ids[self.take_turn(kind, self.members[kind])]}"
        words = re.findall(r"\w+", self.types.get(kind, kind))
        if words[0] == "SELECT":
            return self.value(self.take_turn(kind, words[1:]), in_select=True)
        if words[0] == "ENUMERATION":
            text = f".{self.take_turn(kind, words[2:])}."
        else:
            text = self.value(self.types[kind]) if kind in self.types else SIMPLE[words[0]]
        return f"{kind.upper()}({text})" if in_select else text

    def instance(self, entity: str) -> str:
        bodies = [self.entities[name].partition(";")[2] for name in self.lineage(entity)]
        derived = re.findall(r"(?m)^\s*SELF\\\w+\.(\w+) :[^=;]*:=", "".join(bodies))
        explicit = "".join(re.split(r"(?m)^\s*(?:DERIVE|INVERSE|UNIQUE|WHERE)\s*$", body)[0] for body in bodies)
        attributes = re.findall(r"(\w+) : (?:OPTIONAL )?([^;]+);", explicit)
        values = ("*" if name in derived else self.value(kind) for name, kind in attributes)
        return f"#{self.ids[entity]}={entity.upper()}({','.join(values)});"


def load_xsd(path: Path) -> etree.XMLSchema:
    source = re.sub(rb'schemaLocation="[^"]*ex.xsd"', b'schemaLocation="ex.xsd"', path.read_bytes())
    return etree.XMLSchema(etree.fromstring(source, base_url=str(path)))


def check_release(binary: str, name: str, schema: Schema, xsd: Path | None, scratch: Path) -> Iterator[str]:
    model, xml = scratch / "all.ifc", scratch / "all.ifcxml"
    header = f"FILE_DESCRIPTION((''),'2;1');FILE_NAME('a [%]','',(''),(''),'','','');FILE_SCHEMA(('{name}'));"
    instances = "\n".join(map(schema.instance, schema.ids))
    model.write_text(f"ISO-10303-21;HEADER;{header}ENDSEC;DATA;\n{instances}\nENDSEC;END-ISO-10303-21;")
    if (written := run(binary, "convert", model, xml)).returncode:
        yield written.stderr
        return
    if unexpected := set(re.findall(r"<\?stepfile (\w+)", xml.read_text())) - NO_PLACE:
        yield f"{sorted(unexpected)} are in processing instructions"
    if xsd and not (validator := load_xsd(xsd)).validate(etree.parse(xml)):
        yield from (line[:400] for line in str(validator.error_log).splitlines())
    before, after = (run(binary, "convert", path, "-", "--to", "jsonl", "--strict") for path in (model, xml))
    if after.returncode or len(after.stdout.splitlines()) != len(schema.ids):
        yield f"the XML is not read back: {after.stderr}"
    pairs = zip(before.stdout.splitlines(), after.stdout.splitlines(), strict=False)
    yield from (f"{old} is read back as {new}" for old, new in pairs if old != new)


def main() -> None:
    binary, samples, schemas = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
    files = [path for path in sorted(samples.iterdir()) if path.suffix.lower() in (".ifcxml", ".ifczip")]
    twins = sorted(samples.glob("*.ifc"))
    faults = [] if files and twins else [f"{samples} has no samples or no pairs"]
    faults += [f"{path.name}: {fault}" for path in files for fault in check_sample(binary, path)]
    faults += [f"{path.name}: {fault}" for path in twins for fault in check_pair(binary, path)]
    with tempfile.TemporaryDirectory() as scratch:
        for name, express, xsd in RELEASES:
            found = check_release(
                binary, name, Schema(schemas / express), samples / xsd if xsd else None, Path(scratch)
            )
            faults += [f"{name}: {fault}" for fault in found]
    print(
        *faults,
        f"ifcXML: {len(files)} samples, {len(twins)} pairs, {len(RELEASES)} releases, {len(faults)} faults",
        sep="\n",
    )
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
