"""`fogline bench` for MapLibre Native: draws each row of a camera path, and prints JSON."""

import argparse
import json
import os
import resource
import time
from pathlib import Path

import pymgl  # type: ignore[import-not-found]

FRAMES_PER_SHOT = 100


def style_for(options: argparse.Namespace) -> str:
    style = json.loads(Path(__file__).with_name("style.json").read_text())
    style["glyphs"] = f"file://{options.glyphs.resolve()}/" + style["glyphs"]
    style["sources"]["tiles"]["url"] = f"mbtiles://{options.map.resolve(strict=True)}"
    if options.route:
        style["sources"]["route"]["data"] = json.loads(options.route.read_text())
    if options.terrain:
        # MapLibre Native has no 3D terrain, so it shades the flat map.
        url = f"mbtiles://{options.terrain.resolve(strict=True)}"
        style["sources"]["terrain"] = {
            "type": "raster-dem",
            "url": url,
            "tileSize": 256,
        }
        first_line = next(
            i for i, layer in enumerate(style["layers"]) if layer["type"] == "line"
        )
        hills = {"id": "hills", "type": "hillshade", "source": "terrain"}
        style["layers"].insert(first_line, hills)
    return json.dumps(style)


def ms_since_exec() -> int:
    """Counts from the same instant as Fogline does, so Python's start is included."""
    after_name = Path("/proc/self/stat").read_text().rsplit(") ", 1)[1]
    start_s = int(after_name.split()[19]) / os.sysconf("SC_CLK_TCK")
    return round(1000 * (time.clock_gettime(time.CLOCK_BOOTTIME) - start_s))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("--glyphs", "--map", "--camera"):
        parser.add_argument(name, type=Path, required=True)
    parser.add_argument("--route", type=Path, help="a line in GeoJSON")
    parser.add_argument("--terrain", type=Path, help="Terrain-RGB tiles in MBTiles")
    parser.add_argument("--size", default="800x480")
    parser.add_argument("--shots", type=Path, help="saving them counts in the figures")
    options = parser.parse_args()

    rows = options.camera.read_text().split()[1:]
    if len(rows) < 2:
        parser.error("the camera path needs a header and two rows or more")
    width, height = options.size.split("x")
    peer = pymgl.Map(style_for(options), int(width), int(height))

    def draw(frame: int) -> None:
        lon, lat, zoom, bearing, pitch = map(float, rows[frame].split(","))
        # MapLibre limits the centre by the zoom that it has at the time.
        peer.setZoom(zoom)
        peer.setCenter(lon, lat)
        peer.setPitch(pitch)
        peer.setBearing(bearing % 360)
        # Either call waits for the tiles and reads the pixels back.
        if options.shots and frame % FRAMES_PER_SHOT == 0:
            options.shots.mkdir(parents=True, exist_ok=True)
            (options.shots / f"{frame:04}.png").write_bytes(peer.renderPNG())
        else:
            peer.render()

    draw(0)
    figures: dict[str, float] = {"frames": len(rows), "first_frame_ms": ms_since_exec()}
    cpu_before_s = time.process_time()
    for frame in range(1, len(rows)):
        draw(frame)
    cpu_s = time.process_time() - cpu_before_s
    figures["cpu_ms_per_frame"] = 1000 * cpu_s / (len(rows) - 1)
    figures["peak_rss_mb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
