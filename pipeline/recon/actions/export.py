"""`recon export`: the last layout in the formats of other programs, and on paper."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from recon.actions.assemble.old_pictures import load_picture
from recon.actions.register.quantities import warn_of_unscaled
from recon.actions.register.tables import write_quantities, write_register
from recon.actions.study.material import Finds
from recon.actions.upkeep.plaque_names import find_plaques, follow_layout, with_names
from recon.actions.upkeep.stored_layout import carried_layout, follows
from recon.actions.upkeep.storing import store_missing_ornaments
from recon.core.counting import counted
from recon.core.fragment import Fragment
from recon.errors import ReconError, some
from recon.files.csv_tables import write_csv
from recon.files.output import write_output
from recon.files.workbooks import write_workbook
from recon.layout import Layout
from recon.project import Project
from recon.project.decisions import DecisionStore, load_constraints
from recon.project.study import read_study
from recon.render.draw.scene import Scene, scenes_of
from recon.render.draw.shelves import side_by_side
from recon.render.draw.walls import places_table, wall_scenes
from recon.render.exports.request import FOR_PUBLICATION, OF_THE_REGISTER, ExportRequest, Format, Labels
from recon.render.exports.spreadsheets import fragments_table, groups_table
from recon.render.joins_table import joins_table
from recon.render.layout_file import read_stored_layout
from recon.running.progress import Progress, silent

_TABLES = (Format.csv, Format.xlsx)
_WITH_PICTURES = (Format.png, Format.tiff, Format.ora, Format.svg)
_GIVE_A_SCALE = "Give the scale with `recon ingest --scale-bar MM` or `--px-per-mm`, then run `recon assemble` again."


@dataclass
class Exported:
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    pages: int = 0  # of a PDF


def export(folder: Path, request: ExportRequest, progress: Progress = silent, jobs: int | None = None) -> Exported:
    """Solves again first if there are decisions that the layout does not follow yet."""
    request.check()
    with Project.open(folder) as project:
        fragments = project.fragments()
        target = partial(request.path, project.folder / "exports")
        if request.out:
            project.refuse_scans_folder(target("any").parent)
        if request.format is Format.facts:
            from recon.polygons.export import project_facts

            write_output(target("fragments.lp"), project_facts(fragments))
            return Exported([target("fragments.lp")])
        if request.format in OF_THE_REGISTER:
            return _export_register(project, fragments, request, progress, jobs)

        done = Exported()
        layout, fragments = _current_layout(project, fragments, request.groups, done.warnings, progress)
        plaques = find_plaques(read_study(project.folder), layout, fragments)
        layout = with_names(layout, plaques)
        finds = Finds(project.folder, fragments, layout, load_constraints(project.folder, fragments))
        if request.format in FOR_PUBLICATION:
            from recon.actions.study.publishing import Publisher

            imprint = read_study(project.folder).imprint
            publisher = Publisher(finds, plaques, imprint, request, project.cutout, progress, jobs)
            publisher.publish()
            follow_layout(project.folder, layout, fragments)
            doubts = _doubts_of_scale(publisher.shown, request.format)
            return Exported(publisher.files, [*done.warnings, *publisher.warnings, *doubts])
        named = (layout.placements[finds.find(plaques, name).id].group for name in request.plaques)
        request = replace(request, groups=(*request.groups, *named))
        scenes = scenes_of(layout, fragments)
        if request.format not in _TABLES:
            load = partial(load_picture, project.folder) if request.format in _WITH_PICTURES else None
            walls = [] if request.groups else wall_scenes(layout, fragments, load)
            scenes = _chosen(scenes, walls, request, done.warnings)
        done.warnings += _doubts_of_scale(scenes, request.format)
        if any(scene.is_draft for scene in scenes):
            done.warnings.append(
                "This is a draft, and its doubtful joins are marked. "
                "For the sure ones alone, assemble without --complete, and give a position to each join that has none."
            )

        if request.labels:
            scenes = [scene.labelled(partial(_label, request.labels)) for scene in scenes]
            done.warnings += _unnumbered(scenes, request.labels)

        if request.format in _TABLES:
            done.files = _write_tables(target, layout, scenes, request)
        elif request.format is Format.pdf:
            from recon.render.exports.pdf import write_pdf

            done.files = [target(f"template{request.ending}")]
            done.pages = write_pdf(done.files[0], scenes, request.paper or "a4", request.mirror, progress)
        else:
            from recon.render.exports.scene_files import write_scenes

            scenes = [side_by_side(scenes)] if request.to_one_file and not scenes[0].backdrop else scenes
            done.files = [target(name) for name in _file_names(scenes, request)]
            write_scenes(dict(zip(done.files, scenes, strict=True)), request, project.cutout, progress, jobs)
            if not request.groups and not request.to_one_file:
                done.warnings += _leftovers(done.files, request.ending)
        follow_layout(project.folder, layout, fragments)  # an earlier release's layout has had no names until now
        return done


def _export_register(
    project: Project, fragments: Sequence[Fragment], request: ExportRequest, progress: Progress, jobs: int | None
) -> Exported:
    if not fragments:
        raise ReconError(f"{project.folder} holds no fragments.", "Run `recon ingest` on your photos first.")
    path = request.path(project.folder / "exports", f"{request.format}{'.csv' if request.semicolons else '.xlsx'}")
    if request.format is Format.register:
        return Exported(write_register(path, fragments, request.semicolons))
    store_missing_ornaments(project)
    fragments = fragments if all(one.ornament for one in fragments) else project.fragments()
    done = Exported(warnings=warn_of_unscaled(fragments) if request.format is Format.quantities else [])
    layout = _layout_if_any(project, fragments, done.warnings, progress)
    if request.format is Format.quantities:
        done.files = write_quantities(path, fragments, layout.joins if layout else (), request.by, request.semicolons)
    else:
        from recon.actions.register.archive import refuse_used_folder, write_archive
        from recon.actions.study.archive_tables import study_tables, wall_pictures
        from recon.actions.study.walls import Walls

        done.files = [request.out or project.folder / "exports" / "archive"]
        refuse_used_folder(done.files[0])
        constraints = load_constraints(project.folder, fragments)
        walls = Walls.of(Finds(project.folder, fragments, layout or Layout("px", {}, ()), constraints))
        study = list(study_tables(walls)), dict(wall_pictures(walls))
        write_archive(done.files[0], project, fragments, layout, progress, jobs, *study)
    return done


def _layout_if_any(
    project: Project, fragments: Sequence[Fragment], warnings: list[str], progress: Progress
) -> Layout | None:
    if not (path := project.results / "layout.json").exists():
        return None
    stored = read_stored_layout(path)
    if stored.digests == {fragment.id: fragment.digest for fragment in fragments}:
        return _current_layout(project, fragments, (), warnings, progress)[0]
    warnings.append("The joins are those of the last `recon assemble`, and the fragments have changed since.")
    return carried_layout(stored, fragments)


def _current_layout(
    project: Project, fragments: Sequence[Fragment], groups: Sequence[int], warnings: list[str], progress: Progress
) -> tuple[Layout, list[Fragment]]:
    path = project.results / "layout.json"
    stored, now = read_stored_layout(path), {fragment.id: fragment.digest for fragment in fragments}
    if changed := [name for name, digest in stored.digests.items() if now.get(name) != digest]:
        first = next((fragment.label for fragment in fragments if fragment.id == changed[0]), changed[0])
        raise ReconError(
            f"{path} is out of date: {counted(len(changed), 'fragment')} changed or went, such as {first}.",
            "Run `recon assemble` again, then export.",
        )
    if not follows(stored, DecisionStore(project.folder, fragments).all()):
        from recon.actions.assemble.assembler import Assembler  # slow to import

        before = stored.layout.groups
        Assembler(project.folder).solve(load_constraints(project.folder, fragments), progress)
        stored = read_stored_layout(path)
        if moved := [group for group in groups if before.get(group) != stored.layout.groups.get(group)]:
            raise ReconError(
                f"Your latest decisions have changed group {moved[0]}, so nothing was exported.",
                "The report is now up to date. Check the group's number there, and export again.",
            )
        warnings.append("The layout and the report were first brought up to date with your latest decisions.")
    if added := now.keys() - stored.digests.keys():
        warnings.append(f"The export lacks {counted(len(added), 'fragment')} added since the last `recon assemble`.")
    return stored.layout, [fragment for fragment in fragments if fragment.id in stored.digests]


def _label(labels: Labels, fragment: Fragment) -> tuple[str, ...]:
    lines = {Labels.id: [fragment.id], Labels.inventory: [fragment.name], Labels.none: []}
    return tuple(filter(None, lines.get(labels, [fragment.inventory, fragment.id])))


def _unnumbered(scenes: Sequence[Scene], labels: Labels) -> list[str]:
    lacking = [piece.fragment.id for scene in scenes for piece in scene.pieces if not piece.fragment.inventory]
    if lacking and labels is Labels.inventory:
        return [f"These have no inventory number, and carry their ids: {some(lacking)}."]
    return []


def _write_tables(
    target: Callable[[str], Path], layout: Layout, scenes: Sequence[Scene], request: ExportRequest
) -> list[Path]:
    sheets = {
        "joins": joins_table(layout, [piece.fragment for scene in scenes for piece in scene.pieces]),
        "fragments": fragments_table(layout, scenes),
        "groups": groups_table(layout, scenes),
    }
    if layout.walls:
        sheets["places"] = places_table(layout, [piece.fragment for scene in scenes for piece in scene.pieces])
    if request.format is Format.xlsx:
        write_workbook(target("results.xlsx"), sheets)
        return [target("results.xlsx")]
    for name, sheet in sheets.items():
        write_csv(target(f"{name}.csv"), *sheet, semicolons=request.semicolons)
    return [target(f"{name}.csv") for name in sheets]


def _chosen(scenes: Sequence[Scene], walls: list[Scene], request: ExportRequest, warnings: list[str]) -> list[Scene]:
    """A group that has a place is drawn on its wall, unless it is asked for by number."""
    groups, placed = request.groups, {piece.group for wall in walls for piece in wall.pieces}
    if missing := set(groups) - {scene.group for scene in scenes}:
        raise ReconError(f"The layout has no group {min(missing)}.", "Take the number from results/report.html.")
    chosen = [scene for scene in scenes if (scene.group in groups if groups else len(scene.pieces) > 1)]
    chosen = walls + [scene for scene in chosen if scene.group not in placed]
    if walls and len(chosen) > 1 and request.to_one_file and request.format is not Format.pdf:
        warnings.append("One file holds the first wall alone. For the other walls and groups, give --out a folder.")
        return walls[:1]
    if not chosen:
        raise ReconError(
            "No fragments are joined, so there is no group to export.",
            "Accept some joins with `recon review`, or name a single fragment's group with --group.",
        )
    return chosen


def _doubts_of_scale(scenes: Sequence[Scene], kind: Format) -> list[str]:
    unknown = [piece.fragment for scene in scenes for piece in scene.pieces if piece.fragment.px_per_mm is None]
    if not unknown:
        return []
    if scenes[0].unit == "mm":
        affected = f"{counted(len(unknown), 'fragment')}, such as {unknown[0].label} in {unknown[0].source}"
        return [f"The photo has no scale for {affected}, so the size is assumed from the others. {_GIVE_A_SCALE}"]
    if kind is Format.pdf:
        raise ReconError("The scale of the photos is unknown, so nothing can be printed at true size.", _GIVE_A_SCALE)
    return [f"The scale of the photos is unknown, so this export is in pixels, not millimetres. {_GIVE_A_SCALE}"]


def _file_names(scenes: Sequence[Scene], request: ExportRequest) -> Iterator[str]:
    """A plaque that the user has named, or asks for by name, is filed under its name. The rest keep their numbers."""
    from recon.ingest.naming import safe_name

    taken = {scene.file(request.ending) for scene in scenes}
    for scene in scenes:
        name = scene.file(request.ending)
        if scene.plaques and (request.plaques or any(one.is_given for one in scene.plaques)):
            stem = safe_name(scene.name, "plaque")
            name = f"{stem}-{name}" if (stem + request.ending).casefold() in taken else stem + request.ending
        taken.add(name.casefold())
        yield name


def _leftovers(files: Sequence[Path], ending: str) -> list[str]:
    """Named rather than deleted, since the user may have worked on them."""
    folder = files[0].parent
    older = sorted(set(folder.glob(f"group-[0-9][0-9][0-9]{ending}")) - set(files))
    if not older:
        return []
    return [f"{folder} also holds {counted(len(older), 'file')} of an earlier export, such as {older[0].name}."]
