"""The sources of the Coq library, which ship in the package's folder `coq/`."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Mapping
from functools import cache

from sspi_verify.model.guards.users_code import PACKAGE_FOLDER

LIBRARY_FOLDER = PACKAGE_FOLDER / "coq"
LOGICAL_NAME = "SSPI"
"""The name under which Coq knows the library, as in `From SSPI Require Import Theorems`."""
PROJECT_FILE = "_CoqProject"
_REQUIRE = re.compile(rf"From {LOGICAL_NAME} Require(?: Export| Import)?\s+(.*?)\.\s", re.DOTALL)


@cache
def library_sources() -> Mapping[str, str]:
    """The text of each file of the library, by its path, in an order in which they compile."""
    listed = (LIBRARY_FOLDER / PROJECT_FILE).read_text(encoding="utf-8").split()
    paths = (word for word in listed if word.endswith(".v"))
    return {path: (LIBRARY_FOLDER / path).read_text(encoding="utf-8") for path in paths}


def digest_of(texts: Iterable[str]) -> str:
    """A SHA-256 hash of some texts."""
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()


def library_digest() -> str:
    """A hash of the library's sources. It does not depend on how their lines end."""
    return digest_of(text for file in library_sources().items() for text in file)


def required_by(source: str) -> list[str]:
    """The paths of the library's files that a Coq source loads."""
    modules = (module for names in _REQUIRE.findall(source) for module in names.split())
    return [f"{module.replace('.', '/')}.v" for module in modules]


def project_with(sources: Mapping[str, str]) -> dict[str, str]:
    """The files of a Coq project that has the whole library, and then `sources`."""
    files = {**library_sources(), **sources}
    return {PROJECT_FILE: "\n".join([f"-Q . {LOGICAL_NAME}", *files, ""]), **files}
