"""Shows the fields of a result with PyVista: in a window, in a notebook, or as a PNG file."""

import contextlib
import subprocess
import sys
from collections.abc import Mapping
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista as pv
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.image import imsave
from matplotlib.ticker import MaxNLocator
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay
from vtkmodules.vtkCommonCore import VTK_FONT_FILE, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter, vtkUnstructuredGridGeometryFilter
from vtkmodules.vtkRenderingAnnotation import vtkLeaderActor2D
from vtkmodules.vtkRenderingCore import vtkCoordinate

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost.mesh.cells import SHAPES
from fepost.model.fields import OutputField
from fepost.output.colours import NOT_ASSESSED, Scale, leading_field, scale_for
from fepost.output.folder import drafting, not_ours
from fepost.output.saved_fields import saved_fields
from fepost.output.tables.verdict import caption_of, tally_of, tone_of

_FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))  # VTK's own has few symbols
_INK = "#1c2430"
_TONES = {"in_danger": "#a3161f", "inconclusive": "#8a5200"}
_MOST_SPOTS = 10
_LITERAL = str.maketrans("$|", "¤¦")  # VTK would set text with these signs as a formula or a table
_PROBE = """
import sys, vtkmodules.vtkRenderingOpenGL2, vtkmodules.vtkRenderingCore as core
window = core.vtkRenderWindow()
if sys.argv[1] == "window" and window.GetClassName().startswith(("vtkEGL", "vtkOS")):
    sys.exit(1)
window.SetOffScreenRendering(True)
window.Render()
sys.exit(not window.SupportsOpenGL())
"""


def plot(grid: Any, summary: Mapping[str, Any], field: str | None = None, screenshot: Path | None = None) -> None:
    """Show a field in a window or a notebook's cell or, with `screenshot`, only save it as a PNG file."""
    arrays = {**grid.cell_data, **grid.point_data}
    names = [name for name, values in arrays.items() if values.ndim == 1 and name not in ("cell_id", "point_id")]
    if not names or not np.isin(grid.celltypes, list(SHAPES)).any():
        raise InputError("The mesh holds no field on a solid or flat cell. Run the job again.")
    if field is not None and field not in names:
        raise InputError(f"There is no field '{field}'. Choose from {', '.join(names)}.")
    if screenshot is not None and Path(screenshot).suffix.lower() != ".png":
        raise InputError(f"The screenshot {screenshot} would be a PNG file. Give a name that ends in .png.")
    outputs = saved_fields(names, summary.get("output_fields"))
    if screenshot is not None and not _may_write(Path(screenshot)):
        raise not_ours(Path(screenshot))
    in_kernel = "ipykernel" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")
    notebook = screenshot is None and (in_kernel if pv.global_theme.notebook is None else pv.global_theme.notebook)
    windowed = screenshot is None and not notebook and not pv.OFF_SCREEN
    _require_opengl(windowed)
    with pv.vtk_verbosity("error"):  # VTK warns of each kind of window that it tries in vain
        plotter = pv.Plotter(off_screen=not windowed, notebook=notebook, window_size=[1280, 800], title="fepost")
        try:
            scene = _Scene(plotter, grid, summary, outputs, windowed)
            scene.show(field or leading_field(names, summary["verdict"].get("criterion")))
            if screenshot is not None:
                _save(plotter, Path(screenshot))
            else:
                plotter.show(jupyter_backend="static" if notebook and not find_spec("trame") else None)
        finally:
            if not notebook:  # a live view in a notebook still needs its plotter
                plotter.close()


def _can_draw(kind: str) -> bool:
    """Asks a child process, since VTK may abort where it finds no OpenGL."""
    command = [sys.executable, "-P", "-c", _PROBE, kind]
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        return not subprocess.run(command, capture_output=True, timeout=60).returncode
    return False


def _require_opengl(windowed: bool) -> None:
    if _can_draw("window" if windowed else "picture"):
        return
    if windowed and _can_draw("picture"):
        raise InputError(
            "There is no display to open a window on. Save a picture with --screenshot FILE.png (screenshot= in "
            "Python), or use a desktop or `ssh -X`, with libgl1 and libgl1-mesa-dri installed."
        )
    raise InputError(
        "VTK finds no working OpenGL here. Install a graphics driver, or OSMesa for --screenshot with no display: "
        "`apt install libosmesa6` or `dnf install mesa-libOSMesa`. report.html needs only a browser."
    )


def _may_write(path: Path) -> bool:
    """Over an earlier screenshot, too. The first release's are known by their size and by Matplotlib's mark."""
    if not path.is_file():
        return True
    with contextlib.suppress(OSError), path.open("rb") as file:
        start = file.read(200)
        size = int.from_bytes(start[16:20]), int.from_bytes(start[20:24])
        return b"Software\0fepost" in start or (size == (1280, 800) and b"Software\0Matplotlib" in start)
    return False


def _save(plotter: Any, path: Path) -> None:
    try:
        with drafting(path) as draft:
            imsave(draft, plotter.screenshot(), metadata={"Software": "fepost"})
    except OSError as error:
        raise InputError(f"The screenshot cannot be written to {path}: {error.strerror}. Choose another.") from None


class _Skin:
    """The outer faces as triangles. A quadratic face is curved, but its values run straight from node to node:
    shape functions would overshoot, and paint colours that no node has."""

    def __init__(self, grid: Any) -> None:
        bare = pv.UnstructuredGrid()
        bare.CopyStructure(grid)
        bare.point_data["node"], bare.cell_data["cell"] = np.arange(grid.n_points), np.arange(grid.n_cells)
        faces = _filtered(vtkUnstructuredGridGeometryFilter(merging=False), bare)
        is_face = np.isin(faces.celltypes, [key for key, shape in SHAPES.items() if shape.family.dimension == 2])
        self.rest = _filtered(vtkGeometryFilter(), faces.extract_cells(~is_face))
        self.grid, self.patches = grid, []
        points, normals, triangles, count = [], [], [], 0
        curved_steps = 4 if faces.n_cells < 100_000 else 2
        for cell_type in np.unique(faces.celltypes[is_face]):
            shape, members = SHAPES[cell_type], np.flatnonzero(faces.celltypes == cell_type)
            starts = pv.convert_array(faces.GetCells().GetOffsetsArray())[members]
            nodes = faces.point_data["node"][faces.cell_connectivity[starts[:, None] + np.arange(len(shape.nodes))]]
            steps = 1 if len(shape.nodes) <= 4 else curved_steps
            natural = np.array([(r, s, 0) for r, s in product(range(steps + 1), repeat=2)]) / steps
            natural = natural[natural.sum(axis=1) <= (1 if shape.family.simplex_axes else 2)]
            here, along_r, along_s = (
                shape.family.interpolation(shape.nodes, natural + nudge) @ np.asarray(grid.points[nodes], float)
                for nudge in ([0, 0, 0], [1e-4, 0, 0], [0, 1e-4, 0])
            )
            points.append(here.reshape(-1, 3))
            normals.append(np.cross(along_r - here, along_s - here).reshape(-1, 3))
            firsts = count + len(natural) * np.arange(len(members))
            triangles.append((firsts[:, None, None] + Delaunay(natural[:, :2]).simplices).reshape(-1, 3))
            count += len(points[-1])
            weights = LinearNDInterpolator(shape.nodes[:, :2], np.eye(len(shape.nodes)))(natural[:, :2])
            self.patches.append((faces.cell_data["cell"][members], nodes, weights))
        self.surface = pv.PolyData.from_regular_faces(np.vstack(points), np.vstack(triangles))
        lengths = np.linalg.norm(np.vstack(normals), axis=1, keepdims=True)
        self.surface.point_data.active_normals = np.vstack(normals) / np.maximum(lengths, 1e-300)
        self.locator = vtkStaticCellLocator(data_set=self.surface)
        self.locator.BuildLocator()

    def shades(self, name: str, scale: Scale) -> Floats:
        """Where each point of the surface lies on the scale. A cell that was not assessed is NaN all over."""
        cells = _along(scale, self.grid.cell_data.get(name, np.zeros(self.grid.n_cells)))
        at_nodes = _along(scale, self.grid.point_data[name]) if name in self.grid.point_data else None
        parts = []
        for members, nodes, weights in self.patches:
            part = np.outer(cells[members], np.ones(len(weights))) if at_nodes is None else at_nodes[nodes] @ weights.T
            parts.append(np.where(np.isnan(cells[members, None]), np.nan, part).ravel())
        return np.concatenate(parts)

    def hides(self, point: Floats, towards_eye: Floats) -> bool:
        start, end = point + np.outer([2e-3, 1], towards_eye) * self.surface.length / np.linalg.norm(towards_eye)
        return bool(self.locator.IntersectWithLine(start, end, 0.0, vtkPoints(), None))

    def best_direction(self, spot: Floats) -> Floats:
        """The side from which to look: one that shows this spot if any does, and much of the part."""
        normals, points = np.asarray(self.surface.point_data.active_normals), np.asarray(self.surface.points)
        if np.ptp(points, axis=0).min() < 1e-9 * self.surface.length:
            return np.eye(3)[np.ptp(points, axis=0).argmin()]
        sides = np.array(list(product((1, 0.35, -0.35, -1), repeat=3)))
        sides /= np.linalg.norm(sides, axis=1, keepdims=True)
        distances = np.linalg.norm(points - spot, axis=1)
        near = np.flatnonzero(distances <= distances.min() + 0.02 * self.surface.length)
        near = near[:: len(near) // 30 + 1]
        hidden = [[self.hides(point, side) for side in sides] for point in points[near]]
        seen = (np.abs(normals[near] @ sides.T) * np.logical_not(hidden)).mean(axis=0)
        breadth = np.abs(normals[:: len(normals) // 5000 + 1] @ sides.T).mean(axis=0)
        return sides[np.argmax(breadth * (0.1 + seen))]


def _filtered(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return pv.wrap(algorithm.GetOutput())


def _along(scale: Scale, values: Floats) -> Floats:
    """0 at the scale's low end and 1 at its high end. The bounds keep 0 on a log scale, and infinity, finite."""
    values, ends = np.asarray(values, float), np.array([scale.low, scale.high])
    if scale.log:
        values, ends = np.log(np.maximum(values, 1e-300)), np.log(ends)
    return np.clip((values - ends[0]) / (ends[1] - ends[0]), -1, 2)


def _ticks(scale: Scale) -> dict[float, str]:
    if in_decades := scale.log and scale.high >= 100 * scale.low:
        inner = 10.0 ** np.arange(np.ceil(np.log10(scale.low)), np.log10(scale.high))
    else:
        inner = np.array([0.7, 1, 1.5]) if scale.log else np.array(MaxNLocator(6).tick_values(*scale[:2]))
    ticks = {at: value for at, value in zip(_along(scale, inner), inner, strict=True) if 0.05 < at < 0.95}
    ticks |= {0.0: scale.low, 1.0: scale.high}
    return {at: f"{value:.0e}" if in_decades else f"{value:.4g}" for at, value in ticks.items()}


class _Scene:
    def __init__(
        self, plotter: Any, grid: Any, summary: Mapping[str, Any], outputs: Mapping[str, OutputField], keys: bool
    ) -> None:
        self.plotter, self.grid, self.skin = plotter, grid, _Skin(grid)
        self.outputs, self.names = outputs, list(outputs)
        self.colours, surface = pv.LookupTable(scalar_range=(0, 1)), self.skin.surface
        plotter.set_background("white")
        surface.point_data["shade"] = np.zeros(surface.n_points)
        look = {"ambient": 0.5, "diffuse": 0.55, "show_scalar_bar": False}
        part = plotter.add_mesh(surface, scalars="shade", cmap=self.colours, clim=(0, 1), **look)
        part.prop.interpolation = "phong"
        if self.skin.rest.n_cells:
            plotter.add_mesh(self.skin.rest, color=NOT_ASSESSED, line_width=2, **look)
        place = {"position_x": 0.93, "position_y": 0.12, "width": 0.035, "height": 0.6}
        self.legend = plotter.add_scalar_bar("", mapper=part.mapper, n_labels=0, vertical=True, **place)
        self.legend.SetNanAnnotation("not assessed")
        self.legend.SetTextPositionToSucceedScalarBar()
        self.legend.AnnotationTextScalingOff()
        _style(self.legend.GetAnnotationTextProperty(), 15)
        self.write(caption_of(summary, 125), (0.015, 0.98), "left", 17, _TONES.get(tone_of(summary) or "", _INK))
        self.title = self.write("", (0.985, 0.85), "right", 17)
        notes = ["← → field    h hot spots    r reset view    q quit"] if keys else []
        if summary.get("hotspots"):
            notes.append("Pale numbers: behind the surface")
        if tally := tally_of(summary):
            notes.append(f"{tally}, in summary.json")
        self.write("        ".join(notes), (0.985, 0.035), "right", 14)

        spots = summary.get("hotspots", [])[:_MOST_SPOTS]
        self.aim(self.skin.best_direction(np.array(spots[0]["position"] if spots else surface.center)))
        plotter.add_axes(color=_INK, viewport=(0, 0, 0.13, 0.2))
        marks = [actor for spot in spots for actor in self.mark(spot["rank"], spot["position"])]
        plotter.add_key_event("h", lambda: ([m.SetVisibility(not m.GetVisibility()) for m in marks], plotter.render()))
        plotter.add_key_event("Right", lambda: self.step(1))
        plotter.add_key_event("Left", lambda: self.step(-1))

    def aim(self, side: Floats) -> None:
        """Look from this side, as closely as leaves room for the text and the legend."""
        self.plotter.view_vector(side, viewup=(0, 1, 0) if abs(side[2]) > 0.8 else (0, 0, 1))
        camera = self.plotter.camera
        camera.SetWindowCenter(0.1, 0.05)
        matrix = pv.array_from_vtkmatrix(camera.GetViewTransformMatrix())
        seen = self.skin.surface.points @ matrix[:3, :3].T + matrix[:3, 3]
        camera.zoom(np.tan(np.radians(camera.view_angle / 2)) / np.abs(seen[:, :2] / seen[:, 2:] / [1.1, 0.75]).max())

    def mark(self, rank: int, position: Floats) -> list[Any]:
        """A number on a line that stops just short of the peak, so as not to hide its colour."""
        way = np.array([np.cos(2.4 * rank - 1.4), np.sin(2.4 * rank - 1.4)])  # the golden angle parts close neighbours
        line, text = vtkLeaderActor2D(), self.write(f" {rank} ", (0, 0), "center", 15)
        text.prop.justification_vertical, text.prop.background_opacity = "center", 1
        line.SetArrowPlacementToPoint1()
        line.SetMaximumArrowSize(14)
        line.GetProperty().SetColor(0, 0, 0)
        spot = vtkCoordinate(value=position)  # in world coordinates
        ends = (line.GetPositionCoordinate(), line.GetPosition2Coordinate(), text.GetPositionCoordinate())
        for end, pixels in zip(ends, (3, 50, 58), strict=True):
            end.SetCoordinateSystemToViewport()
            end.SetReferenceCoordinate(spot)
            end.SetValue(*pixels * way)

        def fade_if_hidden(*_: object) -> None:
            hidden = self.skin.hides(position, np.subtract(self.plotter.camera.position, position))
            text.prop.color, text.prop.background_color = ("#66707c", "#dde2e8") if hidden else ("white", _INK)
            line.GetProperty().SetOpacity(0.35 if hidden else 1)

        self.plotter.renderer.AddObserver("StartEvent", fade_if_hidden)
        self.plotter.add_actor(line, reset_camera=False)
        return [line, text]

    def write(self, words: str, corner: tuple[float, float], side: str, size: int, colour: str = _INK) -> Any:
        text = pv.Text(words.translate(_LITERAL), position=corner)
        text.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
        text.prop.justification_horizontal, text.prop.justification_vertical = side, "top"
        _style(text.prop, size, colour)
        self.plotter.add_actor(text, reset_camera=False)
        return text

    def step(self, by: int) -> None:
        self.show(self.names[(self.names.index(self.name) + by) % len(self.names)])
        self.plotter.render()

    def show(self, name: str) -> None:
        values = np.asarray(self.grid.cell_data[name] if name in self.grid.cell_data else self.grid[name], float)
        self.name, output = name, self.outputs[name]
        scale, known = scale_for(output, values), values[~np.isnan(values)]
        self.skin.surface.point_data["shade"][:] = self.skin.shades(name, scale)
        self.colours.cmap = LinearSegmentedColormap.from_list(name, scale.colours)
        self.colours.nan_color, self.colours.annotations = NOT_ASSESSED, _ticks(scale)
        self.legend.SetDrawNanAnnotation(len(known) < len(values))
        word, worst = ("lowest", np.min) if output.worse == "lower" else ("highest", np.max)
        self.title.input = name.translate(_LITERAL) + (f"\n{word} {worst(known):.4g}" if known.size else "")


def _style(font: Any, size: int, colour: str = _INK) -> None:
    font.SetFontFamily(VTK_FONT_FILE)
    font.SetFontFile(_FONT)
    font.SetFontSize(size)
    font.SetLineSpacing(1.3)
    font.SetColor(pv.Color(colour).float_rgb)
