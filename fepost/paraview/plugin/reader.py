"""The reader: the stress steps of any file that fepost reads."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from paraview.util.vtkAlgorithm import smdomain, smhint, smproperty, smproxy
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from fepost.paraview.plugin.panel import WithOptions, properties_xml, show_checks, with_property_names
from fepost.paraview.plugin.process import FepostError, fail, read_vtu, run_fepost
from fepost.paraview.plugin.settings import SUFFIXES

_DESCRIPTION = "Stress results (fepost)"


@smproxy.reader(
    name="FepostReader", label="Fepost Reader", extensions=SUFFIXES, file_description=_DESCRIPTION, support_reload=False
)
@smproperty.xml(properties_xml(["StressArray", "ComponentOrder"]))
class StressReader(WithOptions):
    """`listing` is what the converter says of the file: its steps, its checks, and what the copy `lacks`."""

    is_fepost_reader = True

    def __init__(self) -> None:
        super().__init__(inputs=0)
        self.path = ""
        self.listing: dict[str, Any] = {}
        self.error = ""
        self._folder: Any = None
        self._converted: Any = None

    @smproperty.stringvector(name="FileName", panel_visibility="never")
    @smdomain.filelist()
    @smhint.filechooser(extensions=SUFFIXES, file_description=_DESCRIPTION)
    def SetFileName(self, name: str | None) -> None:
        self.path = str(Path(name).absolute()) if name and name != "None" else ""
        self.Modified()

    @smproperty.doublevector(name="TimestepValues", information_only="1", si_class="vtkSITimeStepsProperty")
    def GetTimestepValues(self) -> list[float]:
        self._convert()
        return [step["time"] for step in self.listing.get("steps", [])]

    def _convert(self) -> None:
        path = Path(self.path)
        arguments = [self.path, self.options.get("StressArray", ""), self.options.get("ComponentOrder", "")]
        wanted = (arguments, path.stat().st_mtime_ns if path.is_file() else None)
        if not self.path or wanted == self._converted:
            return
        if self._folder is not None:
            self._folder.cleanup()
        self._converted, self.listing, self.error = wanted, {}, ""
        try:
            self._folder = tempfile.TemporaryDirectory(prefix="fepost-")
            self.listing = run_fepost("fepost.paraview.convert", [self._folder.name, *arguments])
        except (FepostError, OSError) as error:
            self.error = with_property_names(str(error))
        show_checks(self.listing.get("checks", []))

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        information = outputs.GetInformationObject(0)
        information.Remove(Pipeline.TIME_STEPS())
        information.Remove(Pipeline.TIME_RANGE())
        if times := self.GetTimestepValues():
            information.Set(Pipeline.TIME_STEPS(), times, len(times))
            information.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        information, output = outputs.GetInformationObject(0), self.GetOutputData(outputs, 0)
        if not self.listing:
            fail(output, self.error or "No file is given. Set FileName.")
            return 1
        steps = self.listing["steps"]
        time = information.Get(Pipeline.UPDATE_TIME_STEP()) if information.Has(Pipeline.UPDATE_TIME_STEP()) else 0
        step = min(steps, key=lambda each: abs(each["time"] - time))
        try:
            output.ShallowCopy(read_vtu(Path(self._folder.name) / step["file"]))
            output.GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), step["time"])
        except FepostError as error:
            fail(output, str(error))
        return 1
