// The browser's side of compat.py.

// In a notebook, Panel 1.9 sends the kernel's own updates back to it, where they overwrite newer ones.
function stopEchoes() {
  for (const comm of [...(window.PyViz?.shared_views?.values() ?? [])].flat()) {
    if (!comm._document_changed || comm.quiet) continue;
    const send = comm._document_changed.bind(comm);
    comm._document_changed = (event) => event.sync === false || send(event);
    comm.quiet = true;
  }
}
