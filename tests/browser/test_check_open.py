"""`gra check --open` follows the user's file as it is edited."""

import sys

import psutil
from playwright.sync_api import expect

from benchmarks.harness import App, own_errors, served

PROGRAM = """
def label(instance, configurations):
    differs = configurations != configurations[0]
    return {}
"""


def test_an_open_tab_follows_each_save(chromium, tmp_path):
    expect.set_options(timeout=60_000)
    (source := tmp_path / "mine.py").write_text(PROGRAM.format("range(instance.size)"))
    command = [sys.executable, "-m", "gra_viz.cli", "check", f"{source}:label", "--open", "--no-browser"]
    command += ["--only", "1d,open", "-o", str(tmp_path / "case.json")]
    with served(command, "/", tmp_path / "log") as server:
        sockets = psutil.Process(server.process.pid).net_connections()
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
        app = App(chromium).open(server.url)
        report, tool = app.part("bench_report"), app.part("bench_tool_controls")
        expect(report).to_contain_text("fails the check")
        expect(tool.get_by_role("button", pressed=True)).to_contain_text("Wrongly split")

        source.write_text("raise ImportError('<b>no</b>')")
        expect(report).to_contain_text("cannot be imported")
        expect(report).to_contain_text("ImportError: <b>no</b>")

        source.write_text(PROGRAM.format("[0, *(differs[:, 1:] != differs[:, :-1]).any(axis=0).cumsum()]"))
        expect(report).to_contain_text("is right on every case")
        expect(tool).to_contain_text("No faults")
        app.close()
    assert app.problems == []
    assert [error for error in own_errors(tmp_path / "log") if "<b>no</b>" not in error] == []
