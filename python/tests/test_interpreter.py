"""The interpreter stays the user's: its lock, signals, limits, memory and life."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import cliffedge

# Ends a test whose interrupt never came.
PATIENCE = 60


def in_a_fresh_interpreter(script):
    command = [sys.executable, "-c", "import cliffedge\n" + textwrap.dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=5 * PATIENCE)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_a_limit_gives_what_is_true_and_a_warning(cell, apoptosis, hopeless):
    with pytest.warns(cliffedge.IncompleteWarning, match="cut at 2") as warned:
        some = cell.ridges(**apoptosis, limit=2)
    assert warned[0].filename == __file__
    assert not some.complete and len(some.ridges) == 2
    assert all(ridge in cell.ridges(**apoptosis).ridges for ridge in some.ridges)
    with pytest.warns(cliffedge.IncompleteWarning, match="time"):
        none = hopeless.basin(bad_marking="x0=1", timeout=0.1)
    assert (none.complete, none.markings) == (False, None) and "time" in none._repr_html_()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "command",
    ["attractors", "basin", "check", "doom", "ridges", "protectedness", "avoid", "unfold"],
)
def test_a_limit_leaves_out_no_key(hopeless, command):
    answered = getattr(cliffedge.parse({"x0": "!y", "y": "!x0"}), command)(bad_marking="x0=1")
    stopped = getattr(hopeless, command)(bad_marking="x0=1", timeout=0)
    assert not stopped.complete and str(stopped) and stopped._repr_html_()
    assert stopped.to_dict().keys() == json.loads(answered.to_json()).keys()
    stopped.to_pandas()


def substance(result):
    """The answer without the keys that say how it was found."""
    how = {"engine", "route", "solver", "stats", "prefix", "minimal_bad_configurations", "witness"}
    answer = {key: value for key, value in result.to_dict().items() if key not in how}
    for key in ("decisions", "proposals"):
        answer.pop(key, None)
    for configuration in answer.get("minimal_doomed", []):
        del configuration["events"]
    return answer


RETRIED = ["basin", "check", "attractors", "doom", "ridges", "protectedness", "avoid"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("engine", ["auto", "bdd", "prefix", "search"])
@pytest.mark.parametrize("command", RETRIED)
def test_a_retry_after_a_limit_gives_the_right_answer(command, engine):
    model, options = cliffedge.load("phage_lambda.an"), {"bad_phenotype": "CI=0", "engine": engine}
    afresh = getattr(model, command)(**options)
    assert afresh.complete
    # The limits end the first call at different stages of its work.
    for limit in [{"max_events": 3}, *({"timeout": 1e-4 * 3**power} for power in range(6))]:
        with model.analysis(**options) as question:
            getattr(question, command)(**limit)
            assert substance(getattr(question, command)()) == substance(afresh), limit


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("command", ["basin", "doom", "ridges"])
def test_a_retry_after_an_interrupt_gives_the_right_answer(command):
    def interrupt(*_):
        raise KeyboardInterrupt

    # The listener is first called after 25 ms, so the chain grows until a call takes that long.
    for length in (50 * 2**power for power in range(10)):
        model = cliffedge.parse(chain_into_a_choice(length))
        with model.analysis(bad_marking="bad") as question:
            try:
                getattr(question, command)(progress=interrupt)
            except KeyboardInterrupt:
                afresh = getattr(model, command)(bad_marking="bad")
                assert afresh.complete
                assert substance(getattr(question, command)()) == substance(afresh)
                return
    pytest.fail("no call was interrupted")


def chain_into_a_choice(length):
    """A token moves along `length` places, and then either to `good` or to `bad`."""
    places = ['"p1"M1', *(f'"p{i}"' for i in range(2, length + 1)), '"good"', '"bad"']
    numbers = range(1, length + 2)
    transitions = [f'"t{t}"' for t in numbers]
    outputs = [f"{t}<{t + 1}" for t in numbers]
    inputs = [f"{min(t, length)}>{t}" for t in numbers]
    return "\n".join(["PEP", "PL", *places, "TR", *transitions, "TP", *outputs, "PT", *inputs, ""])


@pytest.fixture
def heeding_interrupts():
    """A process that a script starts in the background ignores them."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("heeding_interrupts")
@pytest.mark.parametrize("command", ["basin", "screen"])
def test_another_thread_runs_and_can_interrupt(hopeless, cell, apoptosis, command):
    is_working = threading.Event()

    def interrupt():
        is_working.wait(PATIENCE)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    question = hopeless.analysis(bad_marking="x0=1", timeout=PATIENCE)
    with pytest.raises(KeyboardInterrupt):
        getattr(question, command)(progress=lambda *_: is_working.set())
    assert len(question.info().variables) == 300
    assert cell.basin(**apoptosis).doomed == 16


def test_a_screen_has_a_process_on_each_core(hopeless):
    def count_children(phase, done, total):
        assert phase in ("", "rows") and done == 0
        tasks = Path("/proc/self/task").glob("*/comm")
        ours = [task for task in tasks if task.read_text().strip() == "cliffedge"]
        if sum(len(task.with_name("children").read_text().split()) for task in ours) == 2:
            raise StopIteration

    with pytest.raises(StopIteration):
        hopeless.screen(bad_marking="x0=1", jobs=2, timeout=PATIENCE, progress=count_children)


def test_threads_share_a_model_and_an_analysis(cell, apoptosis):
    question = cell.analysis(**apoptosis, solver="asp")
    calls = [question.doom, lambda: cell.doom(**apoptosis, solver="asp")] * 4
    with ThreadPoolExecutor(4) as pool:
        lists = list(pool.map(lambda call: call().minimal_doomed, calls))
    assert lists[0] and all(one == lists[0] for one in lists)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("keeps_work", [True, False])
def test_calls_work_on_after_a_fork(cell, apoptosis, keeps_work):
    basin = cell.analysis(**apoptosis).basin if keeps_work else partial(cell.basin, **apoptosis)
    basin()
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(basin().doomed))
    child.start()
    child.join(PATIENCE)
    assert child.exitcode == 16


def test_a_fork_inherits_no_lock_from_threads_that_are_calling():
    script = """
        import os, signal, threading, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        net = cliffedge.load("fig_running.ll")
        question, is_done = net.analysis(bad_marking="p8", engine="bdd"), threading.Event()
        calls = [question.basin, lambda: net.basin(bad_marking="p8", engine="bdd")]
        def repeat(call):
            while not is_done.is_set():
                call()
        assert [call().doomed for call in calls] == [3, 3]
        threads = [threading.Thread(target=repeat, args=[call]) for call in calls * 2]
        for thread in threads:
            thread.start()
        statuses = set()
        for _ in range(200):
            if (child := os.fork()) == 0:
                signal.alarm(30)
                doomed = sum(call().doomed for call in calls)
                cliffedge._native.shut_down()
                os._exit(doomed)
            statuses.add(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        is_done.set()
        print(statuses)
    """
    assert in_a_fresh_interpreter(script) == "{6}\n"


def test_calls_on_a_model_leave_no_thread_behind():
    script = """
        import os, time
        from concurrent.futures import ThreadPoolExecutor
        net = cliffedge.load("fig_running.ll")
        with ThreadPoolExecutor(4) as pool:
            print(set(pool.map(lambda _: net.check(bad_marking="p8").status, range(100))))
        while len(os.listdir("/proc/self/task")) > 1:
            time.sleep(0.01)
        print(net.check(bad_marking="p8").status)
    """
    assert in_a_fresh_interpreter(script) == "{'free'}\nfree\n"


def test_no_handler_or_limit_is_left_changed_and_nothing_is_printed():
    script = """
        def settings():
            status = open("/proc/self/status").read().splitlines()
            masks = [int(line[7:], 16) for line in status if line[:6] in ("SigCgt", "SigIgn")]
            # Above these are the signals that the C library uses between threads.
            return [mask % 2**31 for mask in masks], open("/proc/self/limits").read()
        before = settings()
        question = cliffedge.load("fig_running.ll").analysis(bad="fig_running.bad", solver="asp")
        question.doom(max_memory="1G", timeout=60), question.screen(), question.report()
        assert settings() == before
    """
    assert in_a_fresh_interpreter(script) == ""


def test_the_memory_limit_counts_only_our_work(hopeless):
    script = """
        import warnings
        warnings.simplefilter("ignore", cliffedge.IncompleteWarning)
        data = b"x" * 500_000_000
        cell = cliffedge.load("cell_fate.bnet")
        assert cell.basin(init="TNF=1", bad_phenotype="C3=1", max_memory="50M").complete
        row = cell.compare(bad_phenotype="C3=0", engine="bdd", solver="sat").rows[0]
        assert 0 < row.peak_memory < len(data) / 2
        hopeless = cliffedge.load("hopeless.bnet")
        print(hopeless.basin(bad_marking="x0=1", max_memory=50 << 20, timeout=200).limit)
    """
    assert "memory limit of 50.0 MiB" in in_a_fresh_interpreter(script)


def test_the_interpreter_exits_cleanly_while_we_work(hopeless):
    script = """
        import threading
        is_working, model = threading.Event(), cliffedge.load("hopeless.bnet")
        kept = cliffedge.load("fig_running.ll").analysis(bad="fig_running.bad", solver="asp")
        kept.doom()
        options = dict(init="*", solver="asp", progress=lambda *_: is_working.set())
        import warnings; warnings.simplefilter("ignore")
        threading.Thread(target=model.attractors, kwargs=options, daemon=True).start()
        is_working.wait()
    """
    assert in_a_fresh_interpreter(script) == ""


def test_a_deeply_nested_rule_overflows_no_stack():
    script = """
        try:
            cliffedge.parse({"a": "!(" * 200_000 + "a" + ")" * 200_000}).attractors()
        except cliffedge.InputError:
            pass
        print("alive")
    """
    assert in_a_fresh_interpreter(script) == "alive\n"
