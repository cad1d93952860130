"""Keywords arrive as values, and messages name them as keywords."""

import os
from pathlib import Path

import pytest

import cliffedge

TOGGLE = {"a": "!b", "b": "!a"}


def test_a_number_and_its_text_mean_the_same(running):
    doom = running.analysis(bad_marking="p8").doom
    expected = doom(max_size=2, timeout=60, max_memory=10**9).minimal_doomed
    assert doom(max_size=2.0, timeout=60.5, max_memory=1e9).minimal_doomed == expected
    assert doom(max_size="2", timeout="60s", max_memory="1G").minimal_doomed == expected
    basin = cliffedge.parse(TOGGLE).basin
    assert basin(bad_attractor=[1, 2]).bad == basin(bad_attractor="1,2").bad == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_events": -1}, "invalid value '-1' for `max_events`"),
        ({"max_events": 1.5}, "invalid value '1.5' for `max_events`"),
        ({"max_events": True}, "invalid value 'True' for `max_events`"),
        ({"jobs": 0}, "invalid value '0' for `jobs`"),
        ({"timeout": float("nan")}, "a number of seconds"),
        ({"output": ""}, "for `output`"),
        ({"engine": "fast"}, "auto, prefix, bdd, search"),
        ({"at": "p1", "after": "alpha"}, "`after` cannot be used with `at`"),
    ],
)
def test_a_wrong_value_is_an_input_error(running, options, cause):
    with pytest.raises(cliffedge.InputError) as raised:
        running.check(bad_marking="p8", **options)
    assert cause in raised.value.cause and raised.value.file is None


def test_a_path_may_have_any_bytes(running):
    name = os.fsdecode(b"-\xff.csv")
    running.basin(bad_marking="p8", output=name)
    assert Path(name).read_text().startswith("markings")


def test_a_users_text_that_looks_like_a_flag_stays_as_it_is():
    with pytest.raises(cliffedge.InputError) as raised:
        cliffedge.load("--lock")
    assert raised.value.file == "--lock"
    with pytest.raises(cliffedge.InputError, match="invalid value 'x --lock' for `engine`"):
        cliffedge.parse(TOGGLE).info(engine="x --lock")


def test_a_hint_names_keywords():
    assert "add init='*' or all_inputs=True." in str(cliffedge.parse(TOGGLE).info())


@pytest.mark.parametrize("keyword", ["lock", "block", "mutant", "bad_marking", "at", "after"])
def test_an_error_names_the_keyword_that_carried_the_text(keyword):
    with pytest.raises(cliffedge.InputError) as raised:
        cliffedge.parse(TOGGLE).check(bad_phenotype="a=1", **{keyword: "c=1"})
    assert raised.value.file == keyword and "--" not in str(raised.value)


def test_warnings_and_the_start_name_keywords_but_the_json_is_the_commands(running):
    with pytest.warns(cliffedge.ModelWarning) as warned:
        basin = running.basin(init="p1,p2", bad_marking="p3")
    assert any("; `bad_phenotype` asks instead" in str(one.message) for one in warned)
    assert "Start (`init`)" in str(basin) and basin.start_origin == "--init"
    with pytest.warns(cliffedge.ModelWarning, match="all_inputs=True opens nothing"):
        cliffedge.parse(TOGGLE).info(all_inputs=True)
