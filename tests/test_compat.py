"""Each patch of Panel's, Bokeh's and HoloViews' private parts still has its target."""

import inspect
from pathlib import Path

import holoviews
import panel
import pytest
from bokeh import models
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.server.connection import ServerConnection
from bokeh.server.session import ServerSession
from bokeh.server.views.ws import WSHandler
from panel.custom import JSComponent
from panel.io import document

from gra_viz import compat
from gra_viz.compat import is_own_page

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


def parameters(function):
    return list(inspect.signature(function).parameters)


def test_the_methods_that_our_component_replaces_are_still_called():
    assert parameters(JSComponent._comm_event) == parameters(compat.Component._comm_event)
    assert parameters(JSComponent._process_bokeh_event) == ["self", "doc", "event"]
    assert "_comm_event" in inspect.getsource(JSComponent._server_event)
    assert parameters(JSComponent._patch_datamodel_ref)[1] == "ref"
    assert "__ref:" in inspect.getsource(JSComponent._patch_datamodel_ref)


@pytest.mark.skipif(not panel.__version__.startswith("1.9."), reason="only Panel 1.9 strands messages")
def test_panel_still_queues_its_messages_where_we_look_for_stranded_ones():
    assert {"_WRITE_MSGS", "_WRITE_BLOCK"} <= vars(document).keys()
    assert len(parameters(document.schedule_write_events)) == 3


def test_a_session_still_leads_to_its_sockets():
    assert "_subscribed_connections" in inspect.getsource(ServerSession)
    assert "self._socket" in inspect.getsource(ServerConnection)
    assert hasattr(WSHandler, "set_nodelay")


def test_bokeh_still_checks_origins_against_its_list():
    assert "websocket_origins" in inspect.getsource(WSHandler)
    assert "def check_origin" in inspect.getsource(WSHandler)


@pytest.mark.parametrize("extension", [panel.extension, holoviews.extension])
def test_an_extension_still_says_whether_it_is_loaded(extension):
    assert not compat.is_loaded(extension)


@pytest.mark.parametrize("name", ["shared_views", "_document_changed"])
def test_panels_script_still_has_what_ours_patches(name):
    assert name in compat.SCRIPT.read_text(encoding="utf-8")
    assert name in Path(panel.__file__).with_name("dist").joinpath("panel.min.js").read_text(encoding="utf-8")


def test_remembered_defaults_respect_themes_classes_and_containers():
    compat.remember_defaults()
    assert PropertyDescriptor._get_default.__module__ == compat.__name__
    for _ in range(2):  # The second round finds them remembered.
        plain, themed = models.Plot(), models.Plot()
        themed.apply_theme({"min_border": 77})
        assert (plain.min_border, themed.min_border) == (5, 77)
        assert (plain.width, models.Div().width) == (600, None)
        plain.tags.append("mine")
        assert themed.tags == []
        given = models.Plot(x_range=(span := models.Range1d(2, 3)))
        assert given.properties_with_values(include_defaults=False)["x_range"] is span
        assert len({span.id, plain.x_range.id, themed.x_range.id}) == 3
    assert "self._get_default(" in inspect.getsource(PropertyDescriptor._get)
