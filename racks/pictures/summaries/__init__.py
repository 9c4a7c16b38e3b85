"""Each result of a rack or pallet as paragraphs and tables, with the answer first.

A `brief` summary holds only the few figures that matter. A table of more than `most` rows is cut.
"""
