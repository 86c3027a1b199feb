"""Prints the names of an Exodus file's nodal and element variables, which ParaView's readers lose, as JSON."""

import json
import sys
from pathlib import Path

from fepost._core.errors import InputError
from fepost.readers.exodus.netcdf import opened_netcdf

if __name__ == "__main__":
    try:
        with opened_netcdf(Path(sys.argv[1])) as file:
            print(json.dumps([file.texts("name_nod_var"), file.texts("name_elem_var")]))
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
