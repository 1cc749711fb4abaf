"""Help, examples, manuals, and output that fits a terminal."""

import re
import shutil
from pathlib import Path

import pytest

from support.product import EXAMPLES, MARKET, SELLER, call, market, write
from support.scenarios import duopoly


def commands_of(program):
    listed = call(program, "--help").stdout.split("Commands:")[1].split("Examples:")[0]
    return re.findall(r"^  (\w+)", listed, re.MULTILINE)


def widest(text):
    return max(map(len, text.splitlines()))


def test_every_example_is_listed_and_printed():
    listing = market("example").stdout
    for file in EXAMPLES.glob("*.*"):
        assert re.search(rf"^{file.name} +[A-Z]", listing, re.MULTILINE)
        assert market("example", file.name).stdout == file.read_text()
    assert "did you mean 'duopoly'" in market("example", "duoploy", status=2).stderr


def test_the_helps_own_commands_work_in_an_empty_folder():
    script = market("--help").stdout.split("Examples:")[1].split("See also")[0]
    path = {"PATH": str(Path(MARKET).parent)}
    call(
        "/bin/sh",
        "-ec",
        script.replace("1e5", "100").replace("run\n", "run --rounds 9\n"),
        env=path,
    )
    assert Path("rounds.csv").read_text().count("\n") == 1 + 2 * 101


@pytest.mark.parametrize("program", [MARKET, SELLER])
def test_help_manual_and_completion_cover_every_flag(program):
    name = Path(program).name
    manual = call(program, "help", "--man").stdout
    completion = write(call(program, "help", "--bash").stdout, "completion")

    def complete(*words):
        setting = f"COMP_WORDS=({name} {' '.join(words)}); COMP_CWORD={len(words)}"
        script = f'. {completion}; {setting}; _bertrand_{name}; echo "${{COMPREPLY[@]}}"'
        return call("bash", "-c", script).stdout.split()

    assert complete("ru") == complete("help", "ru") == ["run"]
    assert complete("run", "some") == []
    assert widest(call(program, "help").stdout) <= 80
    for command in commands_of(program):
        text = call(program, "help", command).stdout
        assert text == call(program, command, "--help").stdout
        assert widest(text) <= 80
        flags = re.findall(r"^  (--\S+)", text, re.MULTILINE)
        assert sorted(complete(command, "--")) == sorted(flags)
        section = manual.split(f".SS {name} {command} ")[1].split(".SS")[0].replace("\\-", "-")
        assert all(flag in section for flag in flags if flag != "--help")
    if shutil.which("groff"):
        assert call("groff", "-man", "-ww", "-Tutf8", input=manual).stderr == ""


def test_summaries_fit_80_columns():
    slow = {"name": "a seller with a long name " * 3, "think": "1ms", "cost": 0.5}
    scenario = write(duopoly(north=slow, name="title " * 12, seed=2**127))
    varied = ["--vary", "sellers.south.policy.radius_scale=1,2", "--vary", "timing.patience=1h,2h"]
    for words in (
        ["run", EXAMPLES / "families.yaml", "--virtual", "--rounds", 200],
        ["run", scenario, "--virtual"],
        ["check", EXAMPLES / "changing.yaml"],
        ["check", EXAMPLES / "tuna.yaml"],
        ["sweep", scenario, "--seeds", 2, "--out", "sweep", *varied],
        ["tournament", EXAMPLES / "duopoly.yaml", "--rounds", 50, "--seeds", 2, "--out", "cup"],
    ):
        text = market(*words).stdout
        assert widest(text) <= 80, text
    assert all(f"v {rank}" in text for rank in range(1, 11))


@pytest.mark.parametrize(
    "words",
    [
        ["xyzzy"],
        ["help", "xyzzy"],
        ["run", "--banana"],
        ["run", "--policy", "neural"],
        ["run", "--set", "colour=red"],
        ["run", "--set", "sellers.east.cost=1"],
    ],
)
def test_no_guess_at_a_word_that_is_not_close(words):
    log = market(*words, status=2).stderr
    assert "unknown" in log
    assert "did you mean" not in log
