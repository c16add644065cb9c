"""The lesson plans, held to the chapters and exercises that they assign."""

import ast
import os
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from shipcalc.book import check
from shipcalc.book._changes import published_numbers
from shipcalc.datasets import SOURCES
from shipcalc.publish import _notebooks as notebooks

PLANS = re.findall(
    r"(?ms)^### (\d)\. (.*?)(?=^##)", (SOURCES / "book/teaching.md").read_text(encoding="utf-8")
)
LESSONS = dict(PLANS)
CHAPTER = re.compile(r"\]\(\.\./notebooks/([\w/]+)\.ipynb\)")
EXERCISE = re.compile(r'Exercise: <a href="[\w./]+#([\w-]+)">')
ASSIGNED = sorted({label for plan in LESSONS.values() for label in EXERCISE.findall(plan)})
MINUTES = {"Five": 5, "Ten": 10, "Fifteen": 15, "Twenty": 20}


@cache
def text(chapter):
    return (SOURCES / "notebooks" / f"{chapter}.md").read_text(encoding="utf-8")


def rows(plan):
    return re.findall(r"(?m)^\| (\d+) \|([^|]*)\|([^|]*)\|$", plan)


def needs(chapter):
    (needed,) = re.findall(r"(?s)\*\*You need\*\*(.*?)\*\*Time", text(chapter))
    links = re.findall(r"\]\(([\w./]+)\.ipynb\)", needed)
    return {Path(os.path.normpath(Path(chapter).parent / link)).as_posix() for link in links}


def exercise(label):
    """Return an exercise's chapter, its stated minutes, its task and its solution."""
    heading = rf"^### Exercise: (\w+) minutes: [^\n]* <!-- {label} -->$"
    pattern = re.compile(rf"(?ms){heading}(.*?)^#### Solution(.*?)(?=^##|\Z)")
    for file in notebooks.sources(SOURCES):
        chapter = f"{file.parent.name}/{file.stem}"
        if found := pattern.search(text(chapter)):
            return chapter, MINUTES[found[1]], found[2], found[3]
    raise LookupError(label)


def needs_download(part):
    chapters = CHAPTER.findall(part) + [exercise(label)[0] for label in EXERCISE.findall(part)]
    return any("datasets.require(" in text(chapter) for chapter in chapters)


def test_there_are_six_lessons_with_exercises():
    assert list(LESSONS) == list("123456")
    assert all(EXERCISE.search(plan) for plan in LESSONS.values())


@pytest.mark.parametrize("downloaded", [True, False])
def test_a_chapter_comes_after_those_that_it_needs_and_before_its_exercises(downloaded):
    done = set()
    for line in "".join(LESSONS.values()).splitlines():
        for _, usual, instead in rows(line):
            stays = downloaded or not instead.strip() or "on the site" in instead
            line = usual if stays else instead
        for chapter in CHAPTER.findall(line):
            assert needs(chapter) <= done, chapter
            done.add(chapter)
        for label in EXERCISE.findall(line):
            assert exercise(label)[0] in done, label
    assert len(done) > 15


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_fills_90_minutes_and_allows_each_part_its_stated_time(lesson):
    assert sum(int(minutes) for minutes, *_ in rows(LESSONS[lesson])) == 90
    for minutes, *parts in rows(LESSONS[lesson]):
        for part in parts:
            stated = [exercise(label)[1] for label in EXERCISE.findall(part)]
            for chapter in CHAPTER.findall(part):
                stated.append(int(re.search(r"\*\*Time:\*\*\D*(\d+) minutes", text(chapter))[1]))
            assert sum(stated) <= int(minutes), part


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_is_complete_without_the_download(lesson):
    for _, usual, instead in rows(LESSONS[lesson]):
        assert bool(instead.strip()) == needs_download(usual), usual
        assert not needs_download(instead)
    for homework in re.findall(r"(?m)^(?:Homework|Before the lesson):.*", LESSONS[lesson]):
        assert "on the site" in homework or not needs_download(homework)


@pytest.mark.parametrize("label", ASSIGNED)
def test_an_assigned_exercise_has_a_hint_and_starter_code_that_checks_the_answer(label, capsys):
    _, _, task, solution = exercise(label)
    assert "<summary>Hint</summary>" in task
    assert re.search(r":tags: \[starter.*\.\.\.", task, re.DOTALL)
    (call,) = re.findall(r"(?m)^check\(.*", task)
    asked = [keyword.arg for keyword in ast.parse(call, mode="eval").body.keywords]
    assert asked
    assert set(asked) == set(re.findall(r"answer_(\w+)=", solution))
    for name in asked:
        right = float(published_numbers()[f"answer_{name}"])
        check(**{name: right})
        check(**{name: right * 1.1 + 1})
        assert [line[0] for line in capsys.readouterr().out.splitlines()] == ["✓", "✗"]


def test_no_two_exercises_share_the_name_of_an_answer():
    sources = (file.read_text(encoding="utf-8") for file in notebooks.sources(SOURCES))
    names = re.findall(r"\banswer_(\w+)=", "".join(sources))
    assert len(names) == len(set(names)) >= len(ASSIGNED)


# By hand: 5 degrees of longitude at 50°N are 300 cos 50° = 192.8 nm.
@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (192.8, "is right"),
        (np.float32(193), "is right"),
        (np.int64(193), "is right"),
        (300, "too high"),
        (3.2, "too low"),
        (float("inf"), "too high"),
        (np.nan, "missing"),
        ("193", "must be one number"),
        (pd.Series([193]), "must be one number"),
        (..., "in place of the dots"),
    ],
)
def test_check_judges_an_answer_and_keeps_the_right_one_to_itself(answer, said, capsys):
    check(jump_nm=answer)
    shown = capsys.readouterr().out
    assert said in shown
    assert said == "is right" or "19" not in shown


def test_check_names_an_answer_that_it_does_not_know():
    with pytest.raises(ValueError, match="jump_km"):
        check(jump_km=357)


def test_the_recipes_for_exporting_work(tmp_path, monkeypatch):
    from matplotlib import pyplot

    from shipcalc.book import figure

    ships = pd.DataFrame({"loa_m": [183, 274]})
    fig, ax = pyplot.subplots()
    ax.plot(ships["loa_m"])
    figure(fig, caption="Two ships.", alt="A line.")
    monkeypatch.chdir(tmp_path)
    page = (SOURCES / "book/reusing.md").read_text(encoding="utf-8")
    for code in re.findall(r"(?s)```python\n(.*?)```", page):
        exec(code, {"fig": fig, "ships": ships})
    assert Path("figure.pdf").read_bytes().startswith(b"%PDF")
    assert pd.read_csv("figure.csv")["loa_m"].tolist() == [183, 274]
