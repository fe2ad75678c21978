import json
from pathlib import Path

from tests.workbench.conftest import Client
from tests.workbench.released_walk import walk


def test_the_released_routes_answer_with_all_that_they_did(serve, pictured):
    released = json.loads(Path(__file__).with_name("released-routes.json").read_bytes())
    with Client(serve(pictured)) as page:
        answered = walk(page)
    assert answered.keys() == released.keys()
    assert {route: lost for route in released if (lost := set(released[route]) - set(answered[route]))} == {}
