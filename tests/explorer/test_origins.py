"""The rule for websockets, whichever Tornado is installed. The browser tests apply it to real servers."""

import pytest

from gra_viz.ui.origins import is_own_page

LISTED = {"localhost:5006", "lectern:5006"}


@pytest.mark.parametrize(
    "host", ["localhost:9000", "127.0.0.1:5006", "[::1]:9000", "Lectern:9000", "localhost"]
)
def test_the_server_s_own_page_is_admitted_at_any_port(host):
    assert is_own_page(f"http://{host}", host, LISTED)


@pytest.mark.parametrize(
    ("origin", "host"),
    [
        ("http://elsewhere.invalid", "localhost:5006"),
        ("http://localhost:8888", "localhost:5006"),
        ("http://elsewhere.invalid:5006", "elsewhere.invalid:5006"),
        ("http://localhost.elsewhere.invalid", "localhost.elsewhere.invalid"),
        ("http://[", "["),
        ("null", ""),
    ],
)
def test_any_other_page_is_not(origin, host):
    assert not is_own_page(origin, host, LISTED)
