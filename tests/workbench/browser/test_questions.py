import itertools
import re

from playwright.sync_api import expect

from recon.actions.decide.ledger import Ledger
from recon.actions.review import Workbench
from tests.workbench.conftest import FORMULA, MARKUP, holds, in_force, joined_pairs


def test_answer_by_key_undo_assemble_again_and_reload(visit, project):
    ada = visit(project)
    page = ada.page
    expect(ada.panel).to_contain_text(f"{FORMULA} & é.jpg")
    numbers = [Ledger.open(project).find(name).inventory for name in ada.question().split()[:2]]
    expect(ada.panel.locator(".card strong")).to_have_text(numbers)
    with page.expect_response(lambda response: "contrast=2" in response.url) as picture:
        page.keyboard.press("c")
    with page.expect_response(lambda response: "/api/ornament" in response.url) as ornament:
        page.keyboard.press("o")
    assert picture.value.ok and ornament.value.json()["regions"]
    expect(ada.panel).to_contain_text("questions left")

    page.get_by_label("Note").press_sequentially(MARKUP + " yn\n")  # typing a note must not answer
    first = ada.answer("n", "does not join")
    assert ada.question() != first
    ada.open("Results")
    ada.undo("does not join")
    assert (ada.question(), in_force(project)) == (first, [])
    expect(page.get_by_label("Note")).to_have_value(MARKUP + " yn")

    ada.answer("n", "does not join")
    ada.answer("y", "joins")
    rejected, accepted = in_force(project)
    assert (rejected.kind, rejected.note, accepted.kind, accepted.author) == ("reject", MARKUP + " yn", "accept", "Ada")
    ada.followed()
    assert not holds(project, rejected.pair(*rejected.members)) and holds(project, accepted.pair(*accepted.members))
    ada.reload()
    ada.open("Decisions")
    expect(page.locator(".decisions li")).to_have_count(2)
    expect(page.locator(".decisions li").last).to_contain_text(MARKUP + " yn")
    page.wait_for_function(
        "() => document.querySelector('.decisions canvas').getContext('2d')"
        ".getImageData(0, 0, 240, 160).data.some(Boolean)"
    )
    assert page.locator("b", has_text='"x"').count() == 0


def test_a_double_click_or_a_space_after_it_gives_one_answer_and_a_lost_one_is_not_called_saved(visit, loose):
    ada = visit(loose)
    first, yes = ada.question(), ada.page.locator(".answers .yes")
    ada.page.route("**/api/decisions", lambda route: route.abort(), times=1)
    yes.click()
    ada.told("may not be saved")
    assert ada.question() == first
    expect(ada.undo_button).to_be_disabled()

    yes.click()
    ada.told("Saved")
    second = ada.question()
    ada.page.mouse.down(click_count=2)  # the second half of a slow double click
    ada.page.mouse.up(click_count=2)
    ada.page.keyboard.press("Space")
    assert ada.answer("m") == second
    assert [one.kind for one in in_force(loose)] == ["accept", "maybe"]


def test_two_people_get_different_questions_and_neither_overrules_the_other_unawares(visit, loose):
    ada = visit(loose)
    ben, hers = visit(ada.desk, name="Ben"), ada.question()
    his = ben.question()
    assert set(hers.split()[:2]).isdisjoint(his.split()[:2])

    ada.page.get_by_label("Note").fill("half typ")
    ben.answer("n")
    expect(ada.page.locator(".news")).to_contain_text(re.compile("Ben: .* does not join"))
    assert ada.question() == hers != ben.question()
    ada.reload()
    assert ada.question() == hers
    expect(ada.page.get_by_label("Note")).to_have_value("half typ")

    ben.open("All questions")
    ben.page.locator(".tile", has_text="Ada has it").first.click()
    expect(ben.page.locator(".notice")).to_contain_text("Ada has this question too")
    ben.page.get_by_label("Note").fill("clicks")
    ben.press("Yes")
    expect(ada.page.locator(".notice").first).to_contain_text("Already answered by Ben")
    assert ada.question() == hers
    ada.press("Not like this")
    expect(ada.page.get_by_role("dialog")).to_contain_text("Note: “clicks”")
    ada.press("Keep that answer")
    ada.told("The earlier answer stands")
    assert [(one.author, one.kind) for one in in_force(loose)] == [("Ben", "reject"), ("Ben", "accept")]

    ada.open("Decisions")
    ada.press("Withdraw decision 2")
    expect(ada.page.get_by_role("dialog")).to_contain_text("decision of Ben")
    ada.press("Cancel")
    assert len(in_force(loose)) == 2


def test_whoever_overrules_replaces_the_answer_that_they_were_shown(visit, loose):
    ada = visit(loose)
    a, b = ada.question().split()[:2]
    Ledger.open(loose, "Ben").never(a, b, "other mortar")
    ada.press("Yes")
    expect(ada.page.get_by_role("dialog")).to_contain_text("other mortar")
    ada.press("Replace it with mine")
    ada.told("Saved")
    assert [(one.author, one.kind) for one in in_force(loose)] == [("Ada", "accept")]


def test_undo_after_a_rows_undo_in_a_new_tab_and_after_it_failed_once(visit, loose):
    ada = visit(loose)
    first = ada.answer("n")
    ada.answer("y")
    ada.open("Decisions")
    ada.press("Withdraw decision 1")
    ada.told("Withdrawn")
    ada.undo("is withdrawn")
    assert [one.number for one in in_force(loose)] == [1, 2]

    again = visit(ada.desk, "photos", beside=ada)
    ada.page.close()
    again.page.route("**/api/history/undo", lambda route: route.abort(), times=1)
    again.undo_button.click()
    again.told("does not answer")
    again.undo("joins")
    assert [one.number for one in in_force(loose)] == [1]
    again.undo("does not join")
    assert (again.question(), in_force(loose)) == (first, [])


def test_any_question_can_be_reached(visit, loose):
    ada, seen = visit(loose), []
    put_off = ada.answer("m")
    for _ in range(33):
        seen.append(ada.panel.get_attribute("data-question"))
        ada.page.keyboard.press("s")
        expect(ada.panel).not_to_have_attribute("data-question", seen[-1])
    assert len({put_off, *seen}) == 34

    ada.open("All questions")
    total, tiles = len(Workbench(loose).snapshot().queue(1000).questions), ada.page.locator(".tile")
    for shown in range(24, total, 24):
        expect(tiles).to_have_count(shown)
        ada.press("Show more")
    expect(tiles).to_have_count(total)
    ada.press("Answered “maybe”")
    expect(tiles).to_have_count(1)
    tiles.click()
    assert ada.question() == put_off


def test_a_conflict_is_shown_to_all_and_goes_when_it_is_withdrawn_on_another_device(visit, project):
    (a, b), ledger = sorted(joined_pairs(project)[0]), Ledger.open(project, MARKUP)
    ledger.answer("accept", a, b)
    ada = visit(project, "table")
    ben, names = visit(ada.desk, "results", name="Ben"), [ledger.find(name).name for name in (a, b)]
    ada.page.get_by_label("Find a fragment").fill(names[0])
    ada.page.keyboard.press("Enter")
    ada.page.get_by_text("Say more about it").click()
    ada.press("Exclude")
    for one in (ada, ben):
        expect(one.page.get_by_role("alert")).to_contain_text(f"1. {names[0]} joins {names[1]} ({MARKUP}")
        expect(one.page.get_by_role("alert")).to_contain_text(f"2. {names[0]} is excluded")
    ada.press("Assemble again")
    ada.told("Decisions 1, 2 cannot all hold")
    ben.press("Withdraw decision 1")
    ben.press("Withdraw it")
    expect(ada.page.get_by_role("alert")).to_be_hidden()
    assert [decision.kind for decision in in_force(project)] == ["exclude"]
    ada.followed()
    assert a not in set().union(*joined_pairs(project))


def test_two_sides_of_a_triangle_are_counted_alike_everywhere(visit, project):
    pairs, ledger = joined_pairs(project), Ledger.open(project)
    triangle = next(three for three in itertools.combinations(pairs, 3) if len(set().union(*three)) == 3)
    for pair in triangle[:2]:
        ledger.answer("accept", *pair)
    ada = visit(project, "table")
    ada.followed()
    joins = Ledger.open(project).layout.joins
    assert [one.in_loop for one in joins if {one.a, one.b} in triangle] == [True] * 3
    counts = [f"1 group with {len(joins)} joins", "2 joins confirmed by hand", f"{len(joins) - 2} joins supported by"]
    assert counts[0] in (project / "results" / "report.html").read_text(encoding="utf-8")
    for view in ("table", "work", "results"):
        ada.page.goto(ada.page.url.partition("#")[0] + f"#{view}")
        for words in counts:
            expect(ada.page.locator("main")).to_contain_text(words)
