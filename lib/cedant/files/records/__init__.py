"""What a row means: a policy, a claim or a mortality rate."""
