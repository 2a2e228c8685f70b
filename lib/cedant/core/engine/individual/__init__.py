"""The individual risk model: lives that each claim at most once."""
