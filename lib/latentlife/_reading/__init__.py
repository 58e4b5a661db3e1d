"""Data as people keep them, made into named columns. Nothing here knows a model.

`text`, `workbook` and `frame` each give a grid of `cells`. `layout` finds its header and its body, and
`table` gives the columns their roles. `values`, `decimals`, `outcomes`, `dates` and `durations` say what
the cells mean.
"""
