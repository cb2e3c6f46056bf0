"""Risk zones from hazards: the links that each event hits, with equal sets merged."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from wideberth.errors import InputError, warn
from wideberth.kernels.bits import pack, unpack
from wideberth.kernels.compile import Bits, Floats
from wideberth.kernels.hazards import links_hit, sum_by_set
from wideberth.network.distances import pack_lines
from wideberth.network.limits import require_within
from wideberth.network.model import Network
from wideberth.network.regions import Region, links_in
from wideberth.network.surface import EARTH_RADIUS_KM, to_vectors
from wideberth.network.zones import Zone, Zones

CHUNK = 65536  # events at a time, which keeps memory flat


class RadiusTable(NamedTuple):
    magnitudes: Floats
    radii_km: Floats


class Events(NamedTuple):
    """Columns; a blank cell is NaN."""

    positions: Floats
    radii_km: Floats | None = None
    magnitudes: Floats | None = None
    rates: Floats | None = None  # how often each happens in a year
    years: float | None = None  # that the catalogue covers


def event_radii(events: Events, table: RadiusTable | None, default_km: float | None) -> Floats:
    """Each event's own radius, or else its magnitude's, or else the default. Negative: harmless."""
    blank = np.full(len(events.positions), np.nan)
    radii = blank.copy() if events.radii_km is None else events.radii_km.copy()
    magnitudes = blank if events.magnitudes is None else events.magnitudes
    rated = np.isnan(radii) & ~np.isnan(magnitudes)
    if table:
        radii[rated] = np.interp(magnitudes[rated], *table, left=-1.0)
        if beyond := np.count_nonzero(magnitudes[rated] > table.magnitudes[-1]):
            warn(
                f"{beyond} events are stronger than the radius table goes, and get its last radius"
            )
        if below := np.count_nonzero(radii < 0):
            warn(f"{below} events are weaker than the radius table starts, and hit nothing")
    elif default_km is None and rated.any():
        radii[rated] = 10 ** (np.minimum(magnitudes[rated], 12) / 2 - 1.85)
        warn("no radius table, so magnitude M gets a rough 10^(M/2 - 1.85) km; see --radius-table")
    if default_km is not None:
        radii[np.isnan(radii)] = default_km
    if (unknown := np.isnan(radii)).any():
        raise InputError(
            f"event {unknown.argmax() + 1} has neither a radius_km nor a magnitude; "
            "give it one, or use --radius-km"
        )
    return radii


def zones_from_events(network: Network, events: Events, radii_km: Floats) -> Zones:
    """Events without rates are equally likely."""
    network.require_positions("placing hazards")
    planar = network.planar
    lines = pack_lines([network.line(link) for link in range(len(network.links))], planar)
    angles = np.minimum(radii_km / EARTH_RADIUS_KM, np.pi)
    reach = np.where(radii_km < 0, -1.0, (radii_km if planar else 2 * np.sin(angles / 2)) + 1e-13)
    weights = np.ones(len(reach)) if events.rates is None else events.rates

    def chunks() -> Iterable[tuple[Bits, Floats]]:
        for start in range(0, len(reach), CHUNK):
            part = slice(start, start + CHUNK)
            centres = to_vectors(events.positions[part], planar)
            yield links_hit(centres, reach[part], *lines, planar), weights[part]

    total = float(weights.sum())
    rate = total if events.rates is not None else events.years and total / events.years
    return _merged(network, chunks(), total, rate)


def zones_from_regions(
    network: Network, regions: tuple[Region, ...], rates: Sequence[float]
) -> Zones:
    hits = pack(links_in(regions, network))
    return _merged(network, [(hits, np.array(rates))], sum(rates), sum(rates))


def _merged(
    network: Network, chunks: Iterable[tuple[Bits, Floats]], total: float, rate: float | None
) -> Zones:
    """What the zones leave of a total of 1 is the chance that an event hits no link."""
    if total <= 0:
        raise InputError("every rate is zero")
    weight: dict[bytes, float] = defaultdict(float)
    for hits, weights in chunks:
        totals = sum_by_set(hits, weights.astype(float))
        for row in np.flatnonzero(totals).tolist():
            weight[hits[row].tobytes()] += float(totals[row])
        weight.pop(bytes(8 * hits.shape[1]), None)  # the events that hit nothing
        require_within("zones", len(weight))
    zones = []
    for number, (words, summed) in enumerate(
        sorted(weight.items(), key=lambda z: (-z[1], z[0])), 1
    ):
        links = np.flatnonzero(unpack(np.frombuffer(words, np.uint64), len(network.links)))
        zones.append(Zone(f"z{number}", frozenset(links.tolist()), min(1.0, summed / total)))
    return Zones(tuple(zones), len(network.links), rate)
