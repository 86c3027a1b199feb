"""Walks the headers of a .frd file and jumps over its results. Damage raises ValueError with the cause.

The layout is that of the "Result Format" chapter in the manual of CalculiX GraphiX.
"""

from dataclasses import dataclass, field
from mmap import mmap

from fepost._core.arrays import Floats, Integers
from fepost.readers.calculix import records
from fepost.readers.calculix.records import ID_WIDTH, Elements

_LONGEST_HEADER = 1024
_LARGEST_BINARY_ELEMENT = 96  # bytes


@dataclass(frozen=True)
class State:
    """What a block's header says of the state that it belongs to. The blocks of one step agree in all of it."""

    counter: bytes
    time: float
    analysis: int
    is_modal: bool
    solver_step: int | None = field(compare=False)


@dataclass(frozen=True)
class Block:
    """One field in one step: bytes `start` to `stop` hold `count` rows."""

    name: str
    components: tuple[str, ...]
    state: State
    count: int
    form: int
    start: int
    stop: int


@dataclass
class Contents:
    nodes: tuple[Integers, Floats] | None = None
    elements: Elements | None = None
    material_names: dict[int, str] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)


def scan(data: mmap) -> Contents:
    """Read the mesh, and find every block of results."""
    contents = Contents()
    is_modal, solver_step = False, None
    while (line := _line(data)).strip() != b"9999":
        key = line[:6].strip()
        if key == b"100C":
            contents.blocks.append(_result_block(data, line, is_modal, solver_step))
            is_modal, solver_step = False, None
        elif key == b"2C" and contents.nodes is None:
            contents.nodes = _nodes(data, line)
        elif key == b"3C" and contents.elements is None:
            contents.elements = _elements(data, line)
        elif line.startswith(b"    1UMAT") and line[9:14].strip().isdigit():
            contents.material_names[int(line[9:14])] = line[14:].decode(errors="replace").strip()
        elif line.startswith(b"    1PSTEP") and line[48:60].strip().isdigit():
            solver_step = int(line[48:60])
        elif line.startswith(b"    1PMODE"):
            is_modal = True
        elif key not in (b"1C", b"1U", b"1P", b"-3") and line.strip():
            raise _unexpected(line)
    if data.read(_LONGEST_HEADER).strip(b" \r\n\0\x1a"):
        raise ValueError("more follows its end mark, 9999")
    return contents


def _unexpected(line: bytes) -> ValueError:
    return ValueError(f"the line {line[:80].decode('latin-1')!a} is not a header of a CalculiX result")


def _line(data: mmap) -> bytes:
    start = data.tell()
    line, line_break, _ = data[start : start + _LONGEST_HEADER].partition(b"\n")
    if not line_break and line.strip() != b"9999":
        if len(line) == _LONGEST_HEADER:
            raise _unexpected(line)
        raise ValueError("it stops before its end mark, 9999")
    data.seek(start + len(line) + len(line_break))
    return line.rstrip(b"\r")


def _count_and_form(header: bytes) -> tuple[int, int]:
    count, form = header[24:36].strip() or b"0", header[73:75].strip() or b"0"
    if not count.isdigit() or form not in (b"0", b"1", b"2", b"3"):
        raise _unexpected(header)
    return int(count), int(form)


def _claim(data: mmap, count: int, least_size: int, what: str) -> None:
    if count * least_size > len(data) - data.tell():
        raise ValueError(f"it announces {count} {what}, more than the rest of the file can hold")


def _skip_rows(data: mmap, count: int, form: int, width: int, what: str) -> tuple[int, int]:
    """Move past a block's rows, and return where they start and stop."""
    start = data.tell()
    if form not in ID_WIDTH:
        size = records.binary_row(form, width).itemsize
        _claim(data, count, size, what)
        data.seek(start + count * size)
        return start, data.tell()
    _claim(data, count, ID_WIDTH[form] + records.FLOAT_WIDTH * width, what)
    stop = start + count * (data.find(b"\n", start) + 1 - start)
    if data[stop - 1 : stop + 3] != b"\n -3" or data[start : start + 3] != b" -1":
        stop = _end_of_text(data, what)
    data.seek(stop)
    return start, stop


def _end_of_text(data: mmap, what: str) -> int:
    end_mark = data.find(b"\n -3", data.tell() - 1)
    if end_mark < 0:
        raise ValueError(f"it stops among the {what}")
    return end_mark + 1


def _nodes(data: mmap, header: bytes) -> tuple[Integers, Floats]:
    count, form = _count_and_form(header)
    start, stop = _skip_rows(data, count, form, 3, "nodes")
    ids, points = records.node_rows(data[start:stop], form, 3)
    if len(ids) < count:
        raise ValueError(f"it announces {count} nodes and holds {len(ids)}")
    return ids, points


def _elements(data: mmap, header: bytes) -> Elements:
    count, form = _count_and_form(header)
    _claim(data, count, 24, "elements")
    start = data.tell()
    if form in ID_WIDTH:
        stop = _end_of_text(data, "elements")
        elements = records.text_elements(data[start:stop], form)
    else:
        elements, size = records.binary_elements(memoryview(data.read(count * _LARGEST_BINARY_ELEMENT + 4)), count)
        stop = start + size
    if len(elements.ids) < count:
        raise ValueError(f"it announces {count} elements and holds {len(elements.ids)}")
    data.seek(stop)
    return elements


def _result_block(data: mmap, header: bytes, is_modal: bool, solver_step: int | None) -> Block:
    count, form = _count_and_form(header)
    title = _line(data)
    if not title.startswith(b" -4") or not title[13:18].strip().isdigit():
        raise _unexpected(title)
    name = title[5:13].decode("latin-1").strip()
    components = []
    for _ in range(int(title[13:18])):
        line = _line(data)
        if not line.startswith(b" -5"):
            raise _unexpected(line)
        if line[33:38].strip() != b"1":  # 1 marks a component that the viewer works out, such as a vector's length
            components.append(line[5:13].decode("latin-1").strip())
    if not components:
        raise _unexpected(title)
    is_modal = is_modal or b"MODAL" in header[63:73]
    try:
        state = State(header[58:63], float(header[12:24]), int(header[56:58]), is_modal, solver_step)
    except ValueError:
        raise _unexpected(header) from None
    start, stop = _skip_rows(data, count, form, len(components), f"rows of {name}")
    return Block(name, tuple(components), state, count, form, start, stop)
