"""The app's pages. An entry here puts a page into the top bar and into links."""

from typing import NamedTuple


class PageEntry(NamedTuple):
    """A page's title, and where its `ui.page.Page` is. It is imported when a visitor first opens it."""

    title: str
    module: str = ""
    name: str = ""


HOME = "explorer"
"""The page that the shell always builds, since its run is what links and saved runs describe."""
LESSON = "lesson"

PAGES = {
    HOME: PageEntry("Explorer"),
    LESSON: PageEntry("Lesson", "gra_viz.pages.lesson.page", "LessonPage"),
    "workbench": PageEntry("Workbench", "gra_viz.pages.workbench.page", "WorkbenchPage"),
    "experiments": PageEntry("Experiments", "gra_viz.pages.experiments.page", "ExperimentsPage"),
}
