"""Small clean files of each kind, and a short way to import text."""

import numpy as np

from pavenoise.ingest.checking import Choices
from pavenoise.ingest.readers.reading import Upload
from pavenoise.services.importing.files import import_files

SITES = """site_id,name,road,direction,surface,laid,lat,lon,marker_post,note
007,Café corner,A99,EB,10mm,2020-06,52.3631,-0.4227,1/2,"near the ""old"" mill, east"
n-2,=1+1,A99,WB,Quietex,2019-04-15,52.3702,-0.4411,4/9 +60m,
"""
SPB = """site_id,date,light_db,heavy2_db,heavy3_db,air_c,surface_c,temperature_corrected
007,2021-06-14,78.5,82.5,85.1,18.5,24,false
007,2023-07,79.6,83.1,85.9,21,30.5,true
n-2,2021-05-20,80.2,83.4,86.3,12,15,false
"""
SURFACES = """road,direction,start_m,end_m,surface,laid,label_cpx_db,label_speed_kmh
A99,EB,1000,1500,10mm,2020-06,98.6,80
A99,EB,1500,1800,14mm,2020-06-20,99.9,80
"""
NETWORK = """section_id,road,direction,lanes,function,start_m,end_m,geometry
east,A99,EB,2,main carriageway,0,3000,"LINESTRING (-0.44 52.3631, -0.3959512 52.3631)"
west,A99,WB,2,main carriageway,3000,0,"LINESTRING (-0.3959512 52.363, -0.44 52.363)"
"""
POSTS = "road,marker_post,lat,lon\nA99,1/0,52.36315,-0.42532\nA99,P2/0A,52.36315,-0.41063\n"
TRAFFIC = (
    "road,year,aadt,heavy_pct,lat,lon\nA99,2022,45000,18.5,52.3631,-0.42\nA99,2023,46200,17,52.3631,-0.42\n"
)
RECEPTORS = "lat,lon,dwellings,important_area\n52.364,-0.42,2,\n52.364,-0.42,2,\n52.3625,-0.418,1,Mill Lane\n"
AREAS = """important_area,geometry
Mill Lane,"POLYGON ((-0.419 52.362, -0.417 52.362, -0.417 52.363, -0.419 52.363, -0.419 52.362))"
"""
TEXTURE = """road,direction,date,start_m,end_m,mtd_mm
A99,EB,2021-06-14,1190,1200,1.25
A99,EB,2021-06-14,1200,1210,1.3
"""
ROADSIDE = """site_id,date,la10_db,flow_1h,heavy_pct,speed_kmh,distance_m,height_m
007,2021-06-14,78.4,2400,18.5,104,7.5,1.2
007,2021-06-14,78.9,2650,17,101,7.5,1.2
n-2,2021-05-20,72.6,1800,12,96,25,4
"""
PRODUCTS = """product,family,aliases,stone_mm,life_years,cost_per_lane_km
Hushway 8,quiet thin,HW8; Hush,8,9,72000
PA 16,porous,,,,
"""


def cpx(levels_db, start_m=1000, date="2021-06-14", road="A99"):
    rows = (f"{road},EB,{date},{start_m + 20 * step},{level},80\n" for step, level in enumerate(levels_db))
    return "road,direction,date,start_m,cpx_db,ref_speed_kmh\n" + "".join(rows)


def passby(counts=(100, 40, 40), date="2022-06-14"):
    """Vehicles about 80 + 30 lg(v/110), 84 + 25 lg(v/90) and 86 + 28 lg(v/90), in pairs 1 dB either side."""
    classes = (("L", 80, 30, 110), ("H1", 84, 25, 90), ("H2", 86, 28, 90))
    rows = [
        f"007,{date},{name},{speed:.3f},{level + slope * np.log10(round(speed, 3) / middle) + side:.6f}\n"
        for (name, level, slope, middle), count in zip(classes, counts, strict=True)
        for speed in np.linspace(middle - 14, middle + 10, count // 2)
        for side in (-1, 1)
    ]
    return "site_id,date,vehicle,speed_kmh,lamax_db\n" + "".join(rows)


EVERY_KIND = {
    "sites": SITES,
    "spb": SPB,
    "passby": passby(),
    "surfaces": SURFACES,
    "cpx": cpx([98.4, 99.1, 98.75] * 13),
    "network": NETWORK,
    "posts": POSTS,
    "traffic": TRAFFIC,
    "receptors": RECEPTORS,
    "areas": AREAS,
    "texture": TEXTURE,
    "roadside": ROADSIDE,
    "buildings": 'height_m,people,use,geometry\n7.5,3,house,"POLYGON ((0 52, 0.0002 52, 0 52.0001, 0 52))"\n',
    "barriers": 'height_m,absorption,geometry\n3,0.2,"LINESTRING (-0.421 52.3633, -0.418 52.3633)"\n',
    "ground": 'g,geometry\n0.7,"POLYGON ((-0.43 52.36, -0.41 52.36, -0.41 52.37, -0.43 52.36))"\n',
    "terrain": "lat,lon,elevation_m\n52.364,-0.42,31.5\n52.365,-0.42,33\n",
    "products": PRODUCTS,
}


def load(ws, kind, *texts, choices=None, **options):
    uploads = [
        Upload(f"file{n or ''}.csv", text if isinstance(text, bytes) else text.encode())
        for n, text in enumerate(texts)
    ]
    return import_files(ws, kind, uploads, Choices(**(choices or {})), **options)
