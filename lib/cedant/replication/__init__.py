"""What only reproduces a paper. Nothing that a study or a method calls imports it.

Read ``verdicts`` first: it compares our figures with the printed ones. ``life``, ``casualty``,
``pool`` and ``treaties`` then hold each paper's own simulation or synthetic data, in any order.
Their names are released from the packages of the same name, and are imported from there.
"""
