"""The catalogue: the statements of Caramanis et al. (SODA 2022), a module for each section."""

from __future__ import annotations

from ..model.claim import Statement
from . import section2, section3, section4, section5, section6

SECTIONS: dict[int, tuple[Statement, ...]] = {
    2: section2.CLAIMS,
    3: section3.CLAIMS,
    4: section4.CLAIMS,
    5: section5.CLAIMS,
    6: section6.CLAIMS,
}
CATALOGUE = {claim.id: claim for claims in SECTIONS.values() for claim in claims}
