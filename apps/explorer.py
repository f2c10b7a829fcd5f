"""Run with: panel serve apps/explorer.py"""

from gra_viz.app.serving import TITLE, page

page().servable(title=TITLE)
