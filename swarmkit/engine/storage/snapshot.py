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
from swarmkit.engine.storage.memory import Memory
from swarmkit.kernels import Array

FORMAT = 2
_KIND = "swarmkit checkpoint"
_SMALL_BYTES = 2**18
"""Larger arrays are written as they are, since packing them would hold up the run."""


def write(path: Path, header: dict[str, Any], memory: Memory) -> None:
    tables = {key: value for key, value in memory.arrays.items() if isinstance(value, Table)}
    arrays, twins = _distinct({key: value for key, value in memory.arrays.items() if key not in tables})
    own = {"kind": _KIND, "format": FORMAT, "swarmkit": __version__, "memory": memory.values}
    text = json.dumps(own | {"tables": list(tables), "twins": twins} | header)
    with replacing(path, durable=True) as file, zipfile.ZipFile(file, "w", compresslevel=4) as archive:
        for key, value in ({"header": np.frombuffer(text.encode(), np.uint8)} | arrays | tables).items():
            small = not isinstance(value, Table) and value.nbytes <= _SMALL_BYTES
            archive.compression = zipfile.ZIP_DEFLATED if small else zipfile.ZIP_STORED
            with archive.open(f"{key}.npy", "w", force_zip64=not small) as member:
                if isinstance(value, Table):
                    _write_table(member, value)
                else:
                    npy.write_array(member, value, allow_pickle=False)


def _distinct(arrays: dict[str, Array]) -> tuple[dict[str, Any], dict[str, str]]:
    """The arrays to write, and for each of the others the key of an equal one. A swarm often is its archive."""
    firsts: dict[Any, str] = {}
    twins: dict[str, str] = {}
    for key, array in arrays.items():
        if array.nbytes <= _SMALL_BYTES and array.flags.c_contiguous:
            first = firsts.setdefault((array.dtype, array.shape, array.tobytes()), key)
            twins |= {key: first} if first != key else {}
    return {key: array for key, array in arrays.items() if key not in twins}, twins


def read(path: Path) -> tuple[dict[str, Any], Memory]:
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
                arrays |= {key: arrays[first].copy() for key, first in header.get("twins", {}).items()}
                return header, Memory(header.pop("memory"), arrays | tables)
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
