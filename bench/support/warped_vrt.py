"""CPU milliseconds a tile for rasterio's WarpedVRT, as TiTiler reads one, with no web framework around it.

usage: warped_vrt.py FILE DRIVER < tiles as JSON
The file stays open between tiles, which TiTiler's does not, so this is its best case.
"""
import json
import math
import sys
import time
import warnings

import rasterio
from rasterio.enums import Resampling
from rasterio.transform import from_origin
from rasterio.vrt import WarpedVRT

warnings.simplefilter("ignore")
HALF_WORLD = math.pi * 6378137
path, driver = sys.argv[1:]
options = {"quality": 85} if driver == "JPEG" else {"zlevel": 1}
tiles = json.load(sys.stdin)
# Reading each zoom from its own overview is the choice that GDAL makes for a reduced read.
top = max(tile["z"] for tile in tiles)
levels = {z: rasterio.open(path, **({"overview_level": top - z - 1} if z < top else {})) for z in {tile["z"] for tile in tiles}}

started = time.process_time()
with rasterio.Env():
    for tile in tiles:
        side = 2 * HALF_WORLD / 2 ** tile["z"]
        transform = from_origin(tile["x"] * side - HALF_WORLD, HALF_WORLD - tile["y"] * side, side / 256, side / 256)
        grid = {"crs": "EPSG:3857", "transform": transform, "width": 256, "height": 256}
        with WarpedVRT(levels[tile["z"]], resampling=Resampling.bilinear, **grid) as warped:
            pixels = warped.read()
        with rasterio.MemoryFile() as memory:
            with memory.open(driver=driver, width=256, height=256, count=3, dtype="uint8", **options) as image:
                image.write(pixels)
            memory.read()
print((time.process_time() - started) * 1000 / len(tiles))
