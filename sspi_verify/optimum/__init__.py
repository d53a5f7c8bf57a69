"""The prophet's optimum and the adversary's worst case: exactly, and by linear programs."""
