"""Deciding and measuring claims. The engines know no particular policy or claim."""
