import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from recon.geometry.polylines import centroid, signed_area
from recon.project import Project
from tests.actions.correct.missed import MISSED, photograph_with_one_missed
from tests.identity.crate import Crate, Piece, at, paint, piece
from tests.ingest.scale.rulers import RULERS, lay
from tests.ingest.scenes import PAINTS, Tray, shard


def outlines(project):
    return {
        one.id: one.outline for photo in Project.open(project).photos() for one in photo.objects if not one.set_aside
    }


def shown_outline(ada, name):
    script = "async () => (await import('/static/state/project.js')).project().photos.flatMap((one) => one.objects)"
    return next(np.array(one["outline"]) for one in ada.page.evaluate(script) if one["id"] == name)


def sightings(project):
    return [[(seen.id, seen.back) for seen in one.sightings] for one in Project.open(project).fragments()]


def nudge(ada, outline, *pulls):
    """By its rightmost point for a pull to the right, or else by its leftmost."""
    ada.click(centroid(outline))
    ada.press("Nudge the outline")
    expect(ada.page.get_by_role("button", name="Save this outline")).to_be_disabled()
    for pull in pulls:
        point = outline[np.argmax(outline[:, 0] * pull)]
        ada.drag(ada.on_screen(point), ada.on_screen(point + np.array([pull, 0])))


def test_an_outline_is_dropped_restored_redrawn_and_split(visit, turned):
    ada, middle = visit(turned, "photos/faces"), centroid(outlines(turned)["faces-01"])
    ada.click(middle)
    ada.press("drop it")
    ada.told("dropped")
    assert "faces-01" not in outlines(turned)
    ada.press("restore it")
    ada.told("restored")

    ada.press("Redraw it")
    for corner in ((-40, -30), (40, -30), (40, 30), (0, 50)):
        ada.click(middle + corner)
    ada.press("The last point")
    ada.click(middle + np.array([-40, 30]))
    ada.press("Save this outline")
    ada.told("redrawn")
    assert signed_area(outlines(turned)["faces-01"]) == pytest.approx(80 * 60, rel=0.03)

    ada.press("Split in two")
    for end in ((0, -40), (0, 40)):
        ada.click(middle + end)
    ada.press("Split along this line")
    ada.told("split")
    assert [signed_area(outlines(turned)[f"faces-01{part}"]) for part in "ab"] == pytest.approx([2400] * 2, rel=0.08)
    ada.press("Forget all corrections")
    ada.press("Forget them")
    ada.told("as it was found")
    assert sorted(outlines(turned)) == ["backs-01", "backs-02", "faces-01", "faces-02"]
    expect(ada.panel.locator(".choice")).to_have_text(["faces-01", "faces-02"])


def test_a_missed_fragment_is_added_by_a_tap_a_box_and_by_hand_beside_a_second_person(visit, tmp_path):
    crate = Crate(tmp_path)
    photograph_with_one_missed(crate, "tray.jpg")
    ada, middle = visit(crate.project, "photos/tray"), centroid(MISSED)
    bea = visit(ada.desk, "photos/tray", beside=ada)
    for visitor in (bea, ada):
        visitor.page.bring_to_front()
        visitor.press("Add or mend with a tap")
    ada.click(middle)
    ada.told("tray-03 is added")
    bea.click(middle)
    bea.told("already within tray-03")
    ada.undo("tray-03 is added")
    assert "tray-03" not in outlines(crate.project)

    ada.drag(ada.on_screen(MISSED.min(axis=0) - 6), ada.on_screen(MISSED.max(axis=0) + 6))
    ada.told("tray-03 is added")
    ada.reload()
    assert signed_area(shown_outline(ada, "tray-03")) == pytest.approx(abs(signed_area(MISSED)), rel=0.05)

    ada.press("Add or mend with a tap")
    ada.press("Draw it by hand")
    for corner in ((60, 260), (140, 260), (140, 320), (60, 320)):
        ada.click(corner)
    ada.press("Add this outline")
    ada.told("tray-04 is added")
    assert signed_area(outlines(crate.project)["tray-04"]) == pytest.approx(80 * 60, rel=0.03)


def test_a_ruler_is_confirmed_with_no_length_to_type(visit, tmp_path):
    tray, crate = Tray(size=(520, 370)), Crate(tmp_path)
    tray.lay(shard(tray.rng, 250, 110), PAINTS[0])
    lay(tray, RULERS["millimetres"](), 4.6, 2, (260, 290))
    tray.save(crate.scans / "tray.jpg")
    crate.ingest()
    ada = visit(crate.project, "photos/tray/scale")
    expect(ada.panel).to_contain_text("a ruler with millimetre ticks")
    ada.press("Save the scale")
    ada.told("is set")
    assert [one.px_per_mm for one in crate.fragments()] == pytest.approx([4.6], rel=0.005)


def test_what_is_said_of_a_nudged_back_and_of_a_face_has_happened(visit, turned):
    ada, back, before = visit(turned, "photos/backs"), outlines(turned)["backs-01"], sightings(turned)
    right = back[back[:, 0].argmax()]
    nudge(ada, back, 12, -12)
    ada.press("The last nudge")
    ada.press("Save this outline")
    ada.told("redrawn")
    nudged = outlines(turned)["backs-01"]
    assert [nudged[:, 0].max(), shown_outline(ada, "backs-01")[:, 0].max()] == pytest.approx(
        [right[0] + 12] * 2, abs=1.5
    )
    far = back[np.hypot(*(back - right).T) > 40]
    assert shapely.distance(shapely.points(far), shapely.LinearRing(nudged)).max() < 0.3
    assert sightings(turned) == before
    ada.undo("redrawn")
    assert np.array_equal(outlines(turned)["backs-01"], back)
    assert shown_outline(ada, "backs-01")[:, 0].max() == pytest.approx(right[0], abs=1)

    ada.open("Fragments", "Seen again")
    ada.press("This is the face")
    ada.told("Saved")
    assert [("backs-01", False), ("faces-01", True)] in sightings(turned)
    expect(ada.page.locator("figure", has_text="in use").first).to_contain_text("backs-01")
    ada.undo("backs-01")
    assert sightings(turned) == before


def test_a_nudge_to_a_piece_that_was_dropped_in_another_tab_is_refused(visit, turned):
    ada, face = visit(turned, "photos/faces"), outlines(turned)["faces-01"]
    nudge(ada, face, 12)
    other = visit(ada.desk, "photos/faces/faces-01", beside=ada)
    other.press("drop it")
    other.told("dropped")
    ada.press("Save this outline")
    ada.told("faces-01 has been dropped meanwhile")
    assert "faces-01" not in outlines(turned)
    expect(ada.panel).to_contain_text("restore it")


def test_two_points_give_a_scale(visit, turned):
    ada = visit(turned, "notices")
    ada.page.locator(".notice").get_by_role("link", name="Set the scale").click()
    expect(ada.panel).to_contain_text("Tap two points")
    for point in ((60, 300), (400, 250), (460, 300)):  # the third moves the nearer of the two
        ada.click(point)
    ada.page.get_by_label("Distance between them").fill("80,0")
    ada.page.keyboard.press("Enter")
    ada.told("is set")
    assert [one.px_per_mm for one in Project.open(turned).fragments()] == pytest.approx([5, 5], rel=0.01)
    expect(ada.panel).to_contain_text("from two points")
    expect(ada.page.get_by_role("link", name="Notices")).to_be_hidden()


def test_lookalikes_are_settled_in_the_workbench(visit, tmp_path):
    crate = Crate(tmp_path)
    twins = [Piece(piece(1).outline, paint(1, plain=True)) for _ in range(2)]
    crate.photograph("a.jpg", {twins[0]: at(0), twins[1]: at(1, 2)})
    crate.photograph("b.jpg", {twins[0]: at(4, 1)})
    crate.ingest()
    ada = visit(crate.project, "identity")
    ada.page.wait_for_function("() => document.querySelector('img.sighting').naturalWidth > 0")
    sources = []
    for button, count in (("The same", 2), ("Use this one", 2), ("Another fragment", 3)):
        ada.press(button)
        ada.told("Saved")
        sources.append([fragment.source for fragment in crate.fragments()])
        assert len(sources[-1]) == count
    ada.undo("is not")
    assert [fragment.source for fragment in crate.fragments()] == sources[1] != sources[0]


def test_more_than_twenty_fragments_that_were_seen_again_can_be_reached(visit, turned):
    def copied(route):
        material = route.fetch().json()
        first = material["fragments"][0]
        copies = [
            first | {"id": f"copy-{number}", "name": f"P {number}", "inventory": f"P {number}"} for number in range(45)
        ]
        route.fulfill(json=material | {"fragments": copies})

    ada = visit(turned, "identity")
    ada.page.route("**/api/fragments", copied)
    ada.reload()
    for shown in (20, 40):
        expect(ada.page.locator(".entry")).to_have_count(shown)
        ada.press("Show more")
    expect(ada.page.locator(".entry").last).to_contain_text("P 44")
    ada.page.get_by_label("Find a fragment").fill("P 4")
    expect(ada.page.locator(".entry").first).to_contain_text("P 4 (copy-4)")
