"""Writes Abaqus results files."""

import struct

import numpy as np

NAMES = {10: "C3D4", 12: "C3D8", 13: "C3D6", 14: "C3D5", 24: "C3D10", 25: "C3D20", 26: "C3D15"}
ABAQUS_ORDER = [0, 1, 2, 3, 5, 4]


def word(value):
    if isinstance(value, str):
        return f"A{value:8}"
    if isinstance(value, float):
        digits, exponent = f"{value:22.15E}".split("E")
        return f"D{digits:>18}" + (f"D{exponent}" if len(exponent) == 3 else exponent)
    return f"I{len(str(value)):2}{value}"


def record(key, *values):
    return "*" + "".join(map(word, (len(values) + 2, key, *values)))


def closed(records):
    """Lines of 80 columns that end with record 2001 and a blank line."""
    text = "".join([*records, record(2001)])
    return "".join(f"{text[start : start + 80]:80}\n" for start in range(0, len(text) + 80, 80))


def head(points, elements, more=()):
    """`elements` holds (type, positions of points). Nodes are numbered 3, 6, ... and elements 10, 20, ..."""
    records = [record(1921, "6.23-1", "01-Jan-2", "025", "12:00:00", len(elements), len(points), 1.0)]
    for number, (name, nodes) in enumerate(elements, 1):
        ids = [3 * node + 3 for node in nodes]
        records += [record(1900, 10 * number, name, *ids[:16]), *[record(1990, *ids[16:])] * (len(ids) > 16)]
    records += [record(1901, 3 * node + 3, *map(float, point)) for node, point in enumerate(points)]
    return closed([*records, *more, record(1922, "a *I B**", *[""] * 9)])


def point(number, place, values, position=0, layer=0, make_up=(3, 3), key=11):
    return record(1, number, place, layer, position, "", *make_up, 0, 0) + record(key, *map(float, values))


REQUEST = record(1911, 0, "", "")


def increment(records, step=1, time=1.0, procedure=1, request=REQUEST, perturbation=0):
    start = record(2000, float(time), 1.0, 0.0, 0.0, procedure, step, 1, perturbation, 0.0, 0.0, 1.0, *[""] * 10)
    return closed([start, request, *records])


def elements_of(grid):
    return [(NAMES[int(cell.type)], cell.point_ids) for cell in grid.cell]


def write_fil(path, grids, position):
    """The nodal array "stress" of each grid, at element nodes (2) or averaged (4)."""
    elements = elements_of(grids[0])
    text = head(grids[0].points, elements)
    for step, grid in enumerate(grids, 1):
        stress = np.asarray(grid["stress"])[:, ABAQUS_ORDER]
        if position == 4:
            records = [point(3 * node + 3, 0, row, 4) for node, row in enumerate(stress)]
        else:
            pairs = [(number, node) for number, (_, nodes) in enumerate(elements, 1) for node in nodes]
            records = [point(10 * number, 3 * node + 3, stress[node], 2) for number, node in pairs]
        text += increment(records, step, step)
    path.write_text(text)
    return path


def as_binary(text):
    """The same records in blocks of 512 words. The unused half of a whole number's word is left dirty."""
    text, words = "".join(line.ljust(80) for line in text.splitlines()), []

    def next_word(at):
        if text[at] == "A":
            return text[at + 1 : at + 9].encode(), at + 9
        if text[at] == "I":
            end = at + 3 + int(text[at + 1 : at + 3])
            return struct.pack("<ii", int(text[at + 3 : end]), -7), end
        return struct.pack("<d", float(text[at + 1 : at + 23].replace("D", "E"))), at + 23

    at = text.find("*")
    while at >= 0:
        length, at = next_word(at + 1)
        key, at = next_word(at)
        count = struct.unpack("<ii", length)[0] - 2
        if struct.unpack("<ii", key)[0] == 2001:  # it fills its block
            padding = -(len(words) + 2) % 512
            words += [struct.pack("<q", padding + 2), key, *[bytes(8)] * padding]
        else:
            words += [length, key]
            for _ in range(count):
                value, at = next_word(at)
                words.append(value)
        at = text.find("*", at)
    mark = struct.pack("<i", 4096)
    return b"".join(mark + b"".join(words[start : start + 512]) + mark for start in range(0, len(words), 512))
