"""Exporting the catalogue, the plates and the restitutions."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from recon.actions.study.figures import catalogue_entry, plaque_figures, restored_wall
from recon.actions.study.material import Finds, clean_text
from recon.actions.study.walls import Walls
from recon.core.fragment import CutoutLoader, Fragment
from recon.core.plaques import Imprint, Plaques
from recon.errors import ReconError, some
from recon.files.workbooks import write_workbook
from recon.render.draw.scene import Scene
from recon.render.exports.request import ExportRequest, Format
from recon.render.exports.tiling import PAPER_SIZES
from recon.render.plates.catalogue import catalogue_tables, make_catalogue
from recon.render.plates.figures import Figure, scale_text
from recon.render.plates.page import MM_PER_INCH, Page, Painter, on_white
from recon.render.plates.pdf_file import write_pdf_pages
from recon.render.plates.plates import Sheet, make_plates
from recon.render.plates.restitution import make_restitution
from recon.render.plates.svg_file import write_svg_page
from recon.render.plates.tiff_file import write_tiff_page
from recon.running.progress import Progress
from recon.running.workers import open_workers

_PAPER_MARGIN_MM, _STATED_PAGE_MARGIN_MM = 15.0, 3.0  # a stated page is a journal's type area
_MOST_PIXELS = 200e6  # of a page
_THUMBNAIL_MM = (20.0, 10.0)  # at 300 dpi
_LONGEST_CAPTION = 2000  # letters
_LOOSE_NOTE = "Accept some joins with `recon review`, or choose loose pieces with --plaque or --loose."


@dataclass
class Publisher:
    """One export. It gathers the files that it has written, and its warnings."""

    finds: Finds
    plaques: Plaques
    imprint: Imprint
    request: ExportRequest
    load_cutout: CutoutLoader
    progress: Progress
    jobs: int | None
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    shown: list[Scene] = field(default_factory=list)

    def publish(self) -> None:
        request, options = self.request, self.request.plate
        path = request.path(self.finds.folder / "exports", f"{request.format}{request.ending}")
        size = options.page_mm or PAPER_SIZES[request.paper or "a4"]
        if size[0] * size[1] * (options.resolution / MM_PER_INCH) ** 2 > _MOST_PIXELS:
            raise ReconError(f"So large a page cannot be made at {options.resolution} dpi.", "Choose 300 dpi.")
        if self.finds.layout.unit != "mm" and request.format is not Format.catalogue:
            raise ReconError(
                "The scale of the photos is unknown, so nothing can be drawn to scale.",
                "Give the scale with `recon ingest --scale-bar MM` or `--px-per-mm`, then run `recon assemble` again.",
            )
        margin = _STATED_PAGE_MARGIN_MM if options.page else _PAPER_MARGIN_MM
        caption = clean_text(options.caption, "caption", _LONGEST_CAPTION)
        sheet = Sheet(size, margin, self.imprint, caption, for_editing=path.suffix.lower() == ".svg")
        steps: dict[Format, Callable[[Path, Sheet], None]] = {
            Format.catalogue: self._write_catalogue,
            Format.plates: self._write_plates,
            Format.restitution: self._write_restitutions,
        }
        steps[request.format](path, sheet)

    def _figures(self) -> list[Figure]:
        finds, request = self.finds, self.request
        numbered = finds.layout.groups
        if missing := set(request.groups) - numbered.keys():
            raise ReconError(f"The layout has no group {min(missing)}.", "Take the number from results/report.html.")
        named = {finds.find(self.plaques, name).id for name in request.plaques}
        named |= {name for number in request.groups for name in numbered[number]}

        def is_chosen(group: Sequence[Fragment]) -> bool:
            is_asked = any(one.id in named for one in group) if named else group[0].id in self.plaques.of_fragment
            return is_asked or (request.plate.loose and len(group) == 1)

        if not (groups := list(filter(is_chosen, finds.groups))):
            raise ReconError("No fragments are joined, so there is no plaque to show.", _LOOSE_NOTE)
        if any(join.doubtful for join in finds.layout.joins):
            self.warnings.append("The layout is a draft. Its doubtful joins are left out, and their parts shown apart.")
        figures = plaque_figures(finds, self.plaques, groups)
        self.shown = [one.scene for one in figures]
        return figures

    def _write_catalogue(self, path: Path, sheet: Sheet) -> None:
        entries = [catalogue_entry(one, self.plaques) for one in self._figures()]
        paths = [path] if self.request.to_one_file else [path, path.with_suffix(".xlsx")]
        for one in paths:
            if one.suffix.lower() == ".pdf":
                self._write_pages(one, make_catalogue(entries, sheet))
                continue
            with self._painter(self.shown) as painter:
                pictures = [_thumbnail(entry.figure, replace(painter, dpi=300)) for entry in entries]
            write_workbook(one, catalogue_tables(entries), pictures)
            self.files.append(one)

    def _write_plates(self, path: Path, sheet: Sheet) -> None:
        plates = make_plates(self._figures(), sheet, self.request.plate.reduction)
        if plates.left_out:
            listed = some([f"{one.name} (would fit at {scale_text(fits)})" for one, fits in plates.left_out], 20)
            problem = f"At {scale_text(plates.reduction)} these are too large for the page, and are left out: {listed}."
            if not plates.pages:
                raise ReconError(problem, "Choose that scale, or a larger page.")
            self.warnings.append(problem)
        self._write_pages(path, plates.pages)

    def _write_restitutions(self, path: Path, sheet: Sheet) -> None:
        walls, pages = Walls.of(self.finds), []
        chosen = [walls.find(name) for name in self.request.walls] or walls.usable
        if not chosen:
            raise ReconError("The project has no wall to restore.", "Add one with `recon wall add`.")
        turned = [] if self.request.plate.page else [replace(sheet, size=sheet.size[::-1])]
        for restored in (restored_wall(walls, on) for on in chosen):
            best = min([sheet, *turned], key=restored.least_reduction)
            reduction = self.request.plate.reduction or restored.fitting_reduction(best)
            if reduction < restored.least_reduction(best):
                raise ReconError(
                    f"{restored.wall.name} is too large for the page at {scale_text(reduction)}, "
                    f"and would fit at {scale_text(restored.fitting_reduction(best))}.",
                    "Choose that scale, or a larger page.",
                )
            pages.append(make_restitution(restored, best, reduction, self.request.plate.resolution / MM_PER_INCH))
            self.shown += [one.scene for one in restored.figures]
        self._write_pages(path, pages)

    def _write_pages(self, path: Path, pages: Sequence[Page]) -> None:
        """A PDF holds them all. In another format, several pages are numbered."""
        with self._painter([one for page in pages for one in page.shapes() if isinstance(one, Scene)]) as painter:
            if path.suffix.lower() == ".pdf":
                write_pdf_pages(path, pages, painter, self.imprint)
                self.files.append(path)
                return
            write = write_svg_page if path.suffix.lower() == ".svg" else write_tiff_page
            for number, page in enumerate(pages, 1):
                self.files.append(path.with_stem(f"{path.stem}-{number:02d}") if len(pages) > 1 else path)
                write(self.files[-1], page, painter)

    @contextmanager
    def _painter(self, scenes: Sequence[Scene]) -> Iterator[Painter]:
        total, done = sum(len(scene.pieces) for scene in scenes), count(1)
        with open_workers(self.jobs) as workers:
            resolution = self.request.plate.resolution
            yield Painter(self.load_cutout, workers, resolution, lambda: self.progress("Drawing", next(done), total))


def _thumbnail(figure: Figure, painter: Painter) -> bytes:
    encoded, reduction = io.BytesIO(), float((figure.scene.size / _THUMBNAIL_MM).max())
    on_white(painter.paint(figure.at(0, 0, reduction).scene).picture).save(encoded, "JPEG", quality=90)
    return encoded.getvalue()
