"""From past claims to a severity and a frequency."""
