"""`market contest`."""

import csv
import json
import textwrap
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support.policies import processes_here
from support.product import EXAMPLES, MARKET, market, needs_bubblewrap, query, wait_for, write
from support.scenarios import duopoly
from support.seasons import seasonal

pytestmark = needs_bubblewrap

MARKUP = '<img src=x onerror="document.title=1">'


def enter(name, price="pass", start="pass", answer=2):
    """A class that needs no NumPy, and so starts quickly."""
    source = f"""
        import os, random, sys, time
        from bertrand_seller import Seller
        {start}
        class Entry(Seller):
            def price(self, round):
                {price}
                return {answer}
        """
    Path("entries", name).parent.mkdir(parents=True, exist_ok=True)
    return write(textwrap.dedent(source), f"entries/{name}")


def words(scenario, out="cup"):
    return [
        "contest",
        write(scenario),
        "--entries",
        "entries",
        "--out",
        out,
        "--json",
        "--seeds",
        1,
    ]


def standings(scenario, *flags, out="cup"):
    listed = json.loads(market(*words(scenario, out), *flags).stdout)["standings"]
    return {each["entry"]: each for each in listed}


def noiseless(rounds=10):
    scenario = duopoly(rounds=rounds)
    scenario["defaults"]["demand"]["noise_sd"] = 0
    return scenario


def test_every_duopoly_in_both_seats_and_all_together():
    prices = {"low": 1.5, "middle": 3, "high": 5}
    for name, price in prices.items():
        enter(f"{name}.py", answer=price)
    table = standings(noiseless())
    assert list(table) == ["middle", "low", "high"]
    for name, own in prices.items():
        others = [price for price in prices.values() if price != own]
        rivals = np.array([*others, *others, np.mean(others)])
        assert table[name]["revenue"] == approx(np.mean(10 * own * (10 - 2 * own + 0.8 * rivals)))
    assert (table["middle"]["wins"], table["middle"]["errors"]) == (2, 0)


def test_shocks_are_common():
    for name in "abc":
        enter(f"{name}.py")
    table = standings(duopoly(rounds=10), "--no-isolate")
    with open("cup/runs.csv", newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if row["first"] != "all"]
    assert len(table) == 3
    assert (len(rows), len({row["revenue"] for row in rows})) == (12, 2)


FAULTS = {
    "raises": "1 / 0",
    "exits": "os._exit(3)",
    "crashes": "os.kill(os.getpid(), 11)",
    "hangs": "time.sleep(1000)",
    "hangs deaf": "import signal; signal.signal(14, signal.SIG_IGN); time.sleep(1000)",
    "forks": "os.fork()",
    "fills": "self.heap = bytearray(600 << 20)",
    "writes": "open('/tmp/big', 'wb').write(bytes(100 << 20))",
    "is out of range": "return 99",
    "gives text": "return 'cheap'",
}


@pytest.mark.parametrize("fault", FAULTS)
def test_after_an_error_the_old_price_stands(fault):
    enter("sound.py", "print('x' * 10**6)")
    enter("faulty.py", f"if round == 4: {FAULTS[fault]}", answer="1 + round / 4")
    table = standings(noiseless(), "--call-limit", "1s")
    own = 1 + np.array([1, 2, 3, 3, 5, 6, 7, 8, 9, 10]) / 4
    assert table["faulty"]["revenue"] == approx(sum(own * (10 - 2 * own + 0.8 * 2)))
    assert table["sound"]["revenue"] == approx(sum(2 * (6 + 0.8 * own)))
    assert (table["faulty"]["errors"], table["sound"]["errors"]) == (2, 0)
    assert processes_here() == []


@pytest.mark.long
def test_twelve_entries_give_one_table(start):
    for k in range(4):
        enter(f"sound{k}.py", answer=f"1 + {k} * random.random()")
    enter("nested/deep/main.py", answer="2 + hash('text') % 7 / 7")
    write(
        (EXAMPLES / "bot.py").read_text().replace("50.0", "3.0").replace("+ ahead", ""),
        "entries/bot.py",
    )
    enter("raises.py", f"if round % 2: {FAULTS['raises']}")
    enter("exits.py", f"if round == 5: {FAULTS['exits']}")
    enter("fills.py", f"if round == 2: {FAULTS['fills']}")
    enter("quits.py", start="sys.exit()")
    enter("misspelt.py", start="import no_such_module")
    write("def p(x): return 1, 2", "entries/unknown.py")
    scenario, limit = seasonal(rounds=19), ["--call-limit", "1s"]
    table = standings(scenario, "--jobs", 3, *limit)
    assert list(table)[-3:] == ["misspelt", "quits", "unknown"]
    assert {name for name, each in table.items() if not each["errors"]} == {
        *("bot", "nested", "sound0", "sound1", "sound2", "sound3")
    }
    process = start(MARKET, *words(scenario, "again"), "--jobs", 1, *limit)
    wait_for(lambda: Path("again/sweep.db").exists() and stored("again") > 5)
    process.kill()
    process.wait()
    assert stored("again") < 9 * 8
    assert standings(scenario, "--jobs", 2, *limit, out="again") == table


@pytest.mark.long
def test_an_entry_that_never_starts_is_ranked_last():
    enter("asleep.py", start="time.sleep(1000)")
    enter("sound.py")
    table = standings(noiseless(), "--call-limit", "1s")
    assert list(table) == ["sound", "asleep"]
    assert "10s" in table["asleep"]["reason"]


def stored(folder):
    path = f"{folder}/sweep.db"
    has_table = query(path, "SELECT 1 FROM sqlite_master WHERE name = 'runs'")
    return query(path, "SELECT count(*) FROM runs")[0][0] if has_table else 0


def test_an_entry_finds_only_its_own_files():
    search = f"""
        import glob, helper
        here = {str(Path.cwd())!r}
        seen = [each for each in glob.glob(here + "/**", recursive=True) if os.path.isfile(each)]
        assert sorted(map(os.path.basename, seen)) == ["data.txt", "helper.py", "main.py"], seen
        commands = [open(each, "rb").read() for each in glob.glob("/proc/*/cmdline")]
        assert not any(b"scenario" in each for each in commands)
        assert not any("scenario" in each for each in os.environ.values())"""
    enter("curious/main.py", start=search, answer="float(open('data.txt').read())")
    write("3", "entries/curious/data.txt")
    write("", "entries/curious/helper.py")
    enter("single.py", start="assert os.listdir(os.path.dirname(__file__)) == ['single.py']")
    enter("other/main.py")
    assert [each["errors"] for each in standings(noiseless()).values()] == [0, 0, 0]


def test_an_entry_may_be_any_program():
    Path("entries/shell").mkdir(parents=True)
    script = """while read -r line; do
        case $line in *'"event":"price"'*) echo '{"price": 3}';; esac
    done"""
    write(script, "entries/shell/play.sh")
    write("policy: {program: [sh, play.sh]}", "entries/shell/entry.yaml")
    table = standings(noiseless(), "--with", "{name: fixed, price: 2}")
    assert (table["shell"]["revenue"], table["shell"]["errors"]) == (approx(10 * 3 * 5.6), 0)


def test_an_entry_rewrites_only_a_copy_of_its_data():
    count = """
        for name in "count.data", "notes/count.data":
            count = int(open(name).read()) + 1
            open(name, "w").write(str(count))
        assert len(open("large.bin", "rb").read()) == 17 << 20"""
    enter("counts/main.py", start=count, answer="count")
    Path("entries/counts/notes").mkdir()
    Path("entries/counts/large.bin").write_bytes(bytes(17 << 20))
    files = [write("2", f"entries/counts/{each}") for each in ("count.data", "notes/count.data")]
    table = standings(noiseless(), "--with", "{name: fixed, price: 2}")
    assert (table["counts"]["revenue"], table["counts"]["errors"]) == (approx(10 * 3 * 5.6), 0)
    assert [each.read_text() for each in files] == ["2", "2"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("B.PY", "utf-8"), ("b/MAIN.PY", "utf-8-sig"), ("b/main.py", "utf-16"), ("b.py", "cp1252")],
)
def test_an_entry_as_an_editor_saved_it(name, encoding):
    path = enter(name, answer="len('été')")
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    table = standings(noiseless(), "--with", "{name: fixed, price: 2}")
    (entry,) = (each for name, each in table.items() if name.lower() == "b")
    assert (entry["revenue"], entry["errors"]) == (approx(10 * 3 * 5.6), 0)


@pytest.mark.parametrize(
    ("file", "flags"),
    [("helper.py", []), ("data.txt", []), ("parts/__init__.py", ["--no-isolate"])],
)
def test_a_changed_entry_is_not_mixed_with_its_old_games(file, flags):
    enter("a.py")
    enter("b/main.py")
    Path("entries/b/parts").mkdir()
    write("2", f"entries/b/{file}")
    standings(noiseless(), *flags)
    write("3", f"entries/b/{file}")
    assert "changed" in market(*words(noiseless()), *flags, status=2).stderr


def test_notes_of_an_entry_without_walls_are_no_change():
    enter("a.py")
    enter("b/main.py", start="open(os.path.dirname(__file__) + '/notes', 'a').write('x')")
    assert standings(noiseless(), "--no-isolate") == standings(noiseless(), "--no-isolate")
    assert Path("entries/b/notes").exists()


@pytest.mark.xdist_group("browser")
def test_pages_keep_names_and_errors_as_text(browser):
    enter(f"{MARKUP}.py", f"if round == 3: raise ValueError({MARKUP + '</script>'!r})", answer=3.5)
    enter("rival.py")
    enter("broken.py", start="raise OSError('no model')")
    table = standings(noiseless())
    pages = {page.stem: page for page in Path("cup/entrants").glob("*.html")}
    browser.open(pages.pop("broken"))
    assert "no model" in browser.text()
    rival = pages.pop("rival").read_text()
    assert "ValueError" not in rival
    assert f'"mean":{table[MARKUP]["revenue"]:.0f}' not in rival
    assert f'"mean":{table["rival"]["revenue"]:.0f}' in rival
    for page in *pages.values(), Path("cup/report.html"):
        browser.open(page)
        assert f"ValueError: {MARKUP}</script>" in browser.evaluate("document.body.textContent")
        assert browser.evaluate("document.images.length") == 0
        browser.assert_clean()
        browser.assert_fits(390)
