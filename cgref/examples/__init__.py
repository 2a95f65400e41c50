"""The papers' worked examples, a module each. `cgref examples` lists and runs them.

A module defines `EXAMPLE`, whose walk yields the blocks of `cgref.views.document` and the three of
`example.py`. The catalogue finds it by that name, and `book.py` turns it into a page of paper_examples/.
"""
