"""What `market init` gives a seat whose policy is code of its own."""

from pathlib import Path

import yaml

from support.product import EXAMPLES, market, write
from support.scenarios import duopoly


def services_of(scenario):
    log = market("init", write(scenario), "--dir", "cluster", "--host", "market").stderr
    return yaml.safe_load(Path("cluster/compose.yaml").read_text())["services"], log


def mounted(service):
    assert all(each["read_only"] for each in service["volumes"])
    return {
        each["target"]: Path("cluster", each["source"]).read_text() for each in service["volumes"]
    }


def test_each_seat_gets_its_own_files_and_no_others():
    mine = "import helper, theirs\nopen('table.csv'), open('scenario.json')\n"
    files = {"mine.py": mine, "helper.py": "a = 1", "table.csv": "1,2", "theirs.py": "b = 2"}
    for name, text in (files | {"notes.txt": "private"}).items():
        write(text, name)
    scenario = duopoly(
        north={"policy": {"python": "mine.py:Mine"}}, south={"policy": {"python": "theirs.py"}}
    )
    scenario["sellers"].append({"name": "east"})
    services, _ = services_of(scenario)
    hub, north, south, east = services.values()
    assert mounted(north) == {f"/policy/{n}": files[n] for n in files if n != "theirs.py"}
    assert mounted(south) == {"/policy/theirs.py": files["theirs.py"]}
    assert "volumes" not in east
    needs_python = [each["image"].endswith("-python") for each in (hub, north, south, east)]
    assert needs_python == [False, True, True, False]


def test_a_program_that_no_image_holds_is_named():
    _, log = services_of(duopoly(north={"policy": {"program": ["Rscript", f"{EXAMPLES}/mine.R"]}}))
    assert "'north' needs an image of your own" in log
