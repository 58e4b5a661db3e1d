"""Data as people keep them, made into named columns of numbers. Nothing here knows a model.

Each stage uses only those before it:

    a grid of cells    `sources`, through `text`, `workbook` or `frame`
    named columns      `layout` finds the header and the body, and `table` holds them
    their roles        `roles`, from the `names` alone
    their notation     `values`, `decimals`, `durations`, `dates`, `calendar` and `outcomes`
    the lifetimes      `ages`, or `service` for dates

`doubts` warns of other readings, and never changes or refuses one.
"""
