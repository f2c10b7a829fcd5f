"""The workbench: parents and bonds to edit by hand, and a check of clusters made elsewhere."""
