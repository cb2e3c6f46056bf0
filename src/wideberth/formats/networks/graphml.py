"""GraphML."""

from xml.etree.ElementTree import Element

from wideberth.errors import InputError
from wideberth.network.builder import NetworkBuilder, looks_planar
from wideberth.network.model import Network


def read_graphml(root: Element, name: str) -> Network:
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"holds {len(graphs)} graphs, not one")
    if root.find(".//hyperedge") is not None:
        raise InputError("holds a hyperedge, but a link has two ends")
    keys = root.findall("key")
    titles = {key.get("id"): key.get("attr.name") or key.get("id") for key in keys}
    defaults = {
        tag: {
            titles[key.get("id")]: key.findtext("default")
            for key in keys
            if key.get("for", "all") in (tag, "all")
        }
        for tag in ("node", "edge")
    }

    def attributes(element: Element) -> dict[str | None, str | None]:
        own = {titles.get(d.get("key"), d.get("key")): d.text for d in element.findall("data")}
        merged = {"id": element.get("id"), **defaults[element.tag], **own}
        return {title: text.strip() for title, text in merged.items() if text and text.strip()}

    nodes, edges = list(graphs[0].iter("node")), list(graphs[0].iter("edge"))
    builder = NetworkBuilder(name, planar=looks_planar(map(attributes, nodes)))
    for node in nodes:
        builder.add_node(required(node, "id"), attributes(node))
    for edge in edges:
        builder.add_link(required(edge, "source"), required(edge, "target"), attributes(edge))
    one_way = "true" if graphs[0].get("edgedefault") == "directed" else "false"
    return builder.build(claims_directed=any(e.get("directed", one_way) == "true" for e in edges))


def required(element: Element, attribute: str) -> str:
    if (value := element.get(attribute)) is None:
        raise InputError(f"a <{element.tag}> has no {attribute}")
    return value
