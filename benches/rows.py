"""What the benchmark times, and the goal of each row.

In a command, `{file}` is the input, `{project}` the id of its project, `{data}` the folder of data, and `{bin}` the
folder of our programs, either the present or the released ones. `{ids}` and `{many_ids}` are IDS files, `{table}` is the
input's own spreadsheet, and `{scratch}` is a path to write to.
"""

from dataclasses import dataclass, field

SOURCES = ("revit.ifc", "archicad.ifc", "mesh.ifc", "mech.stp")
BUILDINGS, REVIT, ARCHICAD, MECHANICAL = SOURCES[:2], SOURCES[:1], SOURCES[1:2], SOURCES[3:]
CHECKING_PEERS = ("ifc-lite-decode", "openbim-parse", "openbim-events", "stepq-parse")
OPEN = "{bin}/stepfile check {file} --syntax"
OPTIMIZE = "{bin}/stepfile optimize {file} -o -"
UPGRADE = "{bin}/stepfile convert {file} - --release IFC4 --lossy"
CHECK_IDS = "{bin}/stepfile ids {file} {ids}"


@dataclass(frozen=True)
class Input:
    """A source grown to a size, in one of `inputs.STYLES` or converted to the format with this extension."""

    source: str
    megabytes: int = 200
    form: str = "plain"


@dataclass(frozen=True)
class Row:
    task: str
    command: str
    sources: tuple[str, ...] = SOURCES
    #: The row is compared with the fastest of these tasks of the peers, which `against` describes.
    peers: tuple[str, ...] = ()
    against: str = ""
    #: How many times faster it should be than the peers or, if there are none, than the released version.
    goal: float | None = None
    form: str = field(default="plain", kw_only=True)
    megabytes: int = field(default=200, kw_only=True)
    is_released: bool = field(default=True, kw_only=True)

    def input(self, source: str) -> Input:
        return Input(source, self.megabytes, self.form)


def run(arguments: str) -> str:
    return f"{{bin}}/stepfile {arguments}"


OPENING = Row("open, every byte checked", OPEN, SOURCES, CHECKING_PEERS, "the fastest checking peer", 20)
IFCOPENSHELL_OPEN = ("ifcopenshell-open",), "IfcOpenShell's open"

AGAINST_PEERS = (
    OPENING,
    Row("the same", OPEN, SOURCES, ("ifc-lite-index",), "ifc-lite's unchecked index", 2),
    Row("the same, portable kernel", f"env STEPFILE_KERNEL=portable {OPEN}", SOURCES, CHECKING_PEERS, "the fastest checking peer", 3),
    Row("stream on one thread", f"{OPEN} --stream --threads 1", SOURCES, ("openbim-events",), "openbim-step's events", 5),
    Row("decode every value", "{bin}/decode visit {file}", SOURCES, CHECKING_PEERS, "the fastest full decode", 5),
    Row("`convert --canonical`", run("convert {file} - --canonical"), SOURCES, ("openbim-write",), "openbim-step's parse and write", 5),
    Row("`set` and write", run("set {file} {project} Name=Renamed -o -"), BUILDINGS, ("ifcopenshell-write",), "IfcOpenShell's open and write", 100),
    Row("`tree`", run("tree {file}"), BUILDINGS, *IFCOPENSHELL_OPEN, 30),
    Row("`props --json`", run("props {file} --json"), BUILDINGS, ("ifcopenshell-psets", "ifcfast-psets"), "IfcOpenShell or ifcfast", 30),
    Row("`diff`", run("diff {file} {file}"), REVIT, *IFCOPENSHELL_OPEN, 1),
    Row("`extract` walls", run("extract {file} IfcWall -o -"), REVIT, *IFCOPENSHELL_OPEN, 1),
    Row("`merge`", run("merge {file} {data}/corpus/bench/revit.ifc -o -"), REVIT, *IFCOPENSHELL_OPEN, 1),
    Row("`validate`, 20 MB", run("validate {file} --json"), ARCHICAD, ("ifcopenshell-validate",), "IfcOpenShell's validator, without rules", 200, megabytes=20),
    Row("the same", run("validate {file} --json"), ARCHICAD, ("ifcopenshell-rules",), "IfcOpenShell with its rules", 200, megabytes=20, is_released=False),
    Row("`validate --schema`, 20 MB", run("validate {file} --json --schema {data}/schemas/IFC4_ADD2_TC1.exp"), ARCHICAD, ("ifcopenshell-rules",), "IfcOpenShell with its rules", 100, megabytes=20),
    Row("`ids`", CHECK_IDS, BUILDINGS, ("ifctester",), "ifctester", 30, is_released=False),
    Row("the same", CHECK_IDS, BUILDINGS, ("ifcfast-ids",), "ifcfast", 15, is_released=False),
    Row("`optimize`, 5 MB", OPTIMIZE, BUILDINGS, ("ifcpatch-optimise",), "IfcOpenShell's Optimise", 50, form="one-project", megabytes=5, is_released=False),
    Row("`convert --release`, 5 MB", UPGRADE, REVIT, ("ifcopenshell-migrate",), "IfcOpenShell's migration", 100, form="one-project", megabytes=5, is_released=False),
    Row("`tree`, 20 MB", run("tree {file}"), MECHANICAL, ("occt-tree",), "Open CASCADE", 100, megabytes=20, is_released=False),
    Row("`tree`", run("tree {file}"), MECHANICAL, ("stepq-tree",), "stepq", 10, is_released=False),
)  # fmt: skip

#: These should each reach half the speed of opening the plain file.
OTHER_STYLES = (
    Row("open, a comment before each instance", OPEN, REVIT, form="comments"),
    Row("open, keywords in mixed case", OPEN, REVIT, form="mixed-case"),
    Row("open, raw UTF-8 in names", OPEN, REVIT, form="utf8"),
)

AGAINST_RELEASE = (
    Row("`check`, with references", run("check {file}"), REVIT, goal=2),
    Row("`convert` to JSON Lines", run("convert {file} - --to jsonl"), REVIT, goal=3),
    Row("`convert` to JSON", run("convert {file} - --to json"), REVIT, goal=3),
    Row("JSON back to Part 21", run("convert {file} - --to spf"), REVIT, goal=5, form="json"),
    Row("`convert` to Parquet", run("convert {file} {scratch} --to parquet"), REVIT, goal=3),
    Row("ifcZIP written", run("convert {file} - --to ifczip"), REVIT, goal=1.7),
    Row("ifcZIP opened", OPEN, REVIT, goal=1.3, form="ifczip"),
    Row("`props --csv`", run("props {file} --csv"), REVIT, goal=2.5),
    Row("`convert --renumber`", run("convert {file} - --renumber"), REVIT, goal=2.5),
    Row("`remove IfcWall`", run("remove {file} IfcWall -o -"), REVIT, goal=2.5),
    Row("decode into `Value` trees", "{bin}/decode trees {file}", REVIT, goal=1.5),
)


def at_two_sizes(task: str, arguments: str, form: str = "one-project") -> tuple[Row, Row]:
    small, large = (
        Row(task, run(arguments), REVIT, form=form, megabytes=size, is_released=False) for size in (20, 200)
    )
    return small, large


#: These should be as fast for each byte on a large model as on a small one.
SCALING = (
    at_two_sizes("`validate`, every rule", "validate {file}"),
    at_two_sizes("`ids`", "ids {file} {ids}"),
    at_two_sizes("`ids`, 1,000 specifications", "ids {file} {many_ids}"),
    at_two_sizes("`convert --length-unit`", "convert {file} - --length-unit mm"),
    at_two_sizes("`merge` into other units", "merge {millimetres} {file} -o -"),
    at_two_sizes("`split --by storey`", "split {file} --by storey -o {scratch}.parts"),
    at_two_sizes("`optimize`", "optimize {file} -o -"),
    at_two_sizes("`props --table` to xlsx", "props {file} --table {scratch}.xlsx"),
    at_two_sizes("`set --from` that xlsx", "set {file} --from {table} -o -"),
    at_two_sizes("`convert --release IFC4`", "convert {file} - --release IFC4 --lossy"),
    at_two_sizes("`convert` to ifcXML", "convert {file} - --to ifcxml"),
)

#: Opening is also timed on one thread, to show how well it uses two.
ONE_THREAD = Row("open on one thread", f"{OPEN} --threads 1", is_released=False)
