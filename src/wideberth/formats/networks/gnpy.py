"""GNPy topologies: a node per ROADM, and a link per two-way chain of fibres between two."""

from collections import defaultdict
from typing import Any

from wideberth.errors import InputError, at
from wideberth.network import values
from wideberth.network.builder import NetworkBuilder
from wideberth.network.model import Network


def read_gnpy(document: Any, name: str) -> Network:
    if not {"elements", "connections"} <= document.keys():
        raise InputError("not a GNPy topology: it needs 'elements' and 'connections'")
    elements = {element["uid"]: element for element in document["elements"]}
    onward = defaultdict(list)
    for connection in document["connections"]:
        onward[connection["from_node"]].append(connection["to_node"])
    builder = NetworkBuilder(name)
    roadms = [uid for uid, element in elements.items() if element["type"] == "Roadm"]
    for uid in roadms:
        location = elements[uid].get("metadata", {}).get("location", {})
        builder.add_node(uid, {**location, "label": location.get("city")})
    unpaired: dict[tuple[str, str], int] = defaultdict(int)
    for start in roadms:
        for uid in onward[start]:
            km, seen = 0.0, set()
            while elements[uid]["type"] not in ("Roadm", "Transceiver"):
                if uid in seen or len(onward[uid]) != 1:
                    raise InputError(f"element {uid!r} does not lead on to one ROADM")
                seen.add(uid)
                with at(f"element {uid!r}"):
                    km += _fibre_km(elements[uid])
                uid = onward[uid][0]
            if uid not in builder:
                continue
            if unpaired[uid, start]:
                unpaired[uid, start] -= 1
            else:
                unpaired[start, uid] += 1
                builder.add_link(start, uid, {"length_km": km})
    return builder.build()


def _fibre_km(element: Any) -> float:
    if element["type"] not in ("Fiber", "RamanFiber"):
        return 0.0
    params = element["params"]
    length = values.non_negative(params["length"], "length")
    return length / 1000 if params.get("length_units") == "m" else length
