"""The tightness report, and drawings of instances."""
