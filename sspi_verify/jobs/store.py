"""The store: an SQLite cache of finished work, so that a long run can resume.

It maps the key of a *unit* of work, which is one claim on one structure or on a part of it, to the
unit's *finding*, which is an engine's answer there.

The store only saves time. Whatever goes wrong with it costs a warning and some recomputation.
"""

from __future__ import annotations

import hashlib
import inspect
import json
import logging
import math
import os
import sqlite3
import time
from contextlib import suppress
from dataclasses import asdict
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

from sspi_verify.model.guards.users_code import PACKAGE_FOLDER
from sspi_verify.model.statements.claims import Claim
from sspi_verify.model.statements.findings import Finding
from sspi_verify.model.values.amounts import int_if_whole

_FILE = "units-1.sqlite"  # the number is the version of the table's format
_DAMAGED = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")
_log = logging.getLogger("sspi_verify")


@cache
def source_digest() -> str:
    """A hash of the package's source, without `cli` and `report`, which only display results."""
    digest = hashlib.sha256()
    for path in sorted(PACKAGE_FOLDER.rglob("*.py"), key=Path.as_posix):
        name = path.relative_to(PACKAGE_FOLDER)
        if name.parts[0] in ("cli", "report"):
            continue
        code = path.read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name.as_posix()} {len(code)}\n".encode() + code)
    return digest.hexdigest()


def key_of_papers_claim(claim: Claim, unit: object) -> str:
    """The store's key for a unit of work on one of the paper's claims.

    Such a claim is fully determined by its id, its adversary and this package's source code.
    """
    return _hashed(source_digest(), claim.id, repr(claim.adversary), repr(unit))


def key_of_users_claim(claim: Claim, unit: object) -> str:
    """The store's key for a unit of work on a user's claim.

    The key does not change when the user edits the claim's code. So of the finding stored under it,
    only `Finding.answers` may be used: each of those has a fingerprint of what it rests on.
    """
    code = getattr(inspect.unwrap(claim.policy.prepare), "__code__", None)
    return _hashed(
        key_of_papers_claim(claim, unit), claim.policy.name, getattr(code, "co_filename", "")
    )


def _finding_from(fields: dict[str, Any]) -> Finding:
    """Rebuild a `Finding` from the JSON form in which it is stored."""
    fields |= {name: tuple(fields[name]) for name in ("declined", "order", "masses", "means")}
    for name in ("limit", "interior", "counterexample"):
        fields[name] = tuple(int_if_whole(Fraction(value)) for value in fields[name])
    if isinstance(ratio := fields["ratio"], str | float):
        fields["ratio"] = Fraction(ratio) if isinstance(ratio, str) else math.inf
    answers = tuple((mark, _finding_from(answer)) for mark, answer in fields["answers"])
    fields |= {"queries": (), "answers": answers}
    return Finding(**fields)


def _hashed(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()


def cache_folder() -> Path:
    """The folder for all that is kept between runs: `$SSPI_VERIFY_CACHE`, or the user's cache."""
    return Path(os.environ.get("SSPI_VERIFY_CACHE") or platformdirs.user_cache_dir("sspi-verify"))


class Store:
    """The on-disk cache of finished work."""

    def __init__(self) -> None:
        self._path = cache_folder() / _FILE
        self._writable = True
        self._renewed = False
        self._database: sqlite3.Connection | None = None
        self._open()

    def _open(self) -> None:
        for retries_left in reversed(range(20)):
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._database = sqlite3.connect(self._path, timeout=10, isolation_level=None)
                self._database.executescript(
                    "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                    "CREATE TABLE IF NOT EXISTS units (key TEXT PRIMARY KEY, finding, checksum)"
                )
            except (OSError, sqlite3.Error) as error:
                self.close()
                # SQLite does not wait when two runs create the store at the same moment.
                if retries_left and getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
                    time.sleep(0.05)
                    continue
                self._failed(error)
            return

    def _failed(self, error: Exception) -> None:
        """Recover from an error: replace a damaged store once, and otherwise go on read-only."""
        self.close()
        if getattr(error, "sqlite_errorname", "") in _DAMAGED and not self._renewed:
            self._renewed = True
            _log.warning("the store %s is damaged (%s); starting a new one", self._path, error)
            with suppress(OSError):
                self._path.replace(self._path.with_suffix(".damaged"))
                for journal in ("-wal", "-shm"):
                    Path(f"{self._path}{journal}").unlink(missing_ok=True)
            self._open()
        elif self._writable:
            self._writable = False
            _log.warning("cannot write the store %s (%s); nothing is saved", self._path, error)
            with suppress(sqlite3.Error):
                address = self._path.absolute().as_uri() + "?immutable=1"
                self._database = sqlite3.connect(address, uri=True)

    def _execute(self, statement: str, *values: str) -> list[tuple[object, ...]]:
        try:
            return self._database.execute(statement, values).fetchall() if self._database else []
        except sqlite3.Error as error:
            self._failed(error)
            return []

    def get(self, key: str) -> Finding | None:
        """The finding stored under `key`, or None if it is missing or damaged."""
        for text, checksum in self._execute("SELECT finding, checksum FROM units WHERE key=?", key):
            if isinstance(text, str) and checksum == _hashed(key, text):
                return _finding_from(json.loads(text))
        return None

    def put(self, key: str, finding: Finding) -> None:
        """Save a finding under `key`, unless it is undecided or the store is read-only."""
        if self._writable and not finding.undecided:
            text = json.dumps(asdict(finding), default=str)
            self._execute("REPLACE INTO units VALUES (?, ?, ?)", key, text, _hashed(key, text))

    def close(self) -> None:
        """Close the connection to the store's database, if it is open."""
        if self._database is not None:
            with suppress(sqlite3.Error):
                self._database.close()
            self._database = None
