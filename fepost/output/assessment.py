"""What every job gives back in Python."""

import os
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fepost._core.errors import InputError
from fepost.analyses.outcome import Outcome
from fepost.mesh.mesh import Mesh
from fepost.output.colours import leading_field, scale_for
from fepost.output.csv_table import write_table
from fepost.output.folder import SUMMARY, Writer, write_folder
from fepost.output.grid import make_grid
from fepost.output.paraview_script import write_paraview_script
from fepost.output.vtu import write_vtu

if TYPE_CHECKING:
    import pyvista

RUN_FILES = ("fields.vtu", "hotspots.csv", "report.html", SUMMARY)


class Assessment:
    """What `fepost.assess`, or another of the jobs, found."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @property
    def summary(self) -> dict[str, Any]:
        """The contents of summary.json."""
        return self._outcome.summary

    @cached_property
    def grid(self) -> "pyvista.UnstructuredGrid":
        """The mesh with the fields of fields.vtu."""
        import pyvista

        if self._outcome.mesh is None:
            raise InputError(f"This {self.summary['command']} job has no mesh, and so no grid. See its summary.")
        return pyvista.UnstructuredGrid(make_grid(self._outcome.mesh, self._outcome.fields), deep=True)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the output folder, and return its path."""
        return write_folder(Path(folder), self.summary, writers_for(self._outcome))

    def plot(self, field: str | None = None, screenshot: str | os.PathLike[str] | None = None) -> Any:
        """Show a field in a PyVista window or in the notebook, or save a picture of it."""
        from fepost.output.viewer import plot

        return plot(self.grid, self.summary, field, None if screenshot is None else Path(screenshot))

    def __repr__(self) -> str:
        return f"<Assessment: {self.summary['verdict']['text']}>"

    def _repr_html_(self) -> str:
        from fepost.output.report import notebook_html

        return notebook_html(self._outcome)


def writers_for(outcome: Outcome) -> dict[str, Writer]:
    """What writes each file of the output folder, the summary aside."""
    writers: dict[str, Writer] = {name: partial(write_table, rows=rows) for name, rows in outcome.tables.items()}
    settings = outcome.summary["inputs"]["settings"]
    if outcome.mesh is not None:
        writers |= _field_files(outcome, outcome.mesh, settings.get("field_formats", ()))
    if not settings.get("no_report"):
        from fepost.output.report import write_report

        writers["report.html"] = partial(write_report, outcome=outcome)
    return writers


def _field_files(outcome: Outcome, mesh: Mesh, formats: Sequence[str]) -> dict[str, Writer]:
    from fepost.output.formats import field_writers

    fields = outcome.fields
    scales = {name: scale_for(fields.described[name], values) for name, values in fields.cells.items()}
    first = leading_field(fields.cells, outcome.summary["verdict"].get("criterion"))
    return {
        "fields.vtu": lambda path: write_vtu(path, mesh, fields),
        "open_in_paraview.py": lambda path: write_paraview_script(path, scales, first, fields.points),
        **field_writers([each for each in formats if each != "vtu"], mesh, fields),
    }
