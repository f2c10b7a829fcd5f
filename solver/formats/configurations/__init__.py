"""The workbench's private readers of configurations and labels. docs/debugging.md gives the layouts."""
