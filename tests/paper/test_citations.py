"""Each claim says where it stands in the paper, and whose statement it is."""

import re
from dataclasses import replace

from helpers import cli, cli_json

from sspi_verify import catalogue, check
from sspi_verify.paper.catalogue import CATALOGUE

NUMBERED = r"(Claim|Lemma|Theorem|Observation|Definition) \d\.\d"


def test_every_claim_has_a_place():
    for claim in catalogue():
        place = rf"{NUMBERED}$|Section \d|Table 1$" if claim.id in CATALOGUE else r".*arXiv:2104"
        assert re.match(place, claim.cites.place), claim.id


def test_the_numbered_results_are_the_papers_own():
    numbered = [
        c for c in catalogue() if re.fullmatch(r"(claim|lemma|theorem|observation)-[\d.]+", c.id)
    ]
    assert len(numbered) == 23
    for claim in numbered:
        assert claim.cites == (claim.id.replace("-", " ").capitalize(), "stated")


def test_a_step_belongs_to_the_result_in_its_id():
    for claim in (claim for claim in catalogue() if claim.cites.origin == "step"):
        assert claim.id.startswith(claim.cites.place.lower().replace(" ", "-") + "/"), claim.id


def test_nothing_that_was_added_here_counts_as_an_erratum():
    errata = [claim for claim in catalogue() if getattr(claim, "erratum", None)]
    assert {claim.cites.origin for claim in errata} == {"stated", "step"}


def test_the_list_of_claims_shows_them():
    listed = {claim["id"]: claim for claim in cli_json("claims", "--section", 4)["claims"]}
    repair = listed["lemma-4.2/repair-covers"]
    assert (repair["place"], repair["origin"]) == ("Lemma 4.2", "added")
    assert "Lemma 4.1, a step of its proof" in cli("claims", "--section", 4).stdout


def test_a_probability_is_written_as_one_under_any_factor():
    lemma = CATALOGUE["lemma-2.1"]
    assert lemma.statement.endswith(": P[e is safe for v | e_v = e] >= 1/4")
    result = check(lemma, factor=3, max_size=3)
    assert (result.verdict, result.worst, result.statement[-6:]) == ("refuted", 4, ">= 1/3")
    assert replace(lemma, factor=0).statement.endswith("<= 0 P[e_v = e and e is safe for v]")


def test_a_better_factor_found_here_does_not_replace_the_papers():
    assert CATALOGUE["theorem-4.1/fifteen"].claimed == "15"
    assert CATALOGUE["theorem-6.2/budget-additive"].claimed == "48"
    parts = [part.id for part in CATALOGUE["observation-6.1"].parts]
    assert "theorem-4.1" in parts and "theorem-4.1/fifteen" not in parts
