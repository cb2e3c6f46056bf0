"""Open Fibre Data Standard JSON. Its nodes and spans are features, as in its GeoJSON form."""

from typing import Any

from wideberth.formats.networks.geojson import read_geojson
from wideberth.network.model import Network


def read_ofds(document: Any, name: str) -> Network:
    networks, features = document.get("networks", [document]), []
    for number, network in enumerate(networks, 1):
        prefix = f"{number}/" if len(networks) > 1 else ""  # ids are unique only within a network
        for part, shape, kind in (("nodes", "location", "node"), ("spans", "route", "span")):
            for item in network.get(part, []):
                ids = {
                    k: f"{prefix}{item[k]}"
                    for k in ("id", "start", "end")
                    if item.get(k) is not None
                }
                properties = {**item, **ids, "featureType": kind}
                features.append({"geometry": item.get(shape), "properties": properties})
    return read_geojson({"features": features}, name)
