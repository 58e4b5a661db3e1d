"""Execute notebooks, and record what they made.

runner           runs the notebooks that are out of date; each is a `job`
runs             the record of a finished one
parameters       values from the command line
kernels          papermill, and stopping it
in_process       the same without a kernel, for the report
refreshing       stores fresh outputs in a pair's .ipynb
stored_outputs   compares those with a fresh run, by nbval
"""
