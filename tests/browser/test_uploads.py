"""The explorer reads an upload as `gra solve` does, and asks its questions in the side bar."""

from pathlib import Path

from playwright.sync_api import expect

USERS = Path(__file__).parents[1] / "samples" / "formats" / "users"


def upload(app, name):
    app.upload("Upload a problem", name, (USERS / name).read_bytes())


def expect_result(app, words):
    app.settle().page.locator("h1").click()
    app.page.keyboard.press("End")
    expect(app.part("sentence")).to_contain_text(words)


def test_one_of_several_problems_is_chosen_from_a_menu(visit):
    app = visit()
    upload(app, "two-problems.txt")
    expect(app.part("notice")).to_contain_text("holds 2 problems")
    for number, value in (("2", 8), ("1", 2)):
        app.page.get_by_label("Problem", exact=True).select_option(number)
        expect(app.part("reading")).to_contain_text(f"problem {number} of 2")
        expect_result(app, f"value of {value}")


def test_a_graph_and_a_sparse_matrix_are_asked_about_and_solved(visit):
    app = visit()
    for name in ("graph.graphml", "sparse.npz"):
        upload(app, name)
        expect(app.part("reading")).to_contain_text(f"What do the numbers in {name} mean?")
        app.page.get_by_label("Convention").select_option("maxcut")
        expect(app.part("problem")).to_contain_text(name)
        expect_result(app, "maxcut value of 7")
