"""The service beside real clients and a real broker, all on loopback. Run it through scripts/check-service."""

import json
import os
import subprocess
import time
import urllib.request

import pytest

# A proxy must not get requests for loopback.
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def until(found, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


class Run:
    def __init__(self, folder, words, number):
        self.log = folder / f"err{number}"
        with self.log.open("w") as err:
            command = [os.environ["GRAPHFLY"], *words.split(), "--serve", "0"]
            self.process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=err)
        self.says("serving on ")
        self.url = self.log.read_text().split("serving on ")[1].split()[0]

    def says(self, text):
        until(lambda: self.process.poll() is not None or text in self.log.read_text())
        assert text in self.log.read_text(), self.log.read_text()

    def send(self, path, rows=None, headers=()):
        with OPENER.open(urllib.request.Request(self.url + path, rows and rows.encode(), dict(headers))) as response:
            return response.read().decode()

    def get(self, path):
        return json.loads(self.send(path))

    def reaches(self, position):
        until(lambda: self.get("/v1/status")["position"] >= position)
        assert self.get("/v1/status")["position"] == position

    def kill(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def serve(tmp_path):
    runs = []
    yield lambda words: runs.append(Run(tmp_path, words, len(runs))) or runs[-1]
    for run in runs:
        run.kill()
