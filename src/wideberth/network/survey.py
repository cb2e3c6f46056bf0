"""A network's size, weak points and oddities."""

from collections import Counter
from typing import Any

import networkx as nx

from wideberth.network.graphs import to_networkx
from wideberth.network.model import Network


def survey(network: Network) -> dict[str, Any]:
    graph = to_networkx(network).to_undirected()
    simple: Any = nx.Graph(graph)
    names = [node.name for node in network.nodes]
    between = (network.links_between(*ends) for ends in nx.bridges(simple))
    labels = Counter(node.label for node in network.nodes if node.label)
    loops = [link.id for link in network.links if link.source == link.target]
    lengths = network.lengths if network.has_lengths and network.links else None
    return {
        "name": network.name,
        "nodes": len(network.nodes),
        "links": len(network.links),
        "components": nx.number_connected_components(simple),
        "surface": "plane" if network.planar else "sphere",
        "pixel_coordinates": network.pixels,
        "mean_degree": 2 * len(network.links) / len(network.nodes),
        "total_length_km": None if lengths is None else float(lengths.sum()),
        "mean_link_km": None if lengths is None else float(lengths.mean()),
        "longest_link_km": None if lengths is None else float(lengths.max()),
        "links_with_routes": sum(bool(link.route) for link in network.links),
        "demands": len(network.demands),
        "srlgs": len(network.srlgs),
        "cut_nodes": sorted(names[node] for node in nx.articulation_points(simple)),
        "bridges": sorted(network.links[links[0]].id for links in between if len(links) == 1),
        "parallel_links": len(network.links) - len(loops) - simple.number_of_edges(),
        "self_loops": loops,
        "repeated_labels": sorted(label for label, count in labels.items() if count > 1),
        "nodes_without_coordinates": [n.name for n in network.nodes if n.position is None],
        "notes": list(network.notes),
    }
