"""The tests are of the installed package. Each runs in a folder of its own, with a copy of inputs/."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.register_profile("long", deadline=None, database=None, max_examples=2000)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def folder(checkout, tmp_path, monkeypatch):
    shutil.copytree(checkout / "inputs", tmp_path / "inputs")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    def run(line, status=0, **options):
        words = [sys.executable, "-m", "graphfly", *line.split()]
        ran = subprocess.run(words, capture_output=True, text=True, timeout=120, check=False, **options)
        assert ran.returncode == status, ran.stderr
        return ran.stdout if status == 0 else ran.stderr

    return run


@pytest.fixture
def script():
    """Runs code in an interpreter of its own, and returns what it prints."""

    def run(code, status=0):
        words = [sys.executable, "-c", code]
        ran = subprocess.run(words, capture_output=True, text=True, timeout=120, check=False)
        assert ran.returncode == status, ran.stderr
        return ran.stdout

    return run
