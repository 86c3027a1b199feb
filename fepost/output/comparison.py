"""The output folder of a batch: a folder for each variant, and what tells that one is finished."""

import contextlib
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fepost._core.errors import InputError
from fepost.analyses.batch.inputs import digest
from fepost.analyses.outcome import Outcome
from fepost.output.assessment import writers_for
from fepost.output.folder import (
    RECORD,
    SUMMARY,
    check_folder,
    drafting,
    drafts_in,
    own_files,
    read_summary,
    remove_quietly,
    write_folder,
)
from fepost.output.report.skins import SKIN, save_skin

_BATCH_FILES = (SUMMARY, "variants.csv", "report.html")


@dataclass(frozen=True)
class BatchFolder:
    """The `Store` of a batch. Each `name` is that of a variant's folder."""

    folder: Path

    def prepare(self, names: Sequence[str], inputs: Sequence[Path], with_report: bool) -> None:
        """Clear the drafts of a killed batch, and the last comparison, which must not pass for this one."""
        check_folder(self.folder, _BATCH_FILES if with_report else _BATCH_FILES[:-1], inputs)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            for folder in filter(Path.is_dir, (self.folder, *(self.folder / name for name in names))):
                remove_quietly(folder, drafts_in(folder), inputs)
        except OSError as error:
            raise InputError(
                f"The output folder {self.folder} cannot be used: {error.strerror}. Choose another with -o."
            ) from None
        if (read_summary(self.folder) or {}).get("command") == "batch":
            # The summary goes last, since it shows whose the others are.
            remove_quietly(self.folder, [*own_files(self.folder) - {SUMMARY}, SUMMARY], inputs)

    def finished(self, name: str, stamp: str) -> dict[str, Any] | None:
        """The variant's summary, if it was saved with this stamp and every output is as it was written."""
        folder = self.folder / name
        try:
            record = json.loads((folder / RECORD).read_bytes())
            outputs = dict(record["outputs"]) if record["stamp"] == stamp else {}
        except (OSError, ValueError, KeyError, TypeError):
            return None
        is_whole = SUMMARY in outputs and all(digest(folder / file) == sha256 for file, sha256 in outputs.items())
        return read_summary(folder) if is_whole else None

    def save(self, name: str, stamp: str, outcome: Outcome) -> None:
        folder = self.folder / name

        # Before the summary takes its name, so that no kill can part a whole folder from its record.
        def record(drafts: Mapping[str, Path]) -> None:
            has_skin = outcome.mesh is not None and "report.html" in drafts
            with contextlib.ExitStack() as renaming:
                outputs, listing = dict(drafts), renaming.enter_context(drafting(folder / RECORD))
                if has_skin:
                    outputs[SKIN] = renaming.enter_context(drafting(folder / SKIN))
                    save_skin(outputs[SKIN], outcome)
                digests = {file: digest(path) for file, path in outputs.items()}
                listing.write_text(json.dumps({"stamp": stamp, "outputs": digests}), encoding="ascii")
            if not has_skin:
                (folder / SKIN).unlink(missing_ok=True)

        write_folder(folder, outcome.summary, writers_for(outcome), before_renaming=record)

    def has_summary(self, name: str) -> bool:
        # Listing the folders makes a network disk look again, where asking for the file might get a cached "no".
        try:
            os.scandir(self.folder).close()
            return any(path.name == SUMMARY for path in (self.folder / name).iterdir())
        except OSError:
            return False
