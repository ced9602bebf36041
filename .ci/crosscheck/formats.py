#!/usr/bin/env python3
"""Checks what `stepfile convert` writes with other people's readers.

  parquet   DuckDB finds the counts of `info` and the values of `props`, for every model of the corpus
  archives  ifcZIP and gzip are the same on each run; zipfile, gzip and IfcOpenShell read them
  json      plain and named output fits docs/stepfile.schema.json, and named output reads back

Needs: pip install duckdb ifcopenshell jsonschema
"""

import argparse
import gzip
import json
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import duckdb
import ifcopenshell
import jsonschema

ROOT = Path(__file__).resolve().parents[2]
EXTENSIONS = {".ifc", ".ifczip", ".stp", ".step", ".stpz", ".p21"}
TABLES = ["instances", "references", "objects", "properties", "sites"]

# For each comparison: the model, and what is wrong or None.
Findings = Iterator[tuple[str, str | None]]
# The object's id with the names of the set and the property, and the value.
PropertyRow = tuple[tuple[int, str, str], object]


class Stepfile:
    def __init__(self, binary: Path) -> None:
        self.binary = binary.resolve()

    def run(self, *words: str | Path, stdin: bytes = b"") -> subprocess.CompletedProcess[bytes]:
        done = subprocess.run([self.binary, *words], input=stdin, capture_output=True, timeout=600, check=False)
        if done.returncode not in (0, 1):
            sys.exit(f"stepfile {' '.join(map(str, words))}: exit {done.returncode}\n{done.stderr[-2000:]!r}")
        return done

    def lines(self, *words: str | Path) -> list[Any]:
        return [json.loads(line) for line in self.run(*words, "--json").stdout.splitlines()]


def spread(paths: list[Path], count: int) -> list[Path]:
    """At most `count`, from all over the list."""
    return [paths[index * len(paths) // count] for index in range(count)] if len(paths) > count else paths


def differs(what: str, want: object, got: object) -> str | None:
    if want == got:
        return None
    if isinstance(want, dict) and isinstance(got, dict):
        key = next(key for key in want | got if key not in want or key not in got or want[key] != got[key])
        return f"{what}, {key}: {want.get(key, 'absent')!r} against {got.get(key, 'absent')!r}"
    return f"{what}: {want!r:.200} against {got!r:.200}"


def typed_columns_fit(value: object, text: str | None, number: float | None, boolean: bool | None) -> bool:
    if isinstance(value, bool):
        return boolean == value and number is None
    if isinstance(value, int | float):
        return number == float(value) and boolean is None
    return text == value if value is None or isinstance(value, str) else True


def listed_value(entry: dict[str, Any]) -> object:
    """The value of a property in `all_sets`, in the form that it has in `sets`."""
    if "properties" in entry:
        return {member["name"]: listed_value(member) for member in entry["properties"]}
    return entry["value"]


def property_rows(found: dict[str, Any]) -> Iterator[PropertyRow]:
    """Every property in one line of `props --json`."""
    if "all_sets" in found:
        for entry in found["all_sets"]:
            for member in entry["properties"]:
                yield (found["id"], entry["name"] or "", member["name"]), listed_value(member)
    else:
        for set_name, properties in found["sets"].items():
            for name, value in properties.items():
                yield (found["id"], set_name, name), value


def grouped(rows: Iterable[PropertyRow]) -> dict[tuple[int, str, str], list[str]]:
    """The values under each name, as sorted JSON."""
    values = defaultdict(list)
    for key, value in rows:
        values[key].append(json.dumps(value, sort_keys=True))
    return {key: sorted(texts) for key, texts in values.items()}


def parquet(stepfile: Stepfile, folder: Path, models: list[Path], scratch: Path) -> Findings:
    # Forced, so that damaged models are compared too.
    stepfile.run("convert", folder, scratch / "tables", "--to", "parquet", "--force")
    database = duckdb.connect()
    for table in TABLES:
        database.read_parquet(str(scratch / "tables" / table / "*.parquet")).create_view(f"all_{table}")
        yield table, differs("files", len(models), len(list((scratch / "tables" / table).iterdir())))
        yield table, None if database.sql(f"from all_{table} limit 1").fetchall() else "no rows"

    def by_model(query: str) -> defaultdict[str, list[Any]]:
        rows = defaultdict(list)
        for model, *row in database.sql(query).fetchall():
            rows[model].append(row)
        return rows

    types = by_model("select model, type, count(*) from all_instances group by all")
    values = by_model(
        """select model, id, set_name, property, json, text, number, boolean, unit, project_number
           from all_properties"""
    )
    references = by_model("select model, count(*) from all_references group by all")
    in_json = by_model(
        """select model, sum(len(string_split(json, '{"ref":')) - 1) as count
           from all_instances group by all having count > 0"""
    )
    infos = [info for start in range(0, len(models), 200) for info in stepfile.lines("info", *models[start:][:200])]
    with ThreadPoolExecutor(4) as pool:
        for path, info, objects in zip(
            models, infos, pool.map(lambda model: stepfile.lines("props", model), models), strict=True
        ):
            name = path.relative_to(folder).as_posix()
            yield name, differs("types", info["types"], dict(types[name]))
            yield name, differs("instances", info["instances"], sum(count for _, count in types[name]))
            yield name, differs("references", in_json[name], references[name])
            # `props` also shows mechanical products, but the table is for IFC alone.
            of_ifc = [found for found in objects if found["type"].upper().startswith("IFC")]
            want = grouped(row for found in of_ifc for row in property_rows(found))
            got = grouped(((row[0], row[1], row[2]), json.loads(row[3])) for row in values[name])
            yield name, differs("properties", want, got)
            misfits = [row for row in values[name] if not typed_columns_fit(json.loads(row[3]), *row[4:7])]
            yield name, differs("typed columns", [], misfits)
            changed = [row for row in values[name] if row[7] is None and repr(row[8]) != repr(row[5])]
            yield name, differs("numbers that have no unit of their own", [], changed)


def archives(stepfile: Stepfile, models: list[Path], scratch: Path) -> Findings:
    def pack(path: Path) -> dict[str, bytes]:
        for name in ("m.ifczip", "m.ifc.gz"):
            stepfile.run("convert", path, scratch / name, "--force")
        return {name: (scratch / name).read_bytes() for name in ("m.ifczip", "m.ifc.gz")}

    first = [pack(path) for path in models]
    # ZIP counts time in steps of two seconds.
    time.sleep(2.1)
    for path, earlier in zip(models, first, strict=True):
        packed, text = pack(path), path.read_bytes()
        yield path.name, None if packed == earlier else "a second run gives other bytes"
        yield path.name, differs("gzip", text, gzip.decompress(packed["m.ifc.gz"]))
        with zipfile.ZipFile(scratch / "m.ifczip") as archive:
            yield (
                path.name,
                differs("zipfile", [("m.ifc", text)], [(name, archive.read(name)) for name in archive.namelist()]),
            )
        plain, zipped = (
            sorted(instance.id() for instance in ifcopenshell.open(file)) for file in (path, scratch / "m.ifczip")
        )
        yield path.name, differs("IfcOpenShell", plain, zipped) if plain else "IfcOpenShell finds nothing"


def json_schema(stepfile: Stepfile, models: list[Path], ifc: list[Path]) -> Findings:
    schema = json.loads((ROOT / "docs/stepfile.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for path, flags in [(path, []) for path in models] + [(path, ["--named"]) for path in ifc]:
        document = json.loads(stepfile.run("convert", path, "-", "--to", "json", *flags).stdout)
        error = next(validator.iter_errors(document), None)
        yield path.name, error and f"{error.json_path}: {error.message:.200}"
        back = stepfile.run("convert", "-", "-", stdin=json.dumps(document, sort_keys=True, indent=1).encode())
        yield path.name, differs("read back", stepfile.run("convert", path, "-", "--canonical").stdout, back.stdout)
    for wrong in ("true", '{"ref":1,"enum":"T"}', '{"type":"A"}', "{}"):
        items = [{"header": []}, {"id": 1, "type": "A", "args": [json.loads(wrong)]}]
        accepted = validator.is_valid({"format": "stepfile", "format_version": 1, "items": items})
        yield "schema", f"accepts {wrong}" if accepted else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--sample", type=int, metavar="N", help="use only N models, for a debug build")
    options = parser.parse_args()
    stepfile, folder = Stepfile(options.binary), options.corpus
    models = sorted(path for path in folder.rglob("*") if path.suffix.lower() in EXTENSIONS and path.is_file())
    if not models:
        sys.exit(f"there is no model under {folder}, so nothing was compared")

    # The other readers are slow, and IfcOpenShell is unsafe on damaged files.
    small = spread([path for path in models if path.stat().st_size < 30_000], min(options.sample or 60, 60))
    reports = {path: stepfile.lines("check", path)[0] for path in small}
    valid = [path for path, report in reports.items() if report["ok"]]
    ifc = [ROOT / "fixtures/house.ifc"] + [
        path
        for path in valid
        if path.suffix == ".ifc"
        and reports[path]["instances"]
        and not reports[path]["diagnostics"]
        and stepfile.lines("info", path)[0]["schemas"] in (["IFC2X3"], ["IFC4"], ["IFC4X3_ADD2"])
    ]

    failed = False
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        if options.sample:
            chosen, folder = spread(models, options.sample), scratch / "sample"
            models = [folder / path.relative_to(options.corpus) for path in chosen]
            for path, copy in zip(chosen, models, strict=True):
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)
        for check, findings in {
            "parquet": parquet(stepfile, folder, models, scratch),
            "archives": archives(stepfile, ifc, scratch),
            "json": json_schema(stepfile, [ROOT / "fixtures/version-1.stp", *valid], ifc),
        }.items():
            results = list(findings)
            faults = [f"{check}: {name}: {fault}" for name, fault in results if fault]
            print(*faults, f"{check}: {len(results)} comparisons, {len(faults)} faults", sep="\n", flush=True)
            failed |= bool(faults) or not results
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
