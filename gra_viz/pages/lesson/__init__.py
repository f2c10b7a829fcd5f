"""The lesson, as a page of the app."""
