"""The page's HTML. A file's name and a field's text come from the visitor, so all text is escaped."""

from __future__ import annotations

from html import escape

from gra_viz.pages.experiments.catalogue import CATALOGUE, LABELS, command
from gra_viz.pages.experiments.state import ExperimentState
from gra_viz.ui.sheet import button, file_input, select
from solver.study import Results
from solver.study.results import table_text

HINT = "Bars are one standard error. Pale dots are samples: click one to explore it."


def controls(view: ExperimentState) -> dict[str, str]:
    tabs = (
        button(entry.title, "experiment", name, pressed=name == view.name)
        for name, entry in CATALOGUE.items()
    )
    empty = "Press Run, or open the results of a study."
    if view.running or view.focus:
        empty = "Drawing…" if view.focus else "Measuring the first sample…"
    return {
        "tabs": "".join(tabs),
        "question": escape(CATALOGUE[view.name].question),
        "form": "".join(_field(key, text) for key, text in view.form.items()),
        "controls": button("Run", "run", css="primary", disabled=view.running)
        + button("Cancel", "cancel", disabled=not view.running)
        + file_input("Open a study’s results", "upload"),
        "status": _status(view),
        "commands": _commands(view),
        "empty": empty,
        "picker": _picker(view),
    }


def summary(results: list[Results]) -> dict[str, str]:
    summaries = {each.study.dim: each.summary() for each in results}
    headings, *lines = table_text(
        [{"dim": dim} | line for dim, each in summaries.items() for line in each.table]
    )
    head = "".join(f'<th scope="col">{escape(heading)}</th>' for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in line)}</tr>" for line in lines)
    notes = dict.fromkeys(note for each in summaries.values() for note in each.notes)
    return {
        "table": f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>" if lines else "",
        "notes": "".join(f"<p>{escape(note)}</p>" for note in notes),
    }


def _field(key: str, text: str) -> str:
    half = ' class="half"' * (key in ("samples", "seed"))
    hint = ' placeholder="none"' * key.isdigit()
    return (
        f'<label{half}>{LABELS[key]}<input type="text" maxlength="100" data-action="field-{key}" '
        f'value="{escape(text)}"{hint}></label>'
    )


def _status(view: ExperimentState) -> str:
    done = sum(len(results.rows) for results in view.results)
    total = sum(results.study.total for results in view.results)
    if view.files:
        names = ", ".join(view.files[dim] for dim in sorted(view.files))
        return f"<p>Opened {escape(names)}. Samples: {done:,}.</p>"
    if view.running:
        waiting = " The server is busy, so they may be slow." * view.waiting
        bar = f'<progress aria-label="Samples" value="{done}" max="{total}"></progress>'
        return f"{bar}<p>{done:,} of {total:,} samples.{waiting}</p>"
    if view.results:
        return f"<p>{'Finished' if done == total else 'Stopped'}: {done:,} of {total:,}.</p>"
    return ""


def _commands(view: ExperimentState) -> str:
    def unbroken(text: str) -> str:  # a line may not end inside "--dim"
        return " ".join(f"<span>{escape(word)}</span>" for word in text.split())

    lines = "".join(f"<code>{unbroken(command(results.study))}</code>" for results in view.results)
    return lines and f'<p class="muted">The same, as a command</p>{lines}'


def _picker(view: ExperimentState) -> str:
    if (focus := view.focus) is None:
        return ""
    lattices = view.lattices()
    chosen = next(name for name, first in lattices.items() if first[:2] == focus[:2])
    return (
        f'<span class="muted">{HINT}</span>'
        + select("Lattice", "lattice", {name: name for name in lattices}, chosen)
        + f'<label>Sample <input type="number" min="0" data-action="sample" value="{focus.sample}"></label>'
        + button("Open in the explorer", "open")
    )
