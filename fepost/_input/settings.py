"""Reads TOML files into checked settings, with errors that name the key."""

import math
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from fepost._core.errors import InputError, suggest
from fepost._input.text import read_text

_MOST_BYTES = 10**7
_DEEPEST = 32
_DEEP_KEY = re.compile(rf"""[\s\[]*(?:(?:[\w-]+|"[^"]*"|'[^']*')\s*\.\s*){{{_DEEPEST}}}""")
# No quantity of a job comes near this or its inverse, and their products would overflow.
_LARGEST = 1e100


def _a_real_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number. Give a number.")
    is_finite = isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    if is_finite and value and not 1 / _LARGEST <= abs(value) <= _LARGEST:
        raise ValueError(f"the number is of no real size. Give one between {1 / _LARGEST:g} and {_LARGEST:g}.")
    return value


def as_word(value: Any) -> Any:
    """A key or a choice in its one proper spelling."""
    return value.strip().lower().replace("-", "_").replace(" ", "_") if isinstance(value, str) else value


def one_or_more(value: Any) -> Any:
    """Lets one value stand for a list of them."""
    return [value] if isinstance(value, str | int | float | os.PathLike | Mapping) else value


def comma_list(value: Any) -> Any:
    """Lets "a, b" stand for a list."""
    return [word.strip() for word in value.split(",") if word.strip()] if isinstance(value, str) else value


def from_folder(path: Path, info: ValidationInfo) -> Path:
    """A path as seen from the folder of the file that names it."""
    return path if info.context is None else typed_path(path, info.context)


InputPath = Annotated[Path, AfterValidator(from_folder)]
Number = Annotated[float, BeforeValidator(_a_real_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_a_real_number)]
Probability = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_a_real_number)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_a_real_number)]
_T = TypeVar("_T")
# A key that takes one value or table, or a list of them.
Many = Annotated[tuple[_T, ...], BeforeValidator(one_or_more)]
# Put after a Literal, so that "Dang Van" and "dang-van" mean dang_van.
ANY_CASE = BeforeValidator(as_word)


class Settings(BaseModel):
    """A table of a job or material file. Keys may be in any letter case; unknown ones are refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    _file: Path | None = PrivateAttr(default=None)  # where a table that has a file of its own came from

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        known = {as_word(key): key for key in cls.model_fields}
        matched = {}
        for typed, value in given.items():
            key = known.get(as_word(typed))
            if key is None:
                raise ValueError(f"unknown key '{typed}'. {suggest(str(typed), cls.model_fields)}")
            if key in matched:
                raise ValueError(f"the key '{key}' is given twice. Keep one.")
            matched[key] = value
        return matched


S = TypeVar("S", bound=Settings)


def validate(model: type[S], values: Mapping[str, Any], where: str, folder: Path | None = None) -> S:
    """Check `values` against `model`. `where` starts the message, and each `InputPath` starts at `folder`."""
    try:
        return model.model_validate(values, context=folder)
    except ValidationError as error:
        problems = dict.fromkeys(_explain(problem) for problem in error.errors())
        raise InputError("\n".join(f"{where}: {problem}" if where else problem for problem in problems)) from None


def read_settings(model: type[S], path: Path, what: str) -> S:
    """The checked contents of a TOML file."""
    return validate(model, read_toml(path, what), str(path), path.parent)


def paths_in(settings: Any) -> Iterator[Path]:
    """Every file that some settings name, at any depth."""
    if isinstance(settings, Path):
        yield settings
    elif isinstance(settings, Settings) and settings._file is not None:
        yield settings._file
    if isinstance(settings, Settings | Mapping):
        settings = list(dict(settings).values())
    if isinstance(settings, list | tuple):
        for each in settings:
            yield from paths_in(each)


def _explain(problem: Mapping[str, Any]) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"]).lstrip(".")
    if problem["type"] == "missing":
        return f"the key '{key}' is missing. Add it."
    if problem["type"] == "value_error" and isinstance(problem["ctx"]["error"], InputError):
        return str(problem["ctx"]["error"])  # it already says where
    if problem["type"] == "value_error":
        return f"in '{key}', {problem['ctx']['error']}" if key else str(problem["ctx"]["error"])
    if problem["type"] in ("model_type", "dict_type"):
        return f"'{key}' is {problem['input']!r:.60}, but should be a table of keys and values."
    wanted = problem["msg"].removeprefix("Input ").split(", unable")[0]
    return f"'{key}' is {problem['input']!r:.60}, but {wanted[0].lower()}{wanted[1:]}."


def read_toml(path: Path, what: str) -> dict[str, Any]:
    """The contents of a TOML file. `what` names its role in messages."""
    text = read_text(path, what, _MOST_BYTES)
    lines = text.split("\n")
    too_deep = InputError(
        f"The {what} {path} nests tables or lists more than {_DEEPEST} deep. Check that it is the right file."
    )
    for line in lines:
        if _DEEP_KEY.match(line):
            raise too_deep
        # TOML reads "C:\temp\new.frd" without complaint, as a tab and a line break.
        if re.match(r'[^#\']*"[^"\\]*\\[tnrbf][^"]*\.\w+"', line):
            raise InputError(f"The {what} {path} has a backslash in: {line.strip()}\n{_BACKSLASH}")
    try:
        keys = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"line (\d+)", str(error))
        line = lines[int(found[1]) - 1] if found else lines[-1]
        raise InputError(f"The {what} {path} is not valid TOML: {error}.\n  {line[:120]}\n{_remedy(line)}") from None
    except ValueError:  # Python's limit on the digits of an integer
        raise InputError(f"The {what} {path} holds a number with thousands of digits. Correct it.") from None
    if _is_deeper(keys, _DEEPEST):
        raise too_deep
    return keys


def _is_deeper(value: Any, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_is_deeper(each, levels - 1) for each in inner)


_BACKSLASH = "Write paths with / or in single quotes: in double quotes a backslash starts an escape."


def _remedy(line: str) -> str:
    if re.search(r"=\s*[-+]?\d+,\d", line):
        return "Write numbers with a decimal point, not a comma, and with no thousands separator."
    if re.search("[“”„‘’]", line):
        return "Use straight quotes (\"), not a word processor's curly ones."
    if "\\" in line:
        return _BACKSLASH
    return 'Write each line as key = 1.5 or key = "text", with no unit after a number, and each key once.'


def typed_path(path: str | os.PathLike[str], folder: Path) -> Path:
    """A path typed in a file that lies in `folder`. Windows' backslashes work everywhere."""
    as_typed = folder / Path(path).expanduser()
    return as_typed if as_typed.exists() else folder / Path(str(path).replace("\\", "/")).expanduser()
