"""Writing results.

Read `results` for what a study leaves and its stored form, and `layout` for the headings of its
tables. `workbook` and `notebooks` write the spreadsheet and the report. `folder` makes them appear
together, by way of a working folder from `scratch`.
"""
