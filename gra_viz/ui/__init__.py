"""What the pages are built from: sheets of HTML, controls, tasks, thread pools and the redraw loop."""
