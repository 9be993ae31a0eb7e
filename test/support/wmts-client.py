"""Reads one layer with OWSLib, from nothing but the capabilities' address, and prints what it got as JSON."""
import io
import json
import math
import sys
from urllib.request import urlopen

from owslib.wmts import WebMapTileService
from PIL import Image
from pyproj import CRS, Transformer

address, layer, epsg, x, y = sys.argv[1:]
service = WebMapTileService(address)
found = {"layers": list(service.contents), "sets": {}, "colours": []}

for name, matrices in service.tilematrixsets.items():
    found["sets"][name] = [
        {
            "id": each.identifier,
            "scaleDenominator": each.scaledenominator,
            "pointOfOrigin": each.topleftcorner,
            "tileWidth": each.tilewidth,
            "tileHeight": each.tileheight,
            "matrixWidth": each.matrixwidth,
            "matrixHeight": each.matrixheight,
        }
        for each in matrices.tilematrix.values()
    ]
    # The standard's own arithmetic, in the axis order of the CRS that the document names.
    crs, matrix = CRS(matrices.crs), matrices.tilematrix["17"]
    place = Transformer.from_crs(int(epsg), crs).transform(float(x), float(y))
    pixel = matrix.scaledenominator * 0.00028 / (math.pi * 6378137 / 180 if crs.is_geographic else 1)
    column, i = divmod(int((place[0] - matrix.topleftcorner[0]) / pixel), matrix.tilewidth)
    row, j = divmod(int((matrix.topleftcorner[1] - place[1]) / pixel), matrix.tileheight)

    tile = dict(layer=layer, tilematrixset=name, tilematrix="17", row=row, column=column, format="image/png")
    [template] = [each["template"] for each in service[layer].resourceURLs if each["format"] == "image/png"]
    by_path = urlopen(template.format(TileMatrixSet=name, TileMatrix=17, TileRow=row, TileCol=column))
    for reply in [service.gettile(**tile), by_path]:
        found["colours"].append(Image.open(io.BytesIO(reply.read())).convert("RGBA").getpixel((i, j)))

print(json.dumps(found))
