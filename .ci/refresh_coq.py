"""Remake what is generated in `sspi_verify/coq/`: two translated certificates, and the record.

Run this after any change to the Coq library, to the translation, or to a rule of the catalogue.
"""

import json
from pathlib import Path

from sspi_verify.api.coq_proofs import coq_task_of
from sspi_verify.api.lookup import catalogue
from sspi_verify.api.proving import provable_among, prove_all
from sspi_verify.engines.coq.compiler import coq_version
from sspi_verify.engines.coq.library import LIBRARY_FOLDER
from sspi_verify.engines.coq.record import RECORD_FILE, record_of
from sspi_verify.engines.coq.theorems import verdicts_of_coq
from sspi_verify.engines.coq.translation import certificate_source
from sspi_verify.formats.documents.certificates import certificate_of

KEPT = Path(__file__).parent.parent / "reports" / "certificates"

for module, claim in (("GreedyOnGraphs", "theorem-2.1"), ("GreedyOnMarkets", "theorem-3.1")):
    certificate = certificate_of(json.loads((KEPT / f"{claim}.json").read_text(encoding="utf-8")))
    (LIBRARY_FOLDER / "Certificates" / f"{module}.v").write_text(certificate_source(certificate))

claims, _ = provable_among(catalogue(), coq=True)
proofs = prove_all(claims, None, None, None, None, coq=False)
theorems = [task.theorem for task in map(coq_task_of, claims, proofs) if task]
if failures := set(filter(None, verdicts_of_coq(theorems, None).values())):
    raise SystemExit("\n".join(failures))
RECORD_FILE.write_text(json.dumps(record_of(theorems, coq_version().split()[0]), indent=1) + "\n")
