"""Text logs: lines, then a table of cells, then columns with a meaning, then samples."""
