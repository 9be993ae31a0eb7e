"""Where PROJ and GDAL put places, for test/interop/projections.interop.js. Reads and writes JSON."""
import json
import math
import os
import re
import struct
import sys
import tempfile
import warnings

import pyproj
import rasterio
from pyproj.enums import PJType

warnings.simplefilter("ignore")
GEOKEY_TAGS = {34735: "directory", 34736: "doubles", 34737: "ascii"}


def places_in(crs):
    west, south, east, north = crs.area_of_use.bounds
    east += 360 if east < west else 0
    return [((west + (east - west) * u + 180) % 360 - 180, south + (north - south) * v) for u, v in ((0.52, 0.47), (0.23, 0.71))]


def placed(crs, places):
    """Published shifts of old datums differ by metres between editions of the registry, hence the slack."""
    forward = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    points = [[*place, *forward.transform(*place)] for place in places]
    slack = 0 if crs.ellipsoid.name == "WGS 84" else 2 if abs(crs.ellipsoid.semi_major_metre - 6378137) < 0.5 else 15
    return {"points": [point for point in points if math.isfinite(sum(point))], "slack": slack}


def crs_of_tiff(data):
    with rasterio.MemoryFile(data) as memory, memory.open() as image:
        return pyproj.CRS(image.crs.to_wkt())


def tiff_in(wkt):
    with rasterio.MemoryFile() as memory:
        transform = rasterio.Affine(2, 0, 0, 0, -2, 0)
        memory.open(driver="GTiff", width=1, height=1, count=1, dtype="uint8", crs=wkt, transform=transform).close()
        return memory.read()


def geokeys_of(data):
    keys, (start,) = {}, struct.unpack_from("<I", data, 4)
    for at in range(start + 2, start + 2 + 12 * struct.unpack_from("<H", data, start)[0], 12):
        tag, kind, count, offset = struct.unpack_from("<HHII", data, at)
        if tag in GEOKEY_TAGS:
            values = struct.unpack_from(f"<{count}{ {2: 's', 3: 'H', 12: 'd'}[kind]}", data, offset)
            keys[GEOKEY_TAGS[tag]] = values[0].decode("latin1") if kind == 2 else values
    return keys


def tiff_with(keys):
    """A one-pixel TIFF that holds the given GeoKeys."""
    tags = [(tag, 3, [1]) for tag in (256, 257)] + [(258, 3, [8]), (262, 3, [1]), (273, 3, [0]), (279, 3, [1])]
    tags += [(34735, 3, keys["directory"]), (34736, 12, keys["doubles"]), (34737, 2, [*keys["ascii"].encode(), 0])]
    tags = [tag for tag in tags if tag[2]]
    directory, heap = struct.pack("<2sHIH", b"II", 42, 8, len(tags)), b""
    for tag, kind, values in tags:
        data = struct.pack(f"<{len(values)}{ {2: 'B', 3: 'H', 12: 'd'}[kind]}", *values)
        offset = struct.pack("<I", 14 + 12 * len(tags) + len(heap))
        directory += struct.pack("<HHI4s", tag, kind, len(values), data if len(data) <= 4 else offset)
        heap += data
    return directory + bytes(4) + heap


def anonymous(wkt):
    """The system without its codes and its name, so that only its parameters say what it is."""
    return re.sub(r'^(\w+)\["[^"]*"', r'\1["custom"', re.sub(r',(AUTHORITY|ID)\["\w+",[^\]]*\]', "", wkt))


def spellings(crs, name):
    yield "code", lambda: {"text": name}
    yield "wkt1", lambda: {"text": anonymous(crs.to_wkt("WKT1_GDAL"))}
    yield "esri", lambda: {"text": crs.to_wkt("WKT1_ESRI")}
    yield "wkt2", lambda: {"text": anonymous(crs.to_wkt("WKT2_2019"))}
    yield "proj", lambda: {"text": crs.to_proj4()}
    yield "geokeys", lambda: {"tiff": tiff_in(anonymous(crs.to_wkt("WKT1_GDAL")))}


def cases(name, places=None, only=None):
    crs = pyproj.CRS(name)
    places = places or places_in(crs)
    for spelling, make in spellings(crs, name):
        if only and spelling not in only:
            continue
        try:
            case = make()
            tiff = case.pop("tiff", None)
            read = crs_of_tiff(tiff) if tiff else pyproj.CRS(case["text"])
            yield {"name": name, "spelling": spelling, **case, "keys": tiff and geokeys_of(tiff), **placed(read, places)}
        except Exception:  # PROJ cannot write every system in every dialect.
            continue


def read_back(written):
    try:
        crs = crs_of_tiff(tiff_with(written["keys"])) if "keys" in written else pyproj.CRS(written["text"])
        return placed(crs, written["places"])
    except Exception as error:
        return {"error": str(error)}


def sample(count):
    """Evenly spread EPSG systems, each by its code and in one other spelling, since PROJ is slow to read those."""
    kinds = (PJType.PROJECTED_CRS, PJType.GEOGRAPHIC_2D_CRS)
    codes = sorted(int(code) for kind in kinds for code in pyproj.get_codes("EPSG", kind))
    for index in range(count):
        other = ("wkt1", "esri", "wkt2", "geokeys")[index % 4]
        yield f"EPSG:{codes[index * len(codes) // count]}", None, ("code", other)


request = json.load(sys.stdin)
with rasterio.Env(), tempfile.TemporaryDirectory() as no_grids:
    os.symlink(f"{pyproj.datadir.get_data_dir()}/proj.db", f"{no_grids}/proj.db")
    pyproj.datadir.set_data_dir(no_grids)
    if "written" in request:
        reply = [read_back(written) for written in request["written"]]
    else:
        systems = request.get("systems") or sample(request["sample"])
        reply = [case for system in systems for case in cases(*system)]
json.dump(reply, sys.stdout)
