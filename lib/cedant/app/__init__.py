"""``cedant app``: a page on the user's own machine, from their spreadsheets to a report.

The page holds no rule of its own. Its forms come from the scenario models, and it reads and runs
through `cedant.studies.commands`, as the command line does.

Read `server` for how the page is served and who may see it, then `page` for its three steps.
`_form` builds the fields, and `_typed` turns their text into values. `_reading` shows what was
found in the files. `_running` starts and stops `_worker`, the process that computes. `_workspace`
holds the files meanwhile, and `_widgets` has the small parts that the others share. The notebook,
template, styles and script are in ``assets``.
"""
