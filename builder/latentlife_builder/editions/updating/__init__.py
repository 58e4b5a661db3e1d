"""`latentlife update`: a three-way merge of what was handed out, the user's folder and the new course.

folder    decides what becomes of each file, keeps a copy, and writes
lineage   traces each cell of a notebook back to the one that was handed out
twins     pairs the user's cells with the new ones
merging   decides what becomes of each cell
frames    puts the user's code and the new together, so that the merged notebook runs
"""
