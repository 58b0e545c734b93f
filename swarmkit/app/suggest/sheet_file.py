"""The file trials.csv, which other programs may have open, and which may be the only record of costly work."""

import contextlib
import os
import re
import stat
from pathlib import Path

from swarmkit.core.errors import InputError
from swarmkit.core.files import read_bytes, replacing
from swarmkit.core.limits import MAX_CSV_BYTES

NAME = "trials.csv"
_WORKBOOK = re.compile(r"trials(\.csv)?\.(xls[xmb]?|ods|numbers)", re.IGNORECASE)
_MISNAMED = re.compile(r"trials(\.csv)?\.(csv|tsv|txt)", re.IGNORECASE)
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class SheetFile:
    def __init__(self, folder: Path) -> None:
        self.path = folder / NAME
        if self.path.is_symlink() and not self.path.exists():
            raise InputError(f"{self.path} is a link to {os.readlink(self.path)}, which does not exist.")
        self._target = self.path.resolve()
        self.data = self._read()
        """None if there is no file yet."""
        if (self.data or b"").startswith(_WORKBOOK_STARTS):
            raise InputError(f"{self.path} is a workbook, to which no rows can be added. Save it as CSV.")
        for other in sorted(folder.iterdir()):
            if self._supersedes(other):
                raise InputError(
                    f"{other} may hold results that {NAME} lacks. Save it as {NAME}, or move it out of the folder."
                )

    def _read(self) -> bytes | None:
        return read_bytes(self.path, MAX_CSV_BYTES) if os.path.lexists(self.path) else None

    def _supersedes(self, other: Path) -> bool:
        if self.data is None:
            return bool(_WORKBOOK.fullmatch(other.name) or _MISNAMED.fullmatch(other.name))
        is_workbook = bool(_WORKBOOK.fullmatch(other.name)) and other.exists()
        return is_workbook and other.stat().st_mtime > self.path.stat().st_mtime

    def check_writable(self) -> None:
        """A spreadsheet that has the file open would overwrite the new rows when it saves."""
        for file in (self.path, self._target):
            for lock in (file.with_name(f".~lock.{file.name}#"), file.with_name(f"~${file.name}")):
                if lock.exists():
                    raise InputError(
                        f"{self.path} is open in a spreadsheet. Save and close it. If it is not open, delete {lock}."
                    )
        # Replacing a file needs no permission on the file itself.
        if self.data is not None and not (os.access(self.path, os.W_OK) and self.path.stat().st_mode & 0o222):
            raise InputError(f"{self.path} is read-only.")

    def replace(self, data: bytes) -> None:
        """Atomically, and only if the file is still as it was read. Links to it and its permissions stay."""
        try:
            with replacing(self._target) as draft:
                if self.data is not None:
                    _copy_permissions(self._target, draft.name)
                draft.write(data)
                draft.flush()
                os.fsync(draft.fileno())
                self.check_writable()
                if self._read() != self.data:
                    raise InputError(f"{self.path} has changed meanwhile, so nothing was added. Repeat the command.")
        except OSError as error:
            hint = " If it is open in a spreadsheet, close it." * isinstance(error, PermissionError)
            raise InputError(f"Cannot write {self.path}: {error.strerror}. It is as it was.{hint}") from None


def _copy_permissions(source: Path, target: str) -> None:
    facts = source.stat()
    # Only root may give a file away, but its group is what lets colleagues go on writing it.
    for owner in (-1, facts.st_uid) if hasattr(os, "chown") else ():
        with contextlib.suppress(OSError):
            os.chown(target, owner, facts.st_gid)
    # Some shared drives have no permissions to set.
    with contextlib.suppress(OSError):
        os.chmod(target, stat.S_IMODE(facts.st_mode))
