"""The mesh and its sets, from the records that open a .fil."""

from dataclasses import replace

import numpy as np

from fepost._core.arrays import Integers
from fepost.mesh.mesh import Mesh
from fepost.readers.abaqus.elements import cell_block, element_type
from fepost.readers.abaqus.records import Words
from fepost.readers.assemble import assemble_mesh
from fepost.readers.ids import IdIndex

_ELEMENT, _MORE_NODES, _NODE, _LABEL = 1900, 1990, 1901, 1940
_NODE_SET, _ELEMENT_SET = (1931, 1932), (1933, 1934)  # the record that opens a set, and the one that continues it


def read_mesh(keys: Integers, words: Words) -> tuple[Mesh, Integers]:
    """The mesh, and for each cell whether its type has the usual Gauss points (1) or not (0)."""
    node_words = words[keys == _NODE]
    point_ids, points = node_words.integer(), np.zeros((len(node_words), 3))
    for rows, some, count in node_words.by_length():
        points[rows, : min(count, 3)] = some.floats(min(count, 3))  # a shell's normal may follow
    nodes = IdIndex(point_ids)
    if (repeated := nodes.repeated()).size:
        raise ValueError(f"node {repeated[0]} is listed twice")

    elements = words[keys == _ELEMENT]
    if not len(elements) or not len(points):
        raise ValueError("it holds no mesh")
    ids, names = elements.integer(), elements.label()
    if (repeated := IdIndex(ids).repeated()).size:
        raise ValueError(f"element {repeated[0]} is listed twice")
    node_ids, offsets = _lists(keys, words, elements, _ELEMENT, _MORE_NODES)
    blocks, is_usual = [], []
    for run in np.split(np.arange(len(ids)), np.flatnonzero(names[1:] != names[:-1]) + 1):
        name, count = _text(names[run[0]]), np.diff(offsets[run[0] : run[-1] + 2]).min()
        blocks.append(cell_block(name, ids[run], node_ids[offsets[run, None] + np.arange(count)], nodes))
        is_usual.append(np.full(len(run), element_type(name).has_usual_points, np.int64))
    mesh = assemble_mesh(points, point_ids, blocks)
    cell_sets, node_sets = _sets(keys, words, _ELEMENT_SET, IdIndex(ids)), _sets(keys, words, _NODE_SET, nodes)
    return replace(mesh, cell_sets=cell_sets, node_sets=node_sets), np.concatenate(is_usual)


def _text(label: bytes) -> str:
    return label.decode(errors="replace").strip()


def _lists(keys: Integers, words: Words, heads: Words, key: int, continuation: int) -> tuple[Integers, Integers]:
    """The whole numbers that end each of `heads` and fill the records that continue it, and where each list starts."""
    chosen = (keys == key) | (keys == continuation)
    parts, is_head = words[chosen], keys[chosen] == key
    parts.at[is_head], parts.left[is_head] = heads.at, heads.left
    offsets = np.append(0, np.cumsum(parts.left))
    numbers = np.empty(offsets[-1], np.int64)
    for rows, some, count in parts.by_length():
        numbers[offsets[rows, None] + np.arange(count)] = some.integers(count)
    return numbers, offsets[np.append(is_head, True)]


def _sets(keys: Integers, words: Words, kind: tuple[int, int], index: IdIndex) -> dict[str, Integers]:
    """A name of more than eight characters stands in a record of its own, and the set bears its number."""
    long_names: dict[str, str] = {}
    for _, some, count in words[keys == _LABEL].by_length():
        if count > 1:
            long_names.update(zip(map(str, some.integer().tolist()), map(_text, some.label(count - 1)), strict=True))
    heads = words[keys == kind[0]]
    names = [long_names.get(name, name) for name in map(_text, heads.label())]
    members, offsets = _lists(keys, words, heads, *kind)
    sets: dict[str, Integers] = {}
    for name, found in zip(names, np.split(index.find(members), offsets)[1:-1], strict=True):
        if (found >= 0).any():
            sets[name] = np.union1d(sets.get(name, found[:0]), found[found >= 0])
    return sets
