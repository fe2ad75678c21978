import shutil

import numpy as np
import pytest
from PIL import Image, PngImagePlugin
from typer.testing import CliRunner

from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.cli import app
from recon.errors import ReconError
from recon.project import Project
from tests.ingest.scenes import BLUE, GREY, PAINTS, Tray, shard
from tests.project.states import ids, state

ALL = ["a-01", "a-02", "b-01", "b-02", "c-01", "c-02"]


def small(seed, backdrop=BLUE):
    return Tray(backdrop, seed, size=(300, 260)).fill(PAINTS[2:3])


def middle_colours(folder):
    project = Project.open(folder)
    cutouts = {fragment.id: project.cutout(fragment) for fragment in project.fragments()}
    return {name: np.median(image[image[..., 3] == 255][:, :3], axis=0) for name, image in cutouts.items()}


def test_ingesting_again_after_a_move_changes_nothing(master, scans, folder):
    summary = ingest([scans], folder)
    assert (summary.processed, summary.warnings, ids(folder)) == (0, (), ALL)
    assert state(folder) == state(master / "project")


def test_a_new_photo_leaves_the_earlier_ones_alone(scans, folder):
    before = state(folder)[0]
    small(9).save(scans / "0 first.jpg", gain=0.85)
    assert ingest([scans], folder).processed == 1
    assert state(folder)[0][1:] == before


def test_a_changed_photo_is_another_one_and_what_stayed_keeps_its_id(scans, folder):
    tray = Tray(size=(520, 340)).fill(PAINTS[:2])
    tray.pixels[:, :270] = BLUE
    tray.lay(shard(tray.rng, 120, 250, 55), PAINTS[3]).save(scans / "a.jpg")
    assert ingest([scans], folder).processed == 1
    assert ids(folder) == ["a-01", "a-02", "a_v2-02", *ALL[2:]]


def test_a_renamed_photo_keeps_its_ids_and_a_deleted_one_is_reported(scans, folder):
    ingest([scans], folder)
    (scans / "a.jpg").rename(scans / "z.jpg")
    (scans / "b.jpg").unlink()
    summary = ingest([scans], folder)
    assert (summary.processed, ids(folder)) == (0, ALL)
    assert Project.open(folder).fragments()[0].source == "z.jpg"
    assert [warning.split(" is ")[0] for warning in summary.warnings] == ["b.jpg"]


def test_a_copy_is_left_out_and_a_resaved_photo_counts_once(scans, folder):
    shutil.copy(scans / "a.jpg", scans / "0 copy.jpg")
    Image.open(scans / "b.jpg").resize((780, 510)).save(scans / "resaved.png")
    (copy,) = ingest([scans], folder).warnings
    assert "0 copy.jpg is a duplicate of a.jpg" in copy and ids(folder) == ALL
    fragments = Project.open(folder).fragments()
    assert (fragments[2].source, fragments[2].magnified) == ("resaved.png", pytest.approx(1.5, rel=0.01))


def test_odd_names_equal_names_and_litter(tmp_path):
    scans = tmp_path / "fouille d'été"
    for seed, name in enumerate(["κιβώτιο 1/IMG 1.JPG", "箱2/IMG 1.JPG"]):
        small(seed).save(scans / name)
    for litter in ("Thumbs.db", "._IMG 1.JPG", "notes.txt", ".DS_Store"):
        (scans / litter).write_bytes(b"\0\5\26\7")
    (scans / "cut.jpg").write_bytes((scans / "箱2/IMG 1.JPG").read_bytes()[:3000])
    for _ in range(2):  # the second time, the project lies among the photos
        summary = ingest([scans], scans / "project")
        assert [message.split(" cannot")[0] for message in summary.unreadable] == ["cut.jpg"]
        assert {f.id: f.source for f in Project.open(scans / "project").fragments()} == {
            "IMG_1-01": "κιβώτιο 1/IMG 1.JPG",
            "箱2_IMG_1-01": "箱2/IMG 1.JPG",
        }


def test_crates_ingested_one_by_one_may_repeat_file_names(tmp_path):
    for seed, crate in enumerate(["one", "two"]):
        ingest([small(seed).save(tmp_path / crate / "1.jpg").parent], tmp_path / "project")
    assert ids(tmp_path / "project") == ["1-01", "two_1-01"]


def test_options_stay_with_a_photo_until_reset_and_mixed_scales_are_reported(scans, folder):
    ingest([scans / "a.jpg"], folder, IngestOptions(px_per_mm=5))
    summary = ingest([scans], folder)
    assert [photo.px_per_mm for photo in summary.photos] == [5, None, None]
    assert summary.processed == 0 and "none for b.jpg, c.jpg" in summary.warnings[0]
    assert ingest([scans], folder, IngestOptions(reset_options=True)).warnings == ()
    assert ids(folder) == ALL


def test_a_new_tray_inherits_the_scale_options_and_says_so(scans, folder):
    ingest([scans], folder, IngestOptions(px_per_mm=5, backdrop="blue"))
    small(9).save(scans / "d.jpg")
    summary = ingest([scans], folder)
    assert (summary.processed, summary.photos[-1].px_per_mm) == (1, 5)
    assert "--px-per-mm 5" in summary.warnings[0] and Project.open(folder).photos()[-1].settings.backdrop is None
    assert ingest([scans], folder).warnings == ()
    assert (
        ingest([small(8).save(scans / "e.jpg")], folder, IngestOptions(reset_options=True)).photos[0].px_per_mm is None
    )


def test_scans_at_different_resolutions_agree_in_millimetres(tmp_path):
    picture, scanner, areas = Image.fromarray(small(0).photo()), PngImagePlugin.PngInfo(), []
    scanner.add_text("Software", "VueScan")
    for across, down in ((1, 1), (2, 2), (1, 2)):
        scan = picture.resize((300 * across, 260 * down))
        scan.save(tmp_path / "scan.png", dpi=(300 * across, 300 * down), pnginfo=scanner)
        ingest([tmp_path / "scan.png"], tmp_path / f"{across}{down}")
        areas += [fragment.area_mm2 for fragment in Project.open(tmp_path / f"{across}{down}").fragments()]
    assert areas == pytest.approx([areas[0]] * 3, rel=0.01) and areas[0] > 50


def test_exposure_is_evened_out_on_one_backdrop_and_left_alone_on_another(tmp_path):
    small(0, GREY).save(tmp_path / "scans/1.png")
    small(1, GREY).save(tmp_path / "scans/2.png", gain=(0.86, 0.82, 0.78))
    small(2, (60, 120, 80)).save(tmp_path / "scans/3.png")
    small(3, (30, 30, 30)).save(tmp_path / "scans/4.png")
    small(4, (22, 22, 22)).save(tmp_path / "scans/5.png")
    ingest([tmp_path / "scans"], tmp_path / "project")
    assert np.abs(np.array([*middle_colours(tmp_path / "project").values()]) - PAINTS[2]).max() <= 3
    profiles = [fragment.sides[0].colour.mean(axis=0) for fragment in Project.open(tmp_path / "project").fragments()]
    assert np.ptp(profiles, axis=0).max() < 1.5


def test_uneven_light_across_a_photo_is_evened_out(tmp_path):
    Tray(GREY).fill(PAINTS[2:3] * 6).save(tmp_path / "scans/1.png", falloff=0.4)  # 20 levels from end to end
    ingest([tmp_path / "scans"], tmp_path / "project")
    assert np.ptp([*middle_colours(tmp_path / "project").values()], axis=0).max() <= 4


def test_a_colour_card_sets_exposure_even_on_black(tmp_path):
    Tray((20, 20, 20)).fill(PAINTS[2:3]).colour_card().save(tmp_path / "scans/1.png", gain=(0.9, 0.8, 0.7))
    ingest([tmp_path / "scans"], tmp_path / "project")
    assert np.abs(middle_colours(tmp_path / "project")["1-01"] - PAINTS[2]).max() <= 3


def test_bad_input_gets_a_remedy(tmp_path):
    with pytest.raises(ReconError, match="no photos"):
        ingest([tmp_path], tmp_path / "project")
    with pytest.raises(ReconError, match="does not exist"):
        ingest([tmp_path / "typo"], tmp_path / "project")
    (tmp_path / "a.jpg").write_text("a note")
    for options in (IngestOptions(px_per_mm=0), IngestOptions(scale_bar=float("nan")), IngestOptions(backdrop="felt")):
        with pytest.raises(ReconError, match="Give a"):
            ingest([tmp_path], tmp_path / "project", options)
    with pytest.raises(ReconError, match=r"a\.jpg cannot be read"):
        ingest([tmp_path], tmp_path / "project")
    with pytest.raises(ReconError, match="recon ingest"):
        Project.open(tmp_path / "elsewhere")


def test_the_command_says_what_it_found_and_what_to_do(scans, folder):
    output = CliRunner().invoke(app, ["ingest", str(scans), "--project", str(folder), "--px-per-mm", "4"]).stdout
    assert "a.jpg: 2 fragments, 4.000 px/mm from --px-per-mm; set aside: label" in output
    assert "Found 6 fragments in 3 photos." in output and "recon assemble" in output
    assert "--px-per-mm" in (folder / "photos.csv").read_text("utf-8-sig")
