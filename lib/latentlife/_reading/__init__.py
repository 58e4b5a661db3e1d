"""Files as people save them: `grids` finds the cells, `table` the columns, `values` their meaning."""
