"""The 3D view's data: a model's skin, reduced where it is large, with its peaks kept."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.analyses.summary import plain
from fepost.mesh.faces import skin
from fepost.mesh.mesh import Mesh
from fepost.model.fields import Fields, OutputField
from fepost.output.colours import NOT_ASSESSED, leading_field, scale_for

MOST_TRIANGLES = 80_000


@dataclass(frozen=True, eq=False)
class Surface:
    """Each of `values` is for the points or for the triangles, as `on_points` says."""

    points: Floats
    triangles: Integers
    values: dict[str, Floats]
    on_points: dict[str, bool]
    described: Mapping[str, OutputField]


def surfaces(mesh: Mesh, fields: Fields, most: int = MOST_TRIANGLES) -> tuple[Surface, Surface]:
    """The skin of the assessed cells with the fields worth showing, and that of the others."""
    names = [name for name in fields.cells if fields.described[name].shown]
    assessed = ~np.isnan(fields.cells[names[0]])
    return (
        _surface(mesh, np.flatnonzero(assessed), fields, names, most),
        _surface(mesh, np.flatnonzero(~assessed), fields, [], most // 3),
    )


def _surface(mesh: Mesh, cells: Integers, fields: Fields, names: Sequence[str], most: int) -> Surface:
    corners, owners = skin(mesh, cells)
    used = np.flatnonzero(np.bincount(corners.ravel(), minlength=1))
    place = np.zeros(len(mesh.points), dtype=np.int64)
    place[used] = np.arange(len(used))
    on_points = {name: name in fields.points for name in names}
    values = {name: fields.points[name][used] if on_points[name] else fields.cells[name][owners] for name in names}
    whole = Surface(mesh.points[used].astype(float), place[corners], values, on_points, fields.described)
    return whole if len(corners) <= most else reduced(whole, most)


def reduced(whole: Surface, most: int) -> Surface:
    """Points in one box of a grid become one, which takes the worst of their values."""
    a, b, c = whole.points[whole.triangles[:: len(whole.triangles) // 50_000 + 1]].swapaxes(0, 1)
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).mean() / 2 * len(whole.triangles)
    size = max(np.sqrt(2.5 * area / most), 1e-5 * np.ptp(whole.points, axis=0).max())
    while True:
        boxes = ((whole.points - whole.points.min(axis=0)) / size).astype(np.int64) @ [1, 2**20, 2**40]
        _, merged, counts = np.unique(boxes, return_inverse=True, return_counts=True)
        triangles = merged[whole.triangles]
        triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        triangles = triangles[np.unique(np.sort(triangles, axis=1) @ [1, 2**21, 2**42], return_index=True)[1]]
        if len(triangles) <= most and len(counts) <= most:
            break
        size *= max(1.05 * np.sqrt(len(triangles) / most), 1.1)
    values = {}
    for name, each in whole.values.items():
        sign = whole.described[name].sign
        worst = np.full(len(counts), -np.inf)
        for places in [merged] if whole.on_points[name] else merged[whole.triangles.T]:
            np.maximum.at(worst, places, sign * each)
        values[name] = sign * worst
    points = np.column_stack([np.bincount(merged, along) / counts for along in whole.points.T])
    return Surface(points, triangles, values, dict.fromkeys(values, True), whole.described)


def _packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype=kind).data).decode()


def model_data(name: str, assessed: Surface, others: Surface, spots: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Coordinates are taken from the model's centre, so that single precision keeps them."""
    everything = np.vstack([assessed.points, others.points])
    centre, size = (everything.min(axis=0) + everything.max(axis=0)) / 2, np.ptp(everything, axis=0)

    def shape(surface: Surface) -> dict[str, str]:
        return {"points": _packed((surface.points - centre).T, "<f4"), "triangles": _packed(surface.triangles.T, "<u4")}

    fields = {
        field: {"values": _packed(values, "<f4"), "on_points": assessed.on_points[field]}
        for field, values in assessed.values.items()
    }
    places = plain([np.array(spot["position"]) - centre for spot in spots[:8]])
    return {
        "name": name,
        "size": plain(size),
        "assessed": shape(assessed),
        "others": shape(others),
        "fields": fields,
        "spots": places,
    }


def view_data(
    models: Sequence[dict[str, Any]], ranges: Mapping[OutputField, Floats], criterion: str | None
) -> dict[str, Any]:
    """`ranges` holds, for each field, values that span those of all the models."""
    scales = {output.name: scale_for(output, values)._asdict() for output, values in ranges.items()}
    return {"models": models, "scales": scales, "first": leading_field(scales, criterion), "grey": NOT_ASSESSED}


def single_view(mesh: Mesh, fields: Fields, summary: Mapping[str, Any]) -> dict[str, Any]:
    model = model_data("", *surfaces(mesh, fields), summary["hotspots"])
    return view_data(
        [model],
        {fields.described[name]: fields.cells[name] for name in model["fields"]},
        summary["verdict"].get("criterion"),
    )
