"""What each command does, for the command line and the app alike.

Read them in the order in which they are used: `new`, `check`, `run`, then `sweep`, whose cases are
made and run by `_cases`. `choices` finds the place in a scenario for the answer to a question,
and `scenario_text` writes a scenario with its comments.
"""
