"""The checkpoint's file: a NumPy .npz archive of plain arrays and one JSON header, never a pickle."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from swarmkit.core.errors import InputError
from swarmkit.core.files import replacing
from swarmkit.core.table import Table
from swarmkit.core.version import __version__
from swarmkit.engine.checkpoint.encoding import Encoded, StateDict

FORMAT = 3
_KIND = "swarmkit checkpoint"
_SMALL_BYTES = 2**18
"""Larger arrays are written as they are, since packing them would hold up the run."""


def write(path: Path, header: dict[str, Any], state: Encoded) -> None:
    """Replace the file atomically."""
    tables = [key for key, value in state.arrays.items() if isinstance(value, Table)]
    about = {"kind": _KIND, "format": FORMAT, "swarmkit": __version__, "state": state.values, "tables": tables}
    text = json.dumps(about | header)
    with replacing(path, durable=True) as file, zipfile.ZipFile(file, "w", compresslevel=4) as archive:
        for key, value in ({"header": np.frombuffer(text.encode(), np.uint8)} | state.arrays).items():
            small = not isinstance(value, Table) and value.nbytes <= _SMALL_BYTES
            archive.compression = zipfile.ZIP_DEFLATED if small else zipfile.ZIP_STORED
            with archive.open(f"{key}.npy", "w", force_zip64=not small) as member:
                if isinstance(value, Table):
                    _write_table(member, value)
                else:
                    npy.write_array(member, value, allow_pickle=False)


def read(path: Path) -> tuple[dict[str, Any], StateDict]:
    """The header and the state, as whichever format stored them."""
    if not path.is_file():
        raise InputError(f"The checkpoint {path} does not exist.")
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            header = json.loads(archive["header"].tobytes())
            if header["kind"] != _KIND:
                raise ValueError(header["kind"])
            if header["format"] <= FORMAT:
                tables = {key: _read_table(archive.zip.open(f"{key}.npy")) for key in header.get("tables", ())}  # type: ignore[union-attr]
                arrays = {key: archive[key] for key in archive if key not in tables}
                # Format 2 stored equal arrays once.
                arrays |= {key: arrays[first].copy() for key, first in header.get("twins", {}).items()}
                values = header.pop("state" if header["format"] > 2 else "memory")
                return header, Encoded(values, arrays | tables, []).decoded()
    except (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise damaged(path) from None
    raise InputError(
        f"The checkpoint {path} has format {header['format']}, newer than the {FORMAT} that swarmkit "
        f"{__version__} reads. Upgrade swarmkit."
    )


def damaged(path: Path) -> InputError:
    return InputError(f"The checkpoint {path} is damaged, or is not a swarmkit checkpoint.")


def _write_table(member: IO[bytes], table: Table) -> None:
    """As an ordinary array, but piece by piece, since it may not fit into memory."""
    layout = {"descr": npy.dtype_to_descr(table.dtype), "fortran_order": False, "shape": (table.size, table.width)}
    npy.write_array_header_1_0(member, layout)
    for piece in table.pieces():
        member.write(piece.tobytes())


def _read_table(member: IO[bytes]) -> Table:
    with member:
        npy.read_magic(member)
        (size, width), _, dtype = npy.read_array_header_1_0(member)
        table = Table(width, dtype)
        while piece := member.read(table.rows_per_piece * width * dtype.itemsize):
            table.append(np.frombuffer(piece, dtype).reshape(-1, width))
    if table.size != size:
        raise ValueError("the table is cut short")
    return table
