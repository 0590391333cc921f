"""The same five places, as maps, devices and people write them."""

import io
import json
import math
import zipfile

import numpy as np
import pytest

import planner_files as files
from motsp import InputError, InputWarning, read
from planner_files import LAT_LON, NAMES

pytestmark = pytest.mark.filterwarnings("error::motsp.InputWarning")
PLACES = [(name, *position) for name, position in zip(NAMES, LAT_LON, strict=True)]
LON_LAT = np.array(LAT_LON)[:, ::-1]


def each(row):
    return "".join(row.format(name=name, lat=lat, lon=lon) for name, lat, lon in PLACES)


def zipped(text):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("doc.kml", text)
    return data.getvalue()


def sexagesimal(header, angle, between=","):
    def written(value, side):
        minutes, seconds = divmod(round(value * 3600, 2), 60)
        return angle.format(
            d=int(minutes // 60), m=int(minutes % 60), s=round(seconds, 2), side=side
        )

    rows = (
        f"{name},{written(lat, 'N')}{between}{written(lon, 'E')}\n" for name, lat, lon in PLACES
    )
    return header + "\n" + "".join(rows)


def geojson(position, **more):
    points = [
        (name, {"type": "Point", "coordinates": position(lon, lat)}) for name, lat, lon in PLACES
    ]
    features = [{"properties": {"name": name}, "geometry": point} for name, point in points]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def mercator(lon, lat):
    return [6378137 * math.radians(lon), 6378137 * math.asinh(math.tan(math.radians(lat)))]


def crs(code):
    return {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{code}"}}


GPX = '<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">{}</gpx>'
POINT = "<Point><coordinates>\n {lon},{lat},0 </coordinates></Point>"
KML = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>{}</Folder></Document></kml>'
KML = KML.format(each(f"<Placemark><name>{{name}}</name>{POINT}</Placemark>"))
NESTED = [
    {
        "displayName": {"text": name, "languageCode": "sv"},
        "location": {"latitude": lat, "longitude": lon},
    }
    for name, lat, lon in PLACES
]
LOADED = each("{name},{lat},{lon},4\n")
FORMS = {
    "GPX": GPX.format(each('<wpt lat="{lat}" lon="{lon}"><name>{name}</name></wpt>')),
    "GPX route": GPX.format(
        "<rte>" + each('<rtept lat="{lat}" lon="{lon}"><name>{name}</name></rtept>') + "</rte>"
    ),
    "KML": KML,
    "KMZ": zipped(KML),
    "GeoJSON, CRS84": geojson(lambda lon, lat: [lon, lat], crs=crs("OGC:1.3:CRS84")),
    "GeoJSON, Mercator": geojson(mercator, crs=crs("EPSG::3857")),
    "nested names": json.dumps({"places": NESTED}),
    "a fence": f"Here you are:\n\n```json\n{json.dumps(NESTED, indent=1)}\n```\nAnything else?\n",
    "a row of units": "name,lat,lon,demand\n,deg,deg,kg\n" + LOADED,
    "a row of dashes": "name,lat,lon,demand\n,-,-,-\n" + LOADED,
    "a remark above JSON": "// exported today\n" + files.GEOJSON,
    "a row of signs": "name,lat,lon,demand\ntext,°N,°E,pallets\n" + LOADED,
    "a row of totals": "name,lat,lon,demand\n" + LOADED + "Total,,,20\n",
    "totals without a word": "name,lat,lon,demand\n" + LOADED + ",,,20\n",
    "all columns summed": "name,lat,lon,demand\n" + LOADED + "Summe,302.222,86.1684,20\n",
    "lists in cells": "name,lat,lon,lines\n" + each("{name},{lat},{lon},2;44;70\n"),
    "a repeated heading": "name,lat,lon,lat\n" + each("{name},{lat},{lon},\n"),
    "R": '"","V1","V2","V3"\n'
    + "".join(f'"{at}","{name}",{lat},{lon}\n' for at, (name, lat, lon) in enumerate(PLACES, 1)),
    "angles in cells": sexagesimal("name,lat,lon", "{d}°{m}'{s}\"{side}"),
    "angles with spaces": sexagesimal("name,north,south", "{d} {m} {s} {side}"),
    "angles in columns": sexagesimal(
        "City,LatD,LatM,LatS,NS,LonD,LonM,LonS,EW", "{d},{m},{s},{side}"
    ),
    "angles without sides": sexagesimal(
        "name,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec", "{d},{m},{s}"
    ),
    "angles under any heading": sexagesimal("ort,g,m,s,h,g,m,s,h", "{d},{m},{s},{side}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_places(save, form):
    instance = read(save(FORMS[form]), columns=["lat=V2", "lon=V3"] if form == "R" else None)
    assert (instance.city_names, instance.geographic) == (NAMES, True)
    np.testing.assert_allclose(instance.coordinates, LON_LAT, atol=1e-5)


def test_south_and_west_are_negative(save):
    text = "name,latd,latm,ns,lond,lonm,ew\nA,0,30,S,70,15,W\nB,1,0,N,2,6,E\n"
    assert read(save(text)).coordinates.tolist() == [[-70.25, -0.5], [2.1, 1]]


def test_longitudes_beyond_180_are_degrees(save):
    instance = read(save(geojson(lambda lon, lat: [lon + 165, lat])))
    assert instance.coordinates[:, 0] == pytest.approx((LON_LAT[:, 0] + 345) % 360 - 180)
    np.testing.assert_allclose(instance.costs, read(save(files.GEOJSON)).costs)


def test_another_crs_is_a_plane_with_a_warning(save):
    with pytest.warns(InputWarning, match="crs is EPSG:2056"):
        assert not read(
            save(geojson(lambda lon, lat: [lon, lat], crs=crs("EPSG::2056")))
        ).geographic


@pytest.mark.parametrize("name", ["#1 Depot", "# 1 Depot", "Total", "Sum: all"])
@pytest.mark.parametrize("row", [0, 4])
def test_a_place_may_be_named_like_a_comment_or_a_total(save, name, row):
    instance = read(save("name,lat,lon,demand\n" + LOADED.replace(NAMES[row], name)))
    assert instance.city_names[row] == name


def test_a_bare_section_of_coordinates_is_a_plane(save):
    with pytest.warns(InputWarning, match="unrounded"):
        assert read(save("NODE_COORD_SECTION\n1 0 0\n2 1.5 2\n3 0 7\nEOF\n")).costs[0, 0, 1] == 2.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GPX.format('<trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk>'), "no waypoints"),
        (GPX.format('<wpt lat="north" lon="2"/>'), "not a position"),
        (FORMS["GPX"][:-9], "truncated"),
        ('<?xml version="1.0"?><!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "entities"),
        ('<?xml version="1.0"?><osm/>', "neither GPX nor KML"),
    ],
    ids=lambda value: value[-16:],
)
def test_broken_xml_is_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        read(save(text))


@pytest.mark.parametrize(
    "text",
    [
        "A,10,10,63;4;50\nB,13,14,1;90\nC,32,15,76;14;41;4\nD,63,97,4;84\n",
        "1 10 10\n2 13 14\n3 32 15\n4 63 97\nEOF\n",
    ],
)
def test_points_without_a_header(save, text):
    with pytest.warns(InputWarning, match="taken for x and y"):
        assert read(save(text)).costs[0, 0, 1] == 5
