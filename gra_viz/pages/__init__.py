"""The app's pages. None imports another, or the shell."""
