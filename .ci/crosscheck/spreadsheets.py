"""spreadsheets.py BINARY CORPUS

Tables from `props --table` go through LibreOffice Calc, in an English and in a German locale, and back through
`set --from`. A table that is only opened and saved must change no byte. In a table that is edited there, just the edited
values must change and keep their types, as IfcOpenShell reads the model before and after.

Needs: pip install ifcopenshell, and Debian's libreoffice-calc
"""

import csv
import json
import os
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import ifcopenshell
import ifcopenshell.util.element

ROOT = Path(__file__).resolve().parents[2]
SEED = 7
MODELS = 6
SMALLEST, LARGEST = 20_000, 1_000_000
EDITS_PER_KIND = 3

# Texts that a spreadsheet converts, runs or loses, unless the table prevents it.
AWKWARD = [
    *["007", "1E5", "1.5", "1,125", "1-2", "3 May", "1. Mai", "2024-01-31", "12:30", "50%", "$5", "(5)", "1/2"],
    *[
        "TRUE",
        "wahr",
        "=A",
        "=1+1",
        "+49 30",
        "-x",
        "@x",
        " a",
        "b ",
        "'007",
        "'s",
        "#N/A",
        'a,b;"c"',
        "a\nb",
        "a\r\nb",
    ],
    *["a\tb", "\x1b[0m", "Łódź Ω 壁 😀", "Tür", "123456789012345678", "_x000D_", "x" * 40_000],
]
AWKWARD_NUMBERS = [
    "1.125",
    "0.125",
    "587105.125",
    "12.345678901234567",
    "1.2345678912345E-5",
    "-1.125E-13",
    "123456789012345678.",
    "1.E-300",
]
TYPED_TEXTS = ["008", "=B", "Tür, 2; links", "2-3"]

# Each line of the file of steps is a verb and its arguments, separated by tabs. `type` enters text as the keyboard does.
MACRO = """
Function Setting(name, value)
  Dim made As New com.sun.star.beans.PropertyValue
  made.Name = name : made.Value = value : Setting = made
End Function

Sub Main
  On Error GoTo Failed
  Open Environ("STEPS") For Input As #1
  Do While Not EOF(1)
    Line Input #1, entry
    words = Split(entry, Chr(9))
    If words(0) = "open" Or words(0) = "save" Then
      settings = Array(Setting("FilterName", words(2)), Setting("FilterOptions", words(3)), Setting("Hidden", True))
    End If
    Select Case words(0)
      Case "open" : book = StarDesktop.loadComponentFromURL(words(1), "_blank", 0, settings)
      Case "save" : book.storeToURL(words(1), settings)
      Case "type" : book.Sheets(0).getCellByPosition(CLng(words(1)), CLng(words(2))).FormulaLocal = words(3)
      Case "text" : book.Sheets(0).getCellByPosition(CLng(words(1)), CLng(words(2))).String = words(3)
      Case "close" : book.close(True)
    End Select
  Loop
Failed:
  StarDesktop.terminate()
End Sub
"""

XLSX_FILTER = "Calc MS Excel 2007 XML"
CSV_FILTER = "Text - txt - csv (StarCalc)"
# LibreOffice's numbers for encodings.
UTF_8, WINDOWS_1252 = 76, 1

# The GlobalId and the heading of a cell.
Key = tuple[str, str]
# A value, and the name of its type if it is a property.
Fact = tuple[Any, str | None]


@dataclass(frozen=True)
class Locale:
    name: str
    separator: str
    decimal_mark: str
    truths: tuple[str, str]

    def typed(self, value: bool | float) -> str:
        return self.truths[value] if isinstance(value, bool) else str(value).replace(".", self.decimal_mark)

    def filter(self, path: Path, options: str) -> str:
        return f"{CSV_FILTER}\t{ord(self.separator)},34,{options}" if path.suffix == ".csv" else f"{XLSX_FILTER}\t"

    def open(self, path: Path) -> str:
        """Dates, times and booleans are detected, as Excel does."""
        return f"open\t{path.as_uri()}\t{self.filter(path, f'{UTF_8},1,,0,false,true')}"

    def save(self, path: Path, encoding: int = UTF_8) -> str:
        """Cells are saved as they are shown."""
        return f"save\t{path.as_uri()}\t{self.filter(path, f'{encoding},1,,0,false,true,true')}"


ENGLISH = Locale("en-US", ",", ".", ("FALSE", "TRUE"))
GERMAN = Locale("de-DE", ";", ",", ("FALSCH", "WAHR"))


def run_libreoffice(locale: Locale, steps: list[str], folder: Path) -> None:
    """Runs the steps in one start of LibreOffice, with a fresh profile that holds the locale and the macro."""
    user = folder / locale.name / "user"
    (user / "basic" / "Standard").mkdir(parents=True)
    settings = [("Office", "ooSetupInstCompleted", "true"), ("L10N", "ooSetupSystemLocale", locale.name)]
    items = "".join(
        f'<item oor:path="/org.openoffice.Setup/{group}"><prop oor:name="{name}"><value>{value}</value></prop></item>'
        for group, name, value in settings
    )
    library = 'xmlns:library="http://openoffice.org/2000/library"'
    files = {
        "registrymodifications.xcu": f'<oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>',
        "basic/script.xlc": f'<library:libraries {library}><library:library library:name="Standard" '
        'library:link="false"/></library:libraries>',
        "basic/Standard/script.xlb": f'<library:library {library} library:name="Standard">'
        '<library:element library:name="Steps"/></library:library>',
        "basic/Standard/Steps.xba": '<script:module xmlns:script="http://openoffice.org/2000/script" '
        f'script:name="Steps" script:language="StarBasic">{escape(MACRO)}</script:module>',
        "steps.txt": "\n".join(steps) + "\n",
    }
    for name, text in files.items():
        (user / name).write_text(text, encoding="utf-8")
    command = ["soffice", f"-env:UserInstallation={user.parent.as_uri()}", "--headless", "macro:///Standard.Steps.Main"]
    environment = {**os.environ, "STEPS": str(user / "steps.txt"), "LC_ALL": "C.UTF-8"}
    subprocess.run(command, env=environment, check=True, capture_output=True, timeout=600)


def facts(path: Path) -> dict[Key, Fact]:
    """The plain attributes and the properties of every object and type, as IfcOpenShell reads them."""
    found: dict[Key, Fact] = {}
    model = ifcopenshell.open(path)
    for item in model.by_type("IfcObjectDefinition"):
        plain = {name: value for name, value in item.get_info().items() if isinstance(value, str | float)}
        found |= {(item.GlobalId, name): (value, None) for name, value in plain.items()}
        for set_name, members in ifcopenshell.util.element.get_psets(item, verbose=True).items():
            for name, member in members.items():
                if isinstance(member, dict) and "value" in member:
                    fact = (member["value"], member.get("value_type") or member["class"])
                    found[item.GlobalId, f"{set_name}.{name}"] = fact
    return found


def choose_edits(model: Path, before: dict[Key, Fact], places: dict[Key, tuple[int, int]]) -> dict[Key, Any]:
    """New names, texts, numbers and booleans. Types are left alone, since their occurrences would follow them."""
    occurrences = {item.GlobalId for item in ifcopenshell.open(model).by_type("IfcObject")}
    keys = sorted(key for key in before if key in places and key[0] in occurrences)
    kinds = [
        [key for key in keys if key[1] == "Name"],
        [key for key in keys if before[key][1] in ("IfcLabel", "IfcText", "IfcIdentifier")],
        [key for key in keys if isinstance(before[key][0], float) and abs(before[key][0]) < 1e9 and before[key][1]],
        [key for key in keys if isinstance(before[key][0], bool)],
    ]
    chance = random.Random(f"{SEED} {model.name}")
    edits: dict[Key, Any] = {}
    for key in [key for kind in kinds for key in chance.sample(kind, min(len(kind), EDITS_PER_KIND))]:
        old = before[key][0]
        if isinstance(old, str):
            edits[key] = chance.choice(TYPED_TEXTS)
        else:
            edits[key] = not old if isinstance(old, bool) else abs(round(old)) + 17.25
    return edits


def places_in(table: Path) -> dict[Key, tuple[int, int]]:
    """The column and the row of each cell."""
    with table.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    names = [heading.rsplit(" [", 1)[0] if heading.endswith("]") else heading for heading in header]
    return {
        (cells[0].removeprefix("'"), name): (column, row)
        for row, cells in enumerate(rows, 1)
        for column, name in enumerate(names)
    }


def awkward_house(binary: Path, folder: Path) -> Path:
    """The sample house, with every awkward value on its site and a GlobalId that looks like a number."""
    path = folder / "awkward.ifc"
    values = [f"Awkward.T{number}=IfcText({text})" for number, text in enumerate(AWKWARD) if not text.startswith("'")]
    values += [f"Awkward.Q{number}={text}" for number, text in enumerate(AWKWARD) if text.startswith("'")]
    values += [f"Awkward.N{number}=IfcReal({text})" for number, text in enumerate(AWKWARD_NUMBERS)]
    values += ["Awkward.Höhe Ω=IfcLengthMeasure(2.5)", "GlobalId=0000000000000000001E10"]
    command: list[str | Path] = [binary, "set", ROOT / "fixtures" / "house.ifc", "IfcSite", *values, "-o", path]
    subprocess.run(command, check=True, capture_output=True)
    return path


def sample(corpus: Path) -> list[Path]:
    """Valid models with many properties."""
    verdicts = map(json.loads, (corpus / "verdicts.jsonl").read_text().splitlines())
    paths = [corpus / verdict["file"] for verdict in verdicts if not verdict["invalid"]]
    paths = sorted(path for path in paths if SMALLEST < path.stat().st_size < LARGEST)
    rich = [path for path in paths if path.read_bytes().count(b"IFCPROPERTYSINGLEVALUE") > 30]
    return random.Random(SEED).sample(rich, MODELS)


def faults_of(binary: Path, model: Path, table: Path, expected: dict[Key, Fact] | None) -> list[str]:
    """Applies a table. Without `expected`, the model must stay byte for byte the same."""
    out = table.with_name("out.ifc")
    done = subprocess.run([binary, "set", model, "--from", table, "-o", out], capture_output=True, check=False)
    if done.returncode != 0:
        return [done.stderr.decode()[-1000:]]
    if expected is None:
        return [] if out.read_bytes() == model.read_bytes() else ["the untouched table changed the model"]
    after = facts(out)
    wrong = sorted(key for key in after.keys() | expected.keys() if after.get(key) != expected.get(key))
    return [f"{key} is {after.get(key)!r:.200}, and should be {expected.get(key)!r:.200}" for key in wrong]


def main(binary: Path, corpus: Path) -> int:
    steps: dict[Locale, list[str]] = {ENGLISH: [], GERMAN: []}
    checks: list[tuple[Path, Path, dict[Key, Fact] | None]] = []
    edit_count = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for number, model in enumerate([awkward_house(binary, folder), *sample(corpus)]):
            workbook, points, commas = (folder / f"{number}{end}" for end in (".xlsx", ".csv", "-commas.csv"))
            for table in (workbook, points, commas):
                flags = ["--decimal-comma"] if table == commas else []
                subprocess.run([binary, "props", model, "--table", table, *flags], check=True, capture_output=True)
            before, places = facts(model), places_in(points)
            edits = choose_edits(model, before, places)
            expected = before | {key: (value, before[key][1]) for key, value in edits.items()}
            # The last is a table with decimal points that is opened where they separate thousands.
            for locale, table in [
                (ENGLISH, workbook),
                (ENGLISH, points),
                (GERMAN, workbook),
                (GERMAN, commas),
                (GERMAN, points),
            ]:
                start = f"{table.name}-{locale.name}"
                untouched = [folder / f"{start}-untouched{end}" for end in (".xlsx", ".csv", "-1252.csv")]
                edited = [folder / f"{start}-edited{end}" for end in (".xlsx", ".csv")]
                steps[locale] += [(ENGLISH if table == points else locale).open(table)]
                steps[locale] += [*map(locale.save, untouched[:2]), locale.save(untouched[2], WINDOWS_1252)]
                for key, value in edits.items():
                    verb, typed = ("text", value) if isinstance(value, str) else ("type", locale.typed(value))
                    steps[locale].append("\t".join([verb, *map(str, places[key]), typed]))
                steps[locale] += [*map(locale.save, edited), "close"]
                checks += [(model, path, None) for path in untouched] + [(model, path, expected) for path in edited]
                edit_count += len(edits) * len(edited)
        for locale, locale_steps in steps.items():
            run_libreoffice(locale, locale_steps, folder)
        faults = [
            f"{check[0].name}, {check[1].name}: {fault}" for check in checks for fault in faults_of(binary, *check)
        ]
        if "WAHR" not in (folder / "0.xlsx-de-DE-untouched.csv").read_text(encoding="utf-8"):
            faults.append("LibreOffice did not run in the German locale")
    print(
        *faults, f"{len(checks)} tables from LibreOffice with {edit_count} edited cells: {len(faults)} faults", sep="\n"
    )
    return int(bool(faults) or not edit_count)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve()))
