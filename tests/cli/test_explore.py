"""`gra explore` up to the point where it listens. The browser tests serve it for real."""

import socket
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import panel
import psutil
import pytest
import zxingcpp
from typer.testing import CliRunner

from gra_viz.app import serving
from gra_viz.cli import app
from gra_viz.lesson.stops import checked_lesson


def explore(*arguments):
    return CliRunner().invoke(app, ["explore", "--no-browser", *map(str, arguments)])


@pytest.fixture
def serve(monkeypatch):
    """Stands in for the server and the network, so that no test opens a port to the room."""
    probe, serve = MagicMock(), MagicMock()
    probe.return_value.__enter__.return_value.getsockname.return_value = ("", 5006)
    addresses = {"lo": "127.0.0.1", "wifi": "192.0.2.7", "unplugged": "192.0.2.9"}
    interfaces = {
        name: [SimpleNamespace(family=socket.AF_INET, address=ip)] for name, ip in addresses.items()
    }
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: interfaces)
    monkeypatch.setattr(
        psutil,
        "net_if_stats",
        lambda: {name: SimpleNamespace(isup=name != "unplugged") for name in addresses},
    )
    monkeypatch.setattr(socket, "create_server", probe)
    monkeypatch.setattr(panel, "serve", serve)
    return serve


def test_only_room_opens_the_app_to_others_and_it_prints_their_address(serve):
    assert "192.0.2" not in explore().output
    assert serve.call_args.kwargs["address"] == "127.0.0.1"
    assert serve.call_args.kwargs["websocket_origin"] == ["localhost:5006", "127.0.0.1:5006"]

    output = explore("--room").output
    assert "Hand out: http://192.0.2.7:5006/" in output
    assert "192.0.2.9" not in output
    assert serve.call_args.kwargs["address"] == "0.0.0.0"
    assert "192.0.2.7:5006" in serve.call_args.kwargs["websocket_origin"]


def test_the_printed_lesson_can_be_served(serve, tmp_path):
    (tmp_path / "mine.toml").write_bytes(explore("--print-lesson").stdout_bytes)
    assert len(checked_lesson(tmp_path / "mine.toml")) == len(checked_lesson()) >= 12
    assert explore("--lesson", tmp_path / "mine.toml").exit_code == 0


def test_what_cannot_be_shown_is_refused_before_serving(serve, tmp_path):
    (tmp_path / "large").write_text("30000 1\n1 2 1\n")
    (tmp_path / "empty.toml").write_text("")
    (tmp_path / "wide").write_text("10000 1\n1 2 1\n")
    for arguments, code, words in (
        ([tmp_path / "large"], 1, "gra solve"),
        ([tmp_path / "wide", "--population", 1000], 2, "times population"),
        ([tmp_path / "absent"], 1, "absent"),
        (["--population", 0], 2, "population"),
        (["--lesson", tmp_path / "empty.toml"], 1, "version = 1"),
    ):
        result = explore(*arguments)
        assert result.exit_code == code
        assert words in result.output
    serve.assert_not_called()


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = explore("--port", taken.getsockname()[1])
    assert result.exit_code == 2
    assert "choose another with --port" in result.output


def test_the_room_s_code_can_be_read_from_the_terminal_and_is_under_share(serve, monkeypatch):
    monkeypatch.setattr(serving, "page", serving.Shell)
    lines = [line for line in explore("--room").output.splitlines() if "█" in line or "▀" in line]
    light = np.array([[mark in half for mark in line] for line in lines for half in ("█▀", "█▄")])
    (code,) = zxingcpp.read_barcodes(np.kron(light, np.full((6, 6), 255)).astype(np.uint8))
    assert code.text == "http://192.0.2.7:5006/"
    assert code.text in serve.call_args.args[0]["/"]().sheet.parts["room"]
    assert "█" not in explore().output
    assert not serve.call_args.args[0]["/"]().sheet.parts["room"]


def test_a_file_opens_with_a_population_for_its_size_unless_one_is_given(serve, tmp_path, monkeypatch):
    monkeypatch.setattr(serving, "page", page := MagicMock())
    for spins, options, bare, linked in (
        (1600, [], 60, 12),
        (20_000, [], 49, 12),
        (9, [], 12, 12),
        (1600, ["--population", 7], None, 7),
    ):
        (tmp_path / "problem").write_text(f"{spins} 1\n1 2 1\n")
        explore(tmp_path / "problem", *options)
        serve.call_args.args[0]["/"]()
        assert (page.call_args.kwargs["population"], page.call_args.args[1].population) == (bare, linked)
