"""A type that a reader does not know never makes a link vanish or shrink."""

import pytest

import wideberth
from tests.formats.samples import TEXTS


def read(tmp_path, form, old, new):
    (path := tmp_path / "network.json").write_text(TEXTS[form].replace(old, new), "utf-8")
    return wideberth.read_network(path)


def test_gnpy_types_match_in_any_case(tmp_path):
    assert set(read(tmp_path, "gnpy", '"Fiber"', '"FIBER "').lengths) == {150}


@pytest.mark.parametrize(
    ("form", "right", "wrong"),
    [
        ("gnpy", "Fiber", "Fibre"),
        ("geojson", "LineString", "Linestring"),
        ("ofds", "LineString", "LineString."),
    ],
)
def test_an_unknown_type_is_refused_with_the_nearest(tmp_path, form, right, wrong):
    with pytest.raises(wideberth.InputError, match=f"unknown .* type '{wrong}'.*{right}'"):
        read(tmp_path, form, f'"{right}"', f'"{wrong}"')
