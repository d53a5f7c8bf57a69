"""Structures, values and ties, instances, and what a policy and a claim are."""
