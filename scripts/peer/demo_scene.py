"""Make a benchmark scene from the built-in Helsinki. Usage: demo_scene.py ASSETS OUT

Writes demo.omt.mbtiles, demo.geojson and demo.csv: the map and the route in formats that
MapLibre Native reads too, and a camera that follows the route at one metre a frame.
"""

import bisect
import cmath
import itertools
import json
import math
import shutil
import sys
from pathlib import Path

from pmtiles.convert import pmtiles_to_mbtiles

FRAMES = 600
ZOOM = 17
PITCH_DEG = 60
# The camera faces along a chord this far to either side, which rounds the corners.
CHORD_M = 15
METRES_PER_DEGREE = 111_195


def camera_rows(line: list[list[float]]) -> list[str]:
    # A point is north + east * 1j in metres, so the phase of a step is its bearing.
    east_scale = METRES_PER_DEGREE * math.cos(math.radians(line[0][1]))
    points = [complex(lat * METRES_PER_DEGREE, lon * east_scale) for lon, lat in line]
    steps_m = (abs(b - a) for a, b in itertools.pairwise(points))
    along_m = list(itertools.accumulate(steps_m, initial=0.0))

    def point_at(metres: float) -> complex:
        end = bisect.bisect_right(along_m, metres)
        share = (metres - along_m[end - 1]) / (along_m[end] - along_m[end - 1])
        return points[end - 1] + share * (points[end] - points[end - 1])

    rows = ["lon,lat,zoom,bearing,pitch"]
    for metres in range(FRAMES):
        centre = point_at(metres)
        chord = point_at(metres + CHORD_M) - point_at(max(metres - CHORD_M, 0))
        lon, lat = centre.imag / east_scale, centre.real / METRES_PER_DEGREE
        bearing = math.degrees(cmath.phase(chord)) % 360
        rows.append(f"{lon:.7f},{lat:.7f},{ZOOM},{bearing:.2f},{PITCH_DEG}")
    return rows


def main(assets: Path, out: Path) -> None:
    # The converter opens its input for writing, so it gets a copy.
    archive = shutil.copyfile(assets / "helsinki.pmtiles", out / "demo.pmtiles")
    pmtiles_to_mbtiles(archive, out / "demo.omt.mbtiles")

    route = json.loads((assets / "route.json").read_text())["routes"][0]
    steps = [step for leg in route["legs"] for step in leg["steps"]]
    line = [point for step in steps for point in step["geometry"]["coordinates"]]
    geometry = {"type": "LineString", "coordinates": line}
    (out / "demo.geojson").write_text(json.dumps(geometry))
    (out / "demo.csv").write_text("\n".join(camera_rows(line)) + "\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
