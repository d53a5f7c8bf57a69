"""Generators of structures: all small ones up to isomorphism, and random ones for local search.

Large instances come from `patterns`, some of which `shapes` names, by way of `blueprints` and a
setting's embedding. Each setting in `sspi_verify.settings` names the generators that it uses.
"""
