"""From the bytes of a file to a table with a header. Nothing here knows what a policy is.

A reader in `records` lists the `fields` that it wants and gets a `table`, whose columns it asks
for one by one. `options` has the scenario's keys, and `source` the record of what was read.

To follow a file through, read:

1. `open`, which sees it as a `grid`: by way of `encoding` and `_delimited` for text, or of
   `_sheets` and `_workbook_details` for a workbook. `_limits` says how large it may be.
2. `_header`, which finds the header row and each field's column.
3. `_body`, which gathers the rows beneath, and `_not_data`, which drops totals, remarks and units.
4. `_rows`, whose constructor takes step 3. It keeps account of the rows that `_selection` or the
   reader leaves out, and words each refusal.
5. `table`, which checks each column, and `_warnings`, for what looks amiss in one.
"""
