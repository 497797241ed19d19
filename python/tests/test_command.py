import os
import signal
import subprocess
import sys

import pytest

import graphfly as gf


def test_statuses_and_messages(command):
    assert command("--version") == f"graphfly {gf.__version__}\n"
    assert "Usage: graphfly " in command("", status=2)
    assert "--source" in command("sssp inputs/roads.txt", status=2)
    assert "absent.txt" in command("cc absent.txt", status=1)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_finishes_the_batch_and_writes_the_result():
    words = [sys.executable, "-m", "graphfly", "cc", "--stream", "-", "--changes", "-", "-o", "out.tsv"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        print("a 1 2", file=run.stdin, flush=True)
        assert [run.stdout.readline() for _ in range(3)][2] == "1\t2\t1\n"
        run.send_signal(signal.SIGINT)
        assert run.wait(60) == 0
    with open("out.tsv") as result:
        assert result.read() == "vertex\tcomponent\n1\t1\n2\t1\n"
