"""The shell around the pages: the top bar, the address, sharing and serving."""
