"""`latentlife update`: a three-way merge of what was handed out, the user's folder and the new course.

folder    decides what becomes of each file, keeps a copy, and writes
merging   merges one notebook, cell by cell
lineage   says which cell is a version of which
code      takes code cells apart, so that the merged notebook runs
"""
