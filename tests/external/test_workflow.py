"""The Snakemake workflow, run locally, gives the table of a single screen."""

import shlex
import subprocess
import sys


def run_workflow(cliffedge, model, options, *settings):
    """Checks the table against a single screen. Gives the table and Snakemake's log."""
    config = [f"program={cliffedge.program}", f"model={model}", f"options={options}", *settings]
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", "snakemake/Snakefile"]
    done = subprocess.run(
        [*snakemake, "--printshellcmds", "--cores", "2", "--config", *config],
        cwd=cliffedge.folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    table = (cliffedge.folder / "screen/screen.csv").read_text()
    assert table == cliffedge.run("screen", model, *shlex.split(options), "--csv")
    return table, done.stdout


def test_merged_shards_are_the_whole_screen(cliffedge):
    options = "--bad-phenotype CI=0 --block 'Cro 3->2' --pairs"
    whole, _ = run_workflow(cliffedge, "phage_lambda.an", options, "shards=3")
    shards = sorted(cliffedge.folder.glob("screen/*.rows"))
    rows = [len(shard.read_text().splitlines()) - 1 for shard in shards]
    assert len(rows) == 3 and sum(rows) == len(whole.splitlines()) - 1


def test_a_changed_input_gives_a_fresh_table(cliffedge):
    def write(name, text):
        (cliffedge.folder / name).write_text(text)

    def run(options="--bad=m.bad --encoding-dir lp"):
        return run_workflow(cliffedge, "m.bnet", options, "shards=1")

    (cliffedge.folder / "lp").mkdir()
    write("lp/extra.lp", "one.\n")
    write("m.bnet", "a, !b\nb, !a\n")
    write("m.bad", "a=1,b=0\n")
    tables = [run()[0]]
    assert "Nothing to be done" in run()[1]
    write("m.bad", "a=0,b=1\n")
    tables.append(run()[0])
    write("m.bnet", "a, a\nb, !a\n")
    tables.append(run()[0])
    write("lp/more.lp", "two.\n")
    assert "--shard 1/1" in run()[1]
    tables.append(run("--bad m.bad --candidates a")[0])
    assert len(set(tables)) == len(tables)


def test_the_rows_of_a_job_share_its_memory(cliffedge):
    question = ["phage_lambda.an", "--bad-phenotype CI=0 --candidates N"]
    _, log = run_workflow(cliffedge, *question, "shards=1", "threads=2", "mem_mb=800")
    assert log.count("--max-memory 300MB --jobs 2") == 2
    question[1] += " --max-memory 1G"
    _, log = run_workflow(cliffedge, *question, "shards=1")
    assert "--max-memory 1G" in log and "MB --jobs" not in log
