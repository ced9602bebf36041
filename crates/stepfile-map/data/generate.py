"""Writes systems.tsv and datums.tsv, beside this script, from the copy of the EPSG dataset that pyproj carries.

    python crates/stepfile-map/data/generate.py

Afterwards, run .ci/crosscheck/projections.py. README.md describes the two tables.
"""

import math
import re
import warnings
from pathlib import Path

import pyproj
from pyproj import CRS, Geod, Transformer
from pyproj.transformer import TransformerGroup

EARTH = Geod(ellps="WGS84")
WHOLE_EARTH = (-180.0, -90.0, 180.0, 90.0)
ARC_SECONDS = 180 * 3600 / math.pi
# What a PROJ string says about the datum, which datums.tsv holds instead, and what has no bearing on a position.
DROPPED = re.compile(r"\+(datum|ellps|towgs84|nadgrids|geoidgrids|type|no_defs|wktext)\b|\+[xy]_0=0$|\+units=m$")

Box = tuple[float, float, float, float]
Row = list[str]


def number(value: float, decimals: int = 9) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def numbers(values: Box | list[float], decimals: int) -> str:
    return ",".join(number(value, decimals) for value in values)


def probes(box: Box) -> list[tuple[float, float]]:
    """The centre of a box, and a point towards each corner."""
    west, south, east, north = box
    width = east - west if east >= west else east - west + 360
    shares = [(0.5, 0.5), (0.1, 0.1), (0.1, 0.9), (0.9, 0.1), (0.9, 0.9)]
    return [((west + x * width + 180) % 360 - 180, south + y * (north - south)) for x, y in shares]


def ellipsoid(crs: CRS) -> str:
    assert crs.ellipsoid is not None
    return f"+a={number(crs.ellipsoid.semi_major_metre, 4)} +b={number(crs.ellipsoid.semi_minor_metre, 4)}"


def own_angles(datum: CRS, east: float, north: float) -> tuple[float, float]:
    """Degrees from Greenwich, in a geodetic system's own unit and from its own meridian."""
    assert datum.prime_meridian is not None
    meridian = math.degrees(datum.prime_meridian.longitude * float(datum.prime_meridian.unit_conversion_factor))
    unit = math.degrees(datum.axis_info[0].unit_conversion_factor)
    return (east - meridian) / unit, north / unit


def helmert(operation: Transformer) -> list[float]:
    """The seven parameters, as position vector, of all the geocentric steps of an operation together.

    They are measured by moving the earth's centre and three points on its axes. That way the convention of each
    step's rotations, its direction and its centre of rotation cannot be misread.
    """
    steps = [step for step in operation.definition.split(" step ") if re.search("proj=(helmert|molobadekas)", step)]
    if not steps:
        return [0.0] * 7
    move = Transformer.from_pipeline("proj=pipeline step " + " step ".join(steps))
    size = 6e6
    shift = move.transform(0, 0, 0)
    x, y = (
        [(moved - base) / size for moved, base in zip(move.transform(*axis), shift, strict=True)]
        for axis in [(size, 0, 0), (0, size, 0)]
    )
    return [*shift, y[2] * ARC_SECONDS, -x[2] * ARC_SECONDS, x[1] * ARC_SECONDS, (x[0] - 1) * 1e6]


def shifts(datum: CRS) -> list[Row]:
    """The area, accuracy and parameters of each way to WGS 84 that needs no grid file."""
    rows, largest = [], 0.0
    for operation in TransformerGroup(datum, 4326, always_xy=True, allow_ballpark=False).transformers:
        box = operation.area_of_use.bounds if operation.area_of_use else WHOLE_EARTH
        parameters = numbers(helmert(operation), 4)
        ours = Transformer.from_crs(f"+proj=longlat {ellipsoid(datum)} +towgs84={parameters}", 4326, always_xy=True)
        error = 0.0
        for east, north in probes(box):
            theirs = operation.transform(*own_angles(datum, east, north))
            error = max(error, EARTH.inv(*theirs, *ours.transform(east, north))[2])
            largest = max(largest, EARTH.inv(*theirs, east, north)[2])
        # An operation that seven parameters cannot express is left out.
        if error < 1:
            accuracy = operation.accuracy if operation.accuracy >= 0 else 999
            rows.append([numbers(box, 2), number(accuracy, 2), parameters])
    # A datum that was made from satellite measurements is WGS 84 to within a few metres, anywhere.
    if ellipsoid(datum).startswith("+a=6378137 +b=6356752.") and largest < 4:
        return [[numbers(WHOLE_EARTH, 2), "4", "0,0,0"]]
    return rows


def projection(crs: CRS) -> str | None:
    """The PROJ string of a system without its datum; None if no such string gives the system's coordinates."""
    assert crs.geodetic_crs is not None
    assert crs.area_of_use is not None
    try:
        words = [word for word in crs.to_proj4().split() if not DROPPED.match(word)]
        exact = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
    except (pyproj.exceptions.CRSError, pyproj.exceptions.ProjError):
        return None
    # Two deprecated records give their scale factor in the wrong unit, which shrinks a city to a few centimetres.
    if any(word.startswith("+k=") and float(word[3:]) < 0.5 for word in words):
        return None
    own = ellipsoid(crs).split()
    # Only a projection that works on another figure than its datum's, as web maps do, keeps its own.
    is_sphere = any(word.startswith("+R=") for word in words) or "+nadgrids=@null" in crs.to_proj4()
    if not is_sphere:
        words = [word for word in words if not re.match(r"\+(a|b|rf|f)=", word)]
    written = pyproj.Proj(" ".join(words if is_sphere else words + own))
    for east, north in probes(crs.area_of_use.bounds):
        if not math.dist(written(east, north), exact.transform(*own_angles(crs.geodetic_crs, east, north))) < 0.5:
            return None
    return " ".join(words)


def write(name: str, rows: list[Row]) -> None:
    version = pyproj.database.get_database_metadata("EPSG.VERSION")
    head = f"# Generated by generate.py. Derived from the EPSG dataset {version}, which IOGP owns: see README.md.\n"
    Path(__file__).with_name(name).write_text(head + "".join("\t".join(row) + "\n" for row in rows))


def main() -> None:
    # pyproj warns of each grid file that it lacks, and of each PROJ string that it is asked for.
    warnings.simplefilter("ignore")
    kinds = [pyproj.enums.PJType.PROJECTED_CRS, pyproj.enums.PJType.COMPOUND_CRS]
    codes = sorted(
        int(code) for kind in kinds for code in pyproj.database.get_codes("EPSG", kind, allow_deprecated=True)
    )
    systems, datums, left_out = [], set(), []
    for code in codes:
        whole = CRS.from_epsg(code)
        crs = CRS.from_epsg(whole.sub_crs_list[0].to_json_dict()["id"]["code"]) if whole.is_compound else whole
        if not crs.is_projected:
            continue
        assert crs.geodetic_crs is not None
        assert crs.area_of_use is not None
        if (definition := projection(crs)) is None:
            left_out.append(code)
            continue
        datum = crs.geodetic_crs.to_json_dict()["id"]["code"]
        datums.add(datum)
        systems.append([str(code), str(datum), numbers(crs.area_of_use.bounds, 2), definition])
    write("systems.tsv", systems)
    rows = []
    for code in sorted(datums):
        crs = CRS.from_epsg(code)
        rows.append([str(code), ellipsoid(crs), *(" ".join(shift) for shift in shifts(crs))])
    write("datums.tsv", rows)
    print(f"{len(systems)} systems on {len(datums)} datums; {len(left_out)} have no PROJ string that fits: {left_out}")


if __name__ == "__main__":
    main()
