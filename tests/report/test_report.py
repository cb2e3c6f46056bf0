import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import networkx as nx
import numpy as np
import pytest

import wideberth
from tests.support import INSTANCES, solved
from wideberth.network.surface import circle
from wideberth.report.projection import Projection

matplotlib.use("agg")
HOSTILE = [
    "</script><img src=x onerror=document.title='pwned'>",
    "[bold red]$\\x$[/]",
    '=1+1 & "q"',
    "\x1b[2Jwipe",
]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

# Runs in the page: point at a node, zoom, and write down what happened.
DRIVER = """<script>
const before = map.getAttribute("viewBox"), node = document.querySelector("#map .end");
node.dispatchEvent(new PointerEvent("pointermove", {bubbles: true, clientX: 50, clientY: 50}));
const hovered = !tip.hidden && tip.textContent;
map.dispatchEvent(new WheelEvent("wheel", {deltaY: -1, clientX: 200, clientY: 200, cancelable: true}));
const zoomed = map.viewBox.baseVal.width / whole[2];
document.getElementById("reset").click();
document.body.dataset.seen = JSON.stringify({hovered, zoomed, images: document.images.length,
  reset: map.viewBox.baseVal.width / whole[2], requests: performance.getEntriesByType("resource").length});
</script>"""


@pytest.fixture
def hostile(cli):
    graph = nx.cycle_graph(HOSTILE)
    nx.set_node_attributes(
        graph, dict(zip(HOSTILE, [(179, 0), (180, 1), (-179, 0), (179.5, -1)], strict=True)), "pos"
    )
    Path("net.json").write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    words = [
        "geodiverse-pair",
        "--network",
        "net.json",
        "--source",
        HOSTILE[0],
        "--target",
        HOSTILE[2],
        "--distance-km",
        10,
    ]
    assert cli("compare", *words, "-o", "result.json").status == 0
    return words


def test_names_stay_text_in_the_terminal_and_in_models(cli, hostile):
    shown = cli("solve", *hostile).out
    assert HOSTILE[1] in shown
    assert "\x1b" not in shown
    cli("export", *hostile, "-o", "model.lp")
    assert "script" not in Path("model.lp").read_text()


def test_pictures(cli, hostile):
    for suffix, mark in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        assert cli("report", "result.json", "-o", f"map.{suffix}").status == 0
        assert Path(f"map.{suffix}").read_bytes().startswith(mark)
    texts = [
        element.text
        for element in ElementTree.parse("map.svg").iter("{http://www.w3.org/2000/svg}text")
    ]
    assert {HOSTILE[1], HOSTILE[2], "closest approach"} <= set(texts)


def test_geojson_is_cut_at_the_antimeridian(cli, hostile):
    cli("report", "result.json", "-o", "map.geojson")
    features = json.loads(Path("map.geojson").read_text())["features"]
    paths = [f["geometry"] for f in features if f["properties"]["kind"] == "path"]
    assert [geometry["type"] for geometry in paths] == ["MultiLineString"] * 2
    for piece in (np.array(piece) for geometry in paths for piece in geometry["coordinates"]):
        assert abs(piece[:, 0]).max() == 180
        assert np.ptp(piece[:, 0]) < 2


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")
def test_the_page_in_a_browser(cli, hostile, tmp_path):
    cli("report", "result.json", "-o", "page.html")
    page = Path("page.html").read_text()
    assert not re.search(r"https?://", page)
    Path("driven.html").write_text(page.replace("</body>", DRIVER + "</body>"))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --dump-dom"
    line = [
        CHROMIUM,
        *flags.split(),
        f"--user-data-dir={tmp_path / 'profile'}",
        (tmp_path / "driven.html").as_uri(),
    ]
    line += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    dom = subprocess.run(line, capture_output=True, text=True, timeout=120, check=True).stdout
    seen = json.loads(html.unescape(re.search(r'data-seen="([^"]*)"', dom)[1]))
    assert seen == {
        "hovered": HOSTILE[0],
        "zoomed": pytest.approx(0.8),
        "reset": pytest.approx(1),
        "images": 0,
        "requests": 0,
    }
    assert "<td>suurballe</td>" in dom


@pytest.mark.parametrize("centre", [(10, 50), (179, -40), (0, 88)])
@pytest.mark.parametrize("radius_km", [1500, 9000])
def test_the_projection_keeps_small_circles_round(centre, radius_km):
    nodes = circle(centre, radius_km, False)
    projection = Projection([centre, *nodes], False)
    radii = np.linalg.norm(
        projection.points(circle(nodes[50], 5, False)) - projection.points([nodes[50]]), axis=1
    )
    assert np.ptp(np.sort(radii)[:30]) < 0.01 * radii.min()


def test_plot_draws_a_diagram_when_there_are_no_coordinates():
    result = solved(
        "reliable-pair", network=nx.cycle_graph(5), supply="random:1", source=0, target=2
    )
    (axes,) = result.plot().axes
    assert "no coordinates" in axes.get_title("left")
    assert [text.get_text() for text in axes.get_legend().get_texts()][:2] == ["path 1", "path 2"]


def test_the_frontier_and_the_history_are_charted(cli):
    wideberth.solve(wideberth.read(INSTANCES / "polska-protected.toml")).write("result.json")
    cli("report", "result.json", "-o", "page.html")
    page = Path("page.html").read_text()
    assert ("Bandwidth against" in page, "over time" in page, "zone probability" in page) == (
        True,
        True,
        True,
    )
