"""What `cmake --install` gives, shell completion, and the job script."""

import os
import shutil
import signal
import subprocess

import periastron as pa
import pytest
from helpers import ROOT, assert_same_run, skip_under_sanitizers, wait_for


def test_a_program_links_against_the_installed_library(periastron, tmp_path):
    prefix, build = tmp_path / "prefix", tmp_path / "build"
    subprocess.run(["cmake", "--install", periastron.binary.parent, "--prefix", prefix], check=True)
    example = prefix / "share" / "doc" / "periastron" / "examples" / "library"
    subprocess.run(["cmake", "-G", "Ninja", "-S", example, "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}"], check=True)
    subprocess.run(["cmake", "--build", build], check=True)
    blast = pa.Simulation("sedov", {"problem.particles": 4096})
    blast.advance(0.05)
    assert float(subprocess.check_output(build / "blast").split()[-1]) == pytest.approx(
        blast.snapshot().density.max(), rel=1e-5
    )
    assert pa.__version__ in subprocess.check_output([prefix / "bin" / "periastron", "--version"], text=True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("periastron re", "report resume"),
        ("periastron run neutron-star-m", "neutron-star-merger"),
        ("periastron run sedov --w", "--wall-limit"),
        ("periastron movie run --f", "--field --fps"),
        ("periastron check sedov --set eos.ty", "eos.type="),
        ("periastron check sedov --set hydro.scheme=mf", "mfm mfv"),
        ("periastron info ", ""),
    ],
)
def test_bash_completes(periastron, line, words):
    script = 'source "$0"; COMP_WORDS=("$1") COMP_LINE=$2 COMP_POINT=${#2}; _periastron; echo "${COMPREPLY[@]}"'
    arguments = [ROOT / "packaging" / "periastron.bash", periastron.binary, line]
    assert subprocess.check_output(["bash", "-c", script, *arguments], text=True).strip() == words


@pytest.mark.parametrize("command", ["plot", "movie", "report"])
def test_completion_knows_the_flags_of_the_python_commands(periastron, command):
    listed = {line.split()[0] for line in periastron(command, "--help").stdout.splitlines() if line.startswith("  --")}
    assert set(periastron("--complete", env={"COMP_LINE": f"periastron {command} --"}).stdout.split()) == listed


@pytest.mark.parametrize("tasks", ["1", "2"])
def test_the_slurm_job_queues_itself_until_the_run_is_done(periastron, tmp_path, tasks):
    (tmp_path / "blast.toml").write_text('problem = {name = "sedov", particles = 4096}\ntime.end = 1')
    (tmp_path / "scontrol").write_text('#!/bin/sh\necho "$@" >> queued')
    (tmp_path / "scontrol").chmod(0o755)
    path = os.pathsep.join(map(str, [tmp_path, periastron.binary.parent, os.environ["PATH"]]))
    job = ["bash", ROOT / "examples" / "job.slurm", "blast.toml", "run"]
    options = {
        "cwd": tmp_path,
        "env": periastron.options["env"] | {"PATH": path, "SLURM_JOB_ID": "7", "SLURM_NTASKS": tasks},
    }
    with subprocess.Popen(job, **options) as first:
        wait_for((tmp_path / "run" / "checkpoint.hdf5").exists)
        first.send_signal(signal.SIGTERM)
    subprocess.run(job, check=True, **options)
    assert (tmp_path / "queued").read_text() == "requeue 7\n"
    periastron("run", "blast.toml")
    assert_same_run(tmp_path / "blast", tmp_path / "run")


@pytest.mark.skipif(not shutil.which("qemu-x86_64"), reason="there is no emulator of older processors")
@pytest.mark.parametrize(("processor", "missing"), [("core2duo", "sse4.2"), ("Nehalem", "avx"), ("IvyBridge", "avx2")])
def test_an_older_processor_is_told_which_instructions_it_lacks(periastron, processor, missing):
    skip_under_sanitizers(periastron)
    if f"REQUIRE({missing})" not in (periastron.binary.parent / "compile_commands.json").read_text():
        pytest.skip(f"the command is not built for {missing}")
    result = subprocess.run(
        ["qemu-x86_64", "-cpu", processor, periastron.binary, "examples"], capture_output=True, text=True
    )
    assert result.returncode == 2
    assert f"needs {missing}, which this processor lacks" in result.stderr
