"""What describes a run: its settings, limits, presets, links, uploaded files and outline."""
