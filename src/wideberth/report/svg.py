"""The map and the charts as SVG for the HTML page."""

import math
from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from wideberth.kernels.compile import Floats
from wideberth.report.drawing import INK, PATH_COLOURS, Drawing, Style

Series = Mapping[str, Sequence[tuple[float, float]]]

_MARKERS = {
    "o": "M-.5 0a.5 .5 0 1 0 1 0a.5 .5 0 1 0-1 0",
    "s": "M-.5-.5h1v1h-1z",
    "^": "M0-.6L.55 .4H-.55z",
    "D": "M0-.6L.6 0L0 .6L-.6 0z",
}


def map_svg(drawing: Drawing) -> str:
    """Lines keep their width, and ``.pin`` groups their size, when the page zooms."""
    width, height = drawing.size

    def outline(pieces: Sequence[Floats]) -> str:
        return "".join(
            "M" + "L".join(f"{x:.2f} {height - y:.2f}" for x, y in piece) for piece in pieces
        )

    def pinned(point: Floats, content: str) -> str:
        return f'<g transform="translate({point[0]:.2f} {height - point[1]:.2f})"><g class="pin">{content}</g></g>'

    parts = [f'<path class="grid" d="{outline(drawing.graticule)}"/>']
    for shape in drawing.shapes:
        tip = f'class="{shape.kind}" data-tip="{escape(shape.label)}"'
        if shape.style.marker:
            parts.append(pinned(shape.pieces[0][0], _marker(shape.style, tip)))
        else:
            parts.append(f'<path {tip} {_stroke(shape.style)} d="{outline(shape.pieces)}"/>')
        if shape.kind == "link":  # a thin line is hard to point at
            parts.append(
                f'<path {tip} stroke="transparent" stroke-width="6" fill="none" d="{outline(shape.pieces)}"/>'
            )
    for caption in drawing.captions:
        place = f'x="{caption.offset[0]:.1f}" y="{-caption.offset[1]:.1f}"'
        weight = ' font-weight="bold"' * caption.bold
        parts.append(pinned(caption.point, f"<text {place}{weight}>{escape(caption.text)}</text>"))
    if drawing.scale_bar:
        length, text = drawing.scale_bar
        parts.append(
            f'<path stroke="{INK}" fill="none" d="M12 {height - 13:.1f}v3h{length:.1f}v-3"/>'
        )
        parts.append(pinned(np.array([12, 17]), f"<text>{text}</text>"))
    return f'<svg id="map" role="img" aria-label="Map" viewBox="0 0 {width:.1f} {height:.1f}">{"".join(parts)}</svg>'


def legend_html(styles: Sequence[Style]) -> str:
    items = []
    for style in styles:
        sample = _marker(style, "") if style.marker else f'<path {_stroke(style)} d="M-10 0h20"/>'
        items.append(f'<li><svg viewBox="-16 -7 32 14">{sample}</svg>{escape(style.legend)}</li>')
    return f'<ul class="legend">{"".join(items)}</ul>'


def chart_svg(series: Series, x_title: str, y_title: str, *, logarithmic: bool = False) -> str:
    """Step lines with a point to hover over at each change."""
    left, right, top, bottom = 70, 545, 12, 235
    every = np.array([point for points in series.values() for point in points], np.float64)
    logarithmic = (
        logarithmic and every[:, 1].min() > 0 and every[:, 1].max() > 20 * every[:, 1].min()
    )
    height_of = math.log10 if logarithmic else float
    x_ticks, y_ticks = (
        _ticks(every[:, 0].tolist()),
        _ticks([*map(height_of, every[:, 1])], whole=logarithmic),
    )

    def x_at(x: float) -> float:
        return round(float(np.interp(x, (x_ticks[0], x_ticks[-1]), (left, right))), 1)

    def y_at(y: float) -> float:
        return round(float(np.interp(y, (y_ticks[0], y_ticks[-1]), (bottom, top))), 1)

    parts, styles = [], []
    for tick in x_ticks:
        parts.append(
            f'<text x="{x_at(tick)}" y="{bottom + 15}" text-anchor="middle">{tick:.6g}</text>'
        )
    for tick in y_ticks:
        parts.append(f'<path class="grid" d="M{left} {y_at(tick)}H{right}"/>')
        parts.append(
            f'<text x="{left - 6}" y="{y_at(tick) + 3}" text-anchor="end">{10**tick if logarithmic else tick:.6g}</text>'
        )
    for index, (name, points) in enumerate(series.items()):
        styles.append(
            Style(PATH_COLOURS[index % len(PATH_COLOURS)], 2, name, (5, 3) * ("bound" in name))
        )
        placed = [(x_at(x), y_at(height_of(y))) for x, y in points]
        steps = "M{} {}".format(*placed[0]) + "".join(f"H{x}V{y}" for x, y in placed[1:])
        parts.append(f'<path {_stroke(styles[-1])} d="{steps}"/>')
        for (x, y), (value_x, value_y) in zip(placed, points, strict=True):
            tip = escape(f"{name}: {value_y:.7g} at {x_title} {value_x:.4g}")
            radius = 3 if len(points) < 30 else 1.5
            parts.append(
                f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{styles[-1].colour}" data-tip="{tip}"/>'
            )
    parts.append(
        f'<text x="{(left + right) / 2}" y="{bottom + 32}" text-anchor="middle">{x_title}</text>'
    )
    label = escape(f"{y_title} by {x_title}")
    return f'<svg class="chart" role="img" aria-label="{label}" viewBox="0 0 560 275">{"".join(parts)}</svg>{legend_html(styles)}'


def _ticks(values: Sequence[float], *, whole: bool = False) -> list[float]:
    low, high = min(values), max(values)
    span = high - low if high - low > 1e-6 * abs(high) else abs(high) / 5 or 1
    power = 10 ** math.floor(math.log10(span / 5))
    step = max(next(k * power for k in (1, 2, 5, 10) if span / (k * power) <= 6), whole)
    first = math.floor(low / step)
    return [step * k for k in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _stroke(style: Style) -> str:
    dashes = (
        f' stroke-dasharray="{" ".join(map(str, style.dashes))}"'
        if style.dashes
        else ' stroke-linecap="round"'
    )
    return f'stroke="{style.colour}" stroke-width="{style.width:.1f}" fill="{style.fill}"{dashes}'


def _marker(style: Style, attributes: str) -> str:
    return f'<path {attributes} fill="{style.colour}" transform="scale({style.width})" d="{_MARKERS[style.marker]}"/>'
