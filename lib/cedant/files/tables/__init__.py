"""From bytes to a table with a header."""
