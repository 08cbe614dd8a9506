"""From bytes, workbooks and values in memory to grids of cells."""
