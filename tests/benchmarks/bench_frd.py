"""Reads a text .frd of about 100 MB, mesh and every stress step, beside pyvista-frd-reader."""

import tempfile
from pathlib import Path

import numpy as np
import pyvista_frd
from timing import best_of

import fepost
from fepost._core.threads import using_threads
from fepost.readers.tensors import find_tensor


def write_block_of_hexahedra(path, side, steps):
    grid = np.arange(side**3).reshape(side, side, side) + 1
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    cells = np.stack([grid[i : side - 1 + i, j : side - 1 + j, k : side - 1 + k].ravel() for i, j, k in corners], 1)
    ids, random = grid.ravel(), np.random.default_rng(0)
    with path.open("w") as file:
        file.write(f"    1C\n    2C{len(ids):30}{1:38}\n")
        np.savetxt(file, np.column_stack([ids, np.argwhere(grid)]), " -1%10d" + "%12.5E" * 3)
        file.write(f" -3\n    3C{len(cells):30}{1:38}\n")
        np.savetxt(file, np.column_stack([ids[: len(cells)], cells]), " -1%10d    1    0    1\n -2" + "%10d" * 8)
        file.write(" -3\n")
        for step in range(1, steps + 1):
            file.write(f"  100CL{100 + step:5}{step:12.5E}{len(ids):12}{0:22}{step:5}{1:12}\n -4  STRESS      6    1\n")
            file.writelines(f" -5  S{axes}         1    4    1    1\n" for axes in ("XX", "YY", "ZZ", "XY", "YZ", "ZX"))
            np.savetxt(file, np.column_stack([ids, random.normal(0, 100, (len(ids), 6))]), " -1%10d" + "%12.5E" * 6)
            file.write(" -3\n")
        file.write(" 9999\n")


def ours(path, threads=None):
    with using_threads(threads):
        stress = find_tensor(fepost.read(path), "stress")
        return [stress.load(step.number) for step in stress.steps]


def peer(path):
    """The peer's fastest way: its native file object, with no grid built and no derived arrays asked for."""
    with pyvista_frd.NativeFile(str(path)) as file:
        return [file.array(step, file.find_array(step, "STRESS")) for step in range(file.n_steps)]


def peer_grids(path):
    reader = pyvista_frd.FRDReader(str(path))
    stresses = []
    for step in range(reader.number_time_points):
        reader.set_active_time_point(step)
        stresses.append(reader.read()["STRESS"])
    return stresses


def compare(path):
    np.testing.assert_allclose(ours(path), peer_grids(path), rtol=1e-15)
    threaded, single, native, grids = best_of(
        3, lambda: ours(path), lambda: ours(path, 1), lambda: peer(path), lambda: peer_grids(path)
    )
    print(
        f"{path.stat().st_size / 1e6:.0f} MB: fepost {threaded:.2f} s ({single:.2f} s on one thread); "
        f"pyvista-frd-reader {grids:.2f} s ({grids / threaded:.1f} times), "
        f"or {native:.2f} s without grids ({native / threaded:.1f} times)"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for side, steps in [(46, 10), (74, 1)]:
            print(f"{side**3} nodes, {steps} steps", end=", ")
            write_block_of_hexahedra(Path(folder, "block.frd"), side, steps)
            compare(Path(folder, "block.frd"))
