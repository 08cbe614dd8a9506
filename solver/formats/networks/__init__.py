"""Networks: a planner's tables in a workbook, folder or zip; and the FCC's two files."""
