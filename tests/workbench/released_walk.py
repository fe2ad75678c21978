"""A walk through every route of release 22e347b, which notes the shape of each answer.

released-routes.json is what that release answered.
"""

STILL = [1, 0, 0, 0]


def shape(value):
    """Each path to a value, with its JSON type."""
    if isinstance(value, dict):
        is_by_name = any("-" in key or "+" in key or "1_" in key for key in value)
        return {f".{'*' if is_by_name else key}{rest}" for key, inner in value.items() for rest in shape(inner)} or {""}
    if isinstance(value, list):
        return {f"[]{rest}" for inner in value for rest in shape(inner)} or {""}
    return {"" if value is None else f": {'number' if type(value) in (int, float) else type(value).__name__}"}


def walk(page):
    """On a project with an old picture. By route: its status, its media type, and the shape of its JSON."""
    seen = {}

    def call(route, body=None, **query):
        response = page.get(f"/api/{route}", params=query) if body is None else page.post(f"/api/{route}", json=body)
        kind = response.headers["content-type"].partition(";")[0]
        answer = response.json() if kind == "application/json" else None
        facts = {f"{response.status_code} {kind}", *(path for path in shape(answer) if ":" in path)}
        seen.setdefault(f"{'GET' if body is None else 'POST'} {route}", set()).update(facts)
        return answer

    material, state = call("fragments"), call("state")
    version, (one, other, *_), (photo,) = {"version": material["version"]}, material["fragments"], material["photos"]
    question, (wall,), group = state["questions"][0], state["walls"], state["groups"][0]
    call("state", within="folder", lot=one["folder"])
    call("picture", id=one["id"], size=64, contrast=2)
    call("ornament", id=one["id"])
    call("photo", key=photo["key"])
    call("outline", id=one["id"])
    call("sighting", id=one["id"], turn=1)
    call("facts")
    call("wall/picture", file=wall["file"])

    pair = version | {"poses": [[question["a"], STILL], [question["b"], question["pose"]]], "author": "Ben"}
    call("decisions", pair | {"kind": "reject"})
    answer = call("decisions", pair | {"kind": "accept"})  # it replaces the other unasked
    call("note", {"number": answer["number"], "note": "fits"})
    call("decision", number=answer["number"])
    exclusion = call("decisions", version | {"kind": "exclude", "poses": [[question["a"], STILL]]})
    call("conflict")
    call("state")
    for decision in (exclusion, exclusion, answer):
        call("undo", {"number": decision["number"]})
    call("undo", {"number": 1})

    call("snap", version | {"moving": group[:1], "fixed": group[1:]})
    call("fits", version | {"around": group[:1], "fragment": group[0][0]})
    place = wall["places"][0]
    on_wall = version | {"file": wall["file"], "poses": [[place["id"], place["pose"]]]}
    call("wall/snap", on_wall)
    call("wall/fits", on_wall | {"poses": [], "point": place["pose"][2:]})
    call("undo", {"number": call("wall/place", on_wall | {"accepted": True})["number"]})
    call("wall/align", {"file": wall["file"], "corners": [], "size": [1, 1]})
    status = call("solve", {})
    while status["running"]:
        status = page.get("/api/solve").json()
    call("solve")
    seen["POST solve"] = {fact for fact in seen["POST solve"] if not fact.startswith(".") or "running" in fact}

    call("corrections/undo", call("corrections", {"action": "drop", "id": one["id"]}))
    said = call("statements", {"kind": "different", "ids": [one["id"], other["id"]]})
    call("state")
    call("statements/undo", {"numbers": [said[0]["number"]]})
    call("glued", {"id": one["id"]})
    call("instance", {"rings": [[[0, 0], [4, 0], [0, 4]]]})
    return {route: sorted(facts) for route, facts in seen.items()}
