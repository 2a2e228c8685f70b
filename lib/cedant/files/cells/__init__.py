"""What a cell says: a number, a date, a period, a name or an id. Nothing here opens a file.

Read `text` first, then `numbers`, `dates`, `periods` and `names` in any order. `columns` and `ids`
work on millions of cells at a time.
"""
