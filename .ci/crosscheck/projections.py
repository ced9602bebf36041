"""Compares the places that stepfile gives for every projected EPSG code with those of pyproj.

    cargo build --release -p stepfile-map --example places
    python projections.py target/release/examples/places [--seed N] [--direct SHARE]

Each code, also a compound or deprecated one, gets a model with a site at the centre of the code's area of use and at
four random points of it. A site must come within 10 m of pyproj's place, or have a warning. Exits 1 if one does
neither, or if more than a fifth have a warning: warning of everything must not pass.

pyproj needs some 30 ms to find the direct way from a system to WGS 84, so that is used for a random share of the
codes (`--direct 1` for all). The others go to their datum first, and from there by a transformer that they share. That
may pick another datum shift, so a code that disagrees is tried again in the direct way, which decides.
"""

import argparse
import json
import math
import random
import subprocess
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import pyproj
from pyproj import CRS, Geod, Transformer

TOLERANCE = 10.0
RANDOM_POINTS = 4
CODES_IN_A_BATCH = 100
EARTH = Geod(ellps="WGS84")
AGREED, WRONG = "within 10 m", "wrong without a warning"

Point = tuple[float, float]


def model(code: int, unit: float, points: list[Point]) -> str:
    """A model in the system's unit, with a site at each point. The sites are #100, #200 and so on."""
    data = [
        "#1=IFCPROJECT('0000000000000000000001',$,'P',$,$,$,$,(#8),#2)",
        "#2=IFCUNITASSIGNMENT((#3))",
        "#3=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'unit',#4)",
        f"#4=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE({unit:.15f}),#5)",
        "#5=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)",
        "#6=IFCCARTESIANPOINT((0.,0.,0.))",
        "#7=IFCAXIS2PLACEMENT3D(#6,$,$)",
        "#8=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#7,$)",
        f"#9=IFCPROJECTEDCRS('EPSG:{code}',$,$,$,$,$,$)",
        "#10=IFCMAPCONVERSION(#8,#9,0.,0.,0.,$,$,$)",
    ]
    for index, (x, y) in enumerate(points, 1):
        site = 100 * index
        data += [
            f"#{site}=IFCSITE('{site:022}',$,$,$,$,#{site + 1},$,$,$,$,$,$,$,$)",
            f"#{site + 1}=IFCLOCALPLACEMENT($,#{site + 2})",
            f"#{site + 2}=IFCAXIS2PLACEMENT3D(#{site + 3},$,$)",
            f"#{site + 3}=IFCCARTESIANPOINT(({x:.4f},{y:.4f},0.))",
        ]
    header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('IFC4'));"
    return f"ISO-10303-21;HEADER;{header}ENDSEC;DATA;{';'.join(data)};ENDSEC;END-ISO-10303-21;"


@cache
def from_datum(code: int) -> Transformer:
    return Transformer.from_crs(code, 4326, always_xy=True)


def steps_to_wgs84(crs: CRS, is_direct: bool) -> list[Transformer]:
    if is_direct or crs.geodetic_crs is None:
        return [Transformer.from_crs(crs, 4326, always_xy=True)]
    datum = crs.geodetic_crs.to_json_dict()["id"]["code"]
    return [Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True), from_datum(datum)]


def apply(steps: list[Transformer], point: Point, direction: str) -> Point:
    for step in steps:
        point = step.transform(*point, direction=direction)
    return point


def question(code: int, seed: int, direct: float) -> tuple[str, list[Point]] | None:
    """The model for a code, and pyproj's place for each of its sites; None if pyproj has no answer."""
    crs = CRS.from_epsg(code)
    if not crs.is_projected or crs.area_of_use is None:
        return None
    chance = random.Random(f"{seed} {code}")
    try:
        plane = CRS.from_epsg(crs.sub_crs_list[0].to_json_dict()["id"]["code"]) if crs.is_compound else crs
        steps = steps_to_wgs84(plane, chance.random() < direct)
    except pyproj.exceptions.ProjError:
        return None
    west, south, east, north = crs.area_of_use.bounds
    width = east - west if east >= west else east - west + 360
    shares = [(0.5, 0.5), *((chance.random(), chance.random()) for _ in range(RANDOM_POINTS))]
    places = [((west + x * width + 180) % 360 - 180, south + y * (north - south)) for x, y in shares]
    points = [apply(steps[::-1], place, "INVERSE") for place in places]
    points = [point for point in points if all(map(math.isfinite, (*point, *apply(steps, point, "FORWARD"))))]
    unit = crs.axis_info[0].unit_conversion_factor
    return model(code, unit, points), [apply(steps, point, "FORWARD") for point in points]


def check(binary: str, seed: int, direct: float, codes: list[int]) -> Counter[str]:
    questions = {code: asked for code in codes if (asked := question(code, seed, direct))}
    text = "".join(f"{text}\n" for text, _ in questions.values())
    output = subprocess.run([binary], input=text, stdout=subprocess.PIPE, text=True, check=True).stdout
    outcomes = Counter[str]()
    for (code, (_, places)), line in zip(questions.items(), output.splitlines(), strict=True):
        answer = json.loads(line)
        warnings = dict(reversed(answer["diagnostics"]))
        own = Counter({"codes": 1})
        for feature, place in zip(answer["geojson"]["features"], places, strict=True):
            geometry = feature["geometry"]
            off = EARTH.inv(*place, *geometry["coordinates"])[2] if geometry else math.inf
            if warning := warnings.get(feature["properties"]["id"]):
                own[f"with {warning}"] += 1
            elif off <= TOLERANCE:
                own[AGREED] += 1
            else:
                own[WRONG] += 1
                if direct >= 1:
                    print(f"EPSG:{code} is {off:.0f} m off at {place[0]:.4f}, {place[1]:.4f}", flush=True)
        outcomes += check(binary, seed, 1, [code]) if own[WRONG] and direct < 1 else own
    return outcomes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--direct", type=float, default=0.1)
    options = parser.parse_args()
    kinds = [pyproj.enums.PJType.PROJECTED_CRS, pyproj.enums.PJType.COMPOUND_CRS]
    codes = sorted(
        int(code) for kind in kinds for code in pyproj.database.get_codes("EPSG", kind, allow_deprecated=True)
    )
    batches = [codes[start : start + CODES_IN_A_BATCH] for start in range(0, len(codes), CODES_IN_A_BATCH)]
    with ProcessPoolExecutor() as pool:
        outcomes = sum(pool.map(partial(check, options.binary, options.seed, options.direct), batches), Counter[str]())
    checked, points = outcomes.pop("codes"), outcomes.total()
    print(f"{checked} codes, {points} points:", ", ".join(f"{count} {kind}" for kind, count in outcomes.most_common()))
    return int(outcomes[WRONG] > 0 or outcomes[AGREED] < 0.8 * points)


if __name__ == "__main__":
    sys.exit(main())
