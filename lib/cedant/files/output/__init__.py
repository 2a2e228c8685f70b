"""Writing results.

Read `results` for what a study leaves and its stored form, and `layout` for the headings of its
tables. `workbook` writes the spreadsheet, and `notebooks` the report, as a `page`. `folder` makes
them appear together, by way of a working folder from `scratch`.
"""
