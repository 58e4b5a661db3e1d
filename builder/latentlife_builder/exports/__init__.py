"""What an author takes from a run into a report.

gathering   writes the indexes, the ledger and the floats beside the figures and tables
ledger      every published number beside ours
floats      LaTeX floats, and tables for Word
figures     saves figures at another width or in another format; `narrow` lays them out afresh
"""
