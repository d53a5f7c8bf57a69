"""Having Coq check a proof: the library in `sspi_verify/coq/`, and certificates translated for it.

Read the modules beside `docs/coq.md`. Coq itself is optional, and only `compiler` runs it.
"""
