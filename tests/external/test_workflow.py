"""The Snakemake workflow, run locally, gives the table of a single screen."""

import subprocess
import sys


def test_merged_shards_are_the_whole_screen(cliffedge):
    options = "--bad-phenotype CI=0 --block 'Cro 3->2' --pairs"
    config = [f"program={cliffedge.program}", "model=phage_lambda.an", f"options={options}"]
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", "snakemake/Snakefile"]
    subprocess.run(
        [*snakemake, "--cores", "2", "--config", *config, "shards=3"],
        cwd=cliffedge.folder,
        check=True,
    )
    question = ["phage_lambda.an", "--bad-phenotype", "CI=0", "--block", "Cro 3->2", "--pairs"]
    whole = cliffedge.run("screen", *question, "--csv")
    assert (cliffedge.folder / "screen/screen.csv").read_text() == whole
    shards = sorted(cliffedge.folder.glob("screen/*.rows"))
    rows = [len(shard.read_text().splitlines()) - 1 for shard in shards]
    assert len(rows) == 3 and sum(rows) == len(whole.splitlines()) - 1
