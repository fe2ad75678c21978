"""What the other copy's user has said of the project, its plaques and its walls."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from recon.actions.merge.disagreements import Disagreement, Disagreements
from recon.actions.study.material import Finds
from recon.actions.upkeep.plaque_names import keep_plaques
from recon.core.names import fold
from recon.core.plaques import Lineage, Plaque, Said, unused_names
from recon.project.references import keep_reference, read_reference
from recon.project.study import Act, Change, Record, Study, StudyEditor, Subject, edit_study, read_study


def merge_study(
    folder: Path, other: Path, names: Mapping[str, str], author: str, disagreements: Disagreements
) -> Act | None:
    """`names` gives our id for each of their sightings. All that it brings in is one act."""
    theirs = read_study(other)
    if not theirs.acts:
        return None
    finds = Finds.open(folder)
    with edit_study(folder) as editor:
        keep_plaques(editor, finds.layout, finds.fragments)
        changes = [
            *_merge_imprint(editor.study, theirs, disagreements),
            *_merge_plaques(editor, theirs, names, finds, disagreements),
            *_merge_walls(editor.study, theirs, names, finds, disagreements),
        ]
        for file in filter(None, (fields.get("drawing") for _, _, fields in changes if fields)):
            drawing = read_reference(other, file)
            keep_reference(folder, drawing.name, drawing.path(other).read_bytes())
        act = editor.add("Another copy's study is merged in", changes, author) if changes else None
        keep_plaques(editor, finds.layout, finds.fragments)
    return act


def _taken(of: str, ours: Mapping[str, str], theirs: Mapping[str, str], disagreements: Disagreements) -> Record:
    """Their words fill our gaps."""
    return {
        key: text
        for key, text in theirs.items()
        if text and text != ours[key]
        if not ours[key] or disagreements.yields(f"The {key} of {of}", f'"{ours[key]}"', f'"{text}"')
    }


def _merge_imprint(ours: Study, theirs: Study, disagreements: Disagreements) -> Iterator[Change]:
    if fields := _taken("the project", vars(ours.imprint), vars(theirs.imprint), disagreements):
        yield Change("project", "", fields)


def _merge_plaques(
    editor: StudyEditor, theirs: Study, names: Mapping[str, str], finds: Finds, disagreements: Disagreements
) -> Iterator[Change]:
    """Plaques are paired by their fragments, since each copy gives automatic names of its own."""
    paired, reserved = set[int](), list(theirs.said.values())
    for lineage in (one for one in theirs.lineages if one.number in theirs.said):
        said, sightings = theirs.said[lineage.number], [names[one] for one in lineage.sightings if one in names]
        if not sightings:
            continue
        own = _counterpart(editor, sightings, said, paired, reserved, finds)
        paired.add(own.number)
        words = _words(said)
        bearers = {fold(name): one for one in _every(editor.study) for name in one.names}
        if bearer := bearers.get(fold(words["name"])):
            if bearer.number != own.number:
                subject, remedy = f'The name "{words["name"]}"', "Rename one of the two, and merge again."
                there = f"the plaque of {finds.names.label(sightings[0])}"
                disagreements.open.append(Disagreement(subject, "another plaque has it", there, remedy))
            words["name"] = ""  # or else it is ours already, or we have changed it since
        if fields := _taken(own.name, _words(own.said), words, disagreements):
            yield Change("plaque", str(own.number), fields)


def _merge_walls(
    ours: Study, theirs: Study, names: Mapping[str, str], finds: Finds, disagreements: Disagreements
) -> Iterator[Change]:
    """Where only they have changed a record, theirs holds. Where only we have, ours does."""
    subjects: tuple[Subject, ...] = "wall", "mark", "placing"
    taken = {
        (subject, one.get("wall"), fold(one["name"])): key
        for subject in subjects[:2]
        for key, one in ours.records(subject).items()
    }
    placed = {seen: key for key, one in ours.records("placing").items() for seen, _ in one["transforms"]}
    for subject in subjects:
        own_past = ours.pasts(subject)
        for key, their_past in theirs.pasts(subject).items():
            past = [_with_our_ids(one, names) for one in their_past]
            own, record = own_past.get(key, [None]), past[-1]
            if subject == "placing" and record and key not in own_past:  # both may have placed one plaque
                key = next((placed[seen] for seen, _ in record["transforms"] if seen in placed), key)
                own = own_past.get(key, [None])
            if record and taken.get((subject, record.get("wall"), fold(record.get("name", ""))), key) != key:
                record = record | {"name": f"{record['name']} (theirs)"}
            if record == own[-1] or (record in own and own != past[: len(own)]):
                continue
            called = _call(record or own[-1] or {}, finds)
            if own == past[: len(own)] or disagreements.yields(called, _describe(own[-1]), _describe(record)):
                yield Change(subject, key, record)


def _with_our_ids(record: Record | None, names: Mapping[str, str]) -> Record | None:
    """A placing none of whose fragments are here is no record."""
    if not record or "transforms" not in record:
        return record
    transforms = [[names[seen], transform] for seen, transform in record["transforms"] if seen in names]
    return record | {"transforms": transforms} if transforms else None


def _call(record: Record, finds: Finds) -> str:
    return str(record.get("name") or f"The place of {finds.names.label(record['transforms'][0][0])}")


def _describe(record: Record | None) -> str:
    if record is None:
        return "it was removed"
    if "transforms" in record:
        (_, _, x), (_, _, y), _ = record["transforms"][0][1]
        return f"{'certain' if record['certain'] else 'supposed'}, with its photo's corner at {x:.0f},{y:.0f}"
    if "corners" in record:
        first, last = (f"{x:.0f},{y:.0f}" for x, y in record["corners"])
        return f"from {first} to {last} {record['colour']}".rstrip()
    width, (across, down) = record["width"], record["pixels"]
    return f"{record['name']}, {width:.0f} x {width * down / across:.0f} mm" + ", on a drawing" * bool(
        record["drawing"]
    )


def _words(said: Said) -> dict[str, str]:
    return {"name": "".join(said.names[-1:]), "description": said.description, "decor": said.decor}


def _every(study: Study) -> list[Plaque]:
    return [Plaque(one, study.said.get(one.number, Said()), ()) for one in study.lineages]


def _counterpart(
    editor: StudyEditor, sightings: list[str], said: Said, paired: set[int], reserved: list[Said], finds: Finds
) -> Plaque:
    """Our plaque with most of those fragments, and above all one that has had their name; or else a new one."""
    wanted, study = {fragment for one in sightings for fragment in finds.names.meanings(one)}, editor.study
    free = {one.number: one for one in _every(study) if one.number not in paired}
    shared = Counter(
        number
        for number, one in free.items()
        for seen in one.lineage.sightings
        if wanted & {*finds.names.meanings(seen)}
    )
    if shared:
        return free[max(shared, key=lambda number: (bool({*free[number].names} & {*said.names}), shared[number]))]
    name = next(unused_names(study.lineages, [*study.said.values(), *reserved]))
    lineage = Lineage(max((one.number for one in study.lineages), default=0) + 1, name, tuple(sightings))
    editor.keep([replace(lineage, leads=False)])
    return Plaque(lineage, Said(), ())
