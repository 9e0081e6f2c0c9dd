"""One module for each file format, each of which gives a `RawTable` of cells as written."""
