"""editing.py BINARY CORPUS

Models that stepfile authors, and valid corpus models whose walls it removes, must pass IfcOpenShell's
validator with its EXPRESS rules. BINARY's folder must hold the built examples `author` and `harbor_light`.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import ifcopenshell
import ifcopenshell.validate

# The peer checks rules at a quarter of a megabyte a second.
LARGEST = 400_000
MODELS_PER_SCHEMA = 5


def complaints(path: Path) -> list[str]:
    logger = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(ifcopenshell.open(path), logger, express_rules=True)
    return [str(statement["message"])[:300] for statement in logger.statements]


def valid_models_with_walls(corpus: Path) -> list[Path]:
    """For each schema, the valid models with the most walls and openings."""
    by_schema: dict[str, list[tuple[int, Path]]] = {}
    for line in (corpus / "verdicts.jsonl").read_text().splitlines():
        verdict = json.loads(line)
        path = corpus / verdict["file"]
        content = path.read_bytes()
        is_valid = not (verdict["invalid"] or verdict["rules"] or verdict["header"])
        if is_valid and len(content) < LARGEST and (b"IFCWALL(" in content or b"IFCWALLSTANDARDCASE(" in content):
            weight = content.count(b"IFCWALL") + 10 * content.count(b"IFCRELFILLSELEMENT")
            by_schema.setdefault(verdict["schema"], []).append((weight, path))
    return [path for models in by_schema.values() for _, path in sorted(models)[-MODELS_PER_SCHEMA:]]


def main(binary: Path, corpus: Path) -> int:
    faults: list[str] = []
    sources = valid_models_with_walls(corpus)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "out.ifc"
        for release in ("IFC2X3", "IFC4", "IFC4X3"):
            subprocess.run([binary.parent / "examples" / "author", release, out], check=True)
            faults += [f"authored {release}: {text}" for text in complaints(out)]
        for release in ("IFC4", "IFC4X3"):
            subprocess.run([binary.parent / "examples" / "harbor_light", out, release], check=True)
            faults += [f"the harbor light in {release}: {text}" for text in complaints(out)]
        for source in sources:
            subprocess.run([binary, "remove", source, "IfcWall", "-o", out], check=True)
            faults += [f"{source.name} without walls: {text}" for text in complaints(out)]
            faults += [f"{source.name} keeps {wall}" for wall in ifcopenshell.open(out).by_type("IfcWall")]
    print(*faults, f"5 authored models and {len(sources)} without their walls: {len(faults)} faults", sep="\n")
    return int(bool(faults) or not sources)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve(), Path(sys.argv[2])))
