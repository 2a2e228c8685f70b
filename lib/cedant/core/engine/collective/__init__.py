"""The collective risk model: a random number of claims of random size."""
