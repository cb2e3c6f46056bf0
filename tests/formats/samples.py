"""One small network, written in every format: a square A-B-C-D with a second, bent link A-B."""

import json

import openpyxl

PLACES = {"A": (10.0, 50.0), "Bø": (11.5, 50.0), "C": (11.5, 51.25), "D": (10.0, 51.25)}
LINKS = [("A", "Bø"), ("Bø", "C"), ("C", "D"), ("D", "A"), ("A", "Bø")]
NUMBER = {name: number for number, name in enumerate(PLACES)}
BEND = [10.7, 49.5]


def _route(index):
    u, v = LINKS[index]
    return [list(PLACES[u]), *[BEND] * (index == 4), list(PLACES[v])]


def _gml():
    nodes = (
        f'node [ id {NUMBER[n]} label "{n}" Longitude {x} Latitude {y} ]'
        for n, (x, y) in PLACES.items()
    )
    edges = (f"edge [ source {NUMBER[u]} target {NUMBER[v]} ]" for u, v in LINKS)
    return "# a comment\ngraph [\n" + "\n".join([*nodes, *edges]) + "\n]\n"


def _graphml():
    keys = "".join(
        f'<key id="{k}" for="node" attr.name="{n}"/>'
        for k, n in (("x", "Longitude"), ("y", "Latitude"))
    )
    nodes = (
        f'<node id="{n}"><data key="x">{x}</data><data key="y">{y}</data></node>'
        for n, (x, y) in PLACES.items()
    )
    edges = (f'<edge source="{u}" target="{v}"/>' for u, v in LINKS)
    body = "\n".join([*nodes, *edges])
    return f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}<graph edgedefault="undirected">\n{body}\n</graph></graphml>'


def _sndlib():
    nodes = "".join(f"  {n} ( {x} {y} )\n" for n, (x, y) in PLACES.items())
    links = "".join(
        f"  L{i} ( {u} {v} ) 0.00 0.00 0.00 0.00 ( 40.00 1.00 )\n" for i, (u, v) in enumerate(LINKS)
    )
    rest = "DEMANDS (\n  D1 ( A C ) 1 7.50 UNLIMITED\n)\nADMISSIBLE_PATHS (\n  D1 (\n    P1 ( L0 L1 )\n  )\n)\n"
    return f"?SNDlib native format; type: network; version: 1.0\nNODES (\n{nodes})\nLINKS (\n{links})\n{rest}"


def _sndlib_xml():
    nodes = "".join(
        f'<node id="{n}"><coordinates><x>{x}</x><y>{y}</y></coordinates></node>\n'
        for n, (x, y) in PLACES.items()
    )
    links = "".join(
        f'<link id="L{i}"><source>{u}</source><target>{v}</target></link>\n'
        for i, (u, v) in enumerate(LINKS)
    )
    demand = '<demand id="D1"><source>A</source><target>C</target><demandValue>7.5</demandValue></demand>'
    structure = f'<nodes coordinatesType="geographical">{nodes}</nodes><links>{links}</links>'
    return f'<network xmlns="http://sndlib.zib.de/network"><networkStructure>{structure}</networkStructure><demands>{demand}</demands></network>'


def _lgf():
    nodes = "".join(f"{n}\t({x},{y})\n" for n, (x, y) in PLACES.items())
    edges = "".join(f"{u}\t{v}\t{i}\n" for i, (u, v) in enumerate(LINKS))
    return f"@nodes\nlabel\tcoords\n{nodes}@edges\n\t\tlabel\n{edges}@srlgs\n0 4\n1 2\n"


def _gnpy():
    elements = [
        {
            "uid": f"roadm {n}",
            "type": "Roadm",
            "metadata": {"location": {"city": n, "longitude": x, "latitude": y}},
        }
        for n, (x, y) in PLACES.items()
    ]
    hops = []
    for index, ends in enumerate(LINKS):
        for u, v in (ends, ends[::-1]):
            fibre, amplifier = f"fibre {index} {u}", f"amplifier {index} {u}"
            elements.append(
                {"uid": fibre, "type": "Fiber", "params": {"length": 150_000, "length_units": "m"}}
            )
            elements.append({"uid": amplifier, "type": "Edfa"})
            hops += [(f"roadm {u}", fibre), (fibre, amplifier), (amplifier, f"roadm {v}")]
    return {"elements": elements, "connections": [{"from_node": a, "to_node": b} for a, b in hops]}


def _ofds():
    nodes = [
        {"id": f"n{NUMBER[n]}", "name": n, "location": {"type": "Point", "coordinates": p}}
        for n, p in PLACES.items()
    ]
    spans = [
        {
            "id": f"s{i}",
            "start": f"n{NUMBER[u]}",
            "end": f"n{NUMBER[v]}",
            "route": {"type": "LineString", "coordinates": _route(i)},
        }
        for i, (u, v) in enumerate(LINKS)
    ]
    return {"networks": [{"id": "one", "nodes": nodes, "spans": spans}]}


def _collection(features):
    return {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "geometry": g, "properties": p} for g, p in features],
    }


def _ofds_geojson():
    (network,) = _ofds()["networks"]
    nodes = {node["id"]: node for node in network["nodes"]}
    return _collection(
        (s["route"], {"id": s["id"], "start": nodes[s["start"]], "end": nodes[s["end"]]})
        for s in network["spans"]
    )


def _geojson():
    points = [({"type": "Point", "coordinates": p}, {"name": n}) for n, p in PLACES.items()]
    return _collection(
        points + [({"type": "LineString", "coordinates": _route(i)}, {}) for i in range(5)]
    )


def _node_link():
    return {
        "nodes": [{"id": n, "pos": p} for n, p in PLACES.items()],
        "edges": [{"source": u, "target": v} for u, v in LINKS],
    }


TEXTS = {
    "gml": _gml(),
    "graphml": _graphml(),
    "sndlib": _sndlib(),
    "sndlib-xml": _sndlib_xml(),
    "lgf": _lgf(),
    "csv": "source,target,length_km\n" + "".join(f"{u},{v},120.5\n" for u, v in LINKS),
    **{
        name: json.dumps(make(), ensure_ascii=False, indent=1)
        for name, make in {
            "gnpy": _gnpy,
            "ofds": _ofds,
            "ofds-geojson": _ofds_geojson,
            "geojson": _geojson,
            "node-link": _node_link,
        }.items()
    },
}
SHEETS = {
    "xlsx": {
        "Notes": [["About this file"]],
        "Cables": [["Our cables"], [], ["From", "To"], *LINKS],
        "Sites": [["Name", "Lon", "Lat"], *((n, *p) for n, p in PLACES.items())],
    },
    "gnpy-xlsx": {
        "Nodes": [
            [],
            ["City", "Longitude", "Latitude", "Type"],
            *((n, *p, "ROADM") for n, p in PLACES.items()),
            ["hut", *BEND, "ILA"],
        ],
        "Links": [
            [],
            ["Node A", "Node Z", "Distance (km)", "Distance (km)"],
            *((*k, 150) for k in [*LINKS[:4], ("A", "hut"), ("Bø", "hut")]),
        ],
    },
}
FORMATS = [*TEXTS, *SHEETS]


def write(form, folder):
    """The file has no telling suffix: readers go by content."""
    path = folder / "network.dat"
    if form in TEXTS:
        path.write_text(TEXTS[form], encoding="utf-8")
        return path
    book = openpyxl.Workbook()
    for title, rows in SHEETS[form].items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path
