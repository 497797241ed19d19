"""Threads, signals, forks and panics."""

import contextlib
import gc
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import graphfly as gf

on_unix = pytest.mark.skipif(os.name != "posix", reason="needs fork, FIFOs and signals")


def random_edges(count):
    return np.random.default_rng(1).integers(count // 4, size=(count, 2))


@contextlib.contextmanager
def interrupted():
    """Expects the block to wait until Ctrl-C."""
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    # Python drops a KeyboardInterrupt that comes up in one of the collector's callbacks.
    gc.disable()
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        gc.enable()
        timer.cancel()
        signal.signal(signal.SIGINT, handler)


def test_threads_share_a_graph_and_see_only_whole_batches():
    g, alerts = gf.Graph(), []
    level = g.bfs(0)
    g.when("level=2", lambda alert: alerts.append(level[alert.vertex]))

    def write(own):
        for step in range(100):
            g.apply([("a", 0, f"{own}-{step}"), ("a", f"{own}-{step}", f"{own}+{step}")])
            levels = list(level.values())
            assert levels.count(1) == levels.count(2) > step

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, "abcd"))
    assert (g.edge_count, alerts) == (800, [2] * 400)


@pytest.mark.parametrize("work", [lambda g, edges: g.apply(edges), lambda g, _: g.pagerank()])
def test_the_gil_is_released_during_work(work):
    edges = random_edges(100_000)
    g, go, turns = gf.Graph(edges), threading.Event(), []
    other = threading.Thread(target=lambda: turns.append(go.wait()))
    interval = sys.getswitchinterval()
    # No thread is now made to give up the GIL, so the other has a turn only if the work does.
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        work(g, edges)
        assert turns == [True]
    finally:
        sys.setswitchinterval(interval)
        other.join()


@on_unix
def test_ctrl_c_ends_a_wait_and_the_stream_goes_on():
    os.mkfifo("pipe")
    g = gf.Graph()
    level, stream = g.bfs(1), g.stream("pipe")
    with open("pipe", "w") as pipe:
        print("a 1 2", file=pipe, flush=True)
        next(stream)
        with interrupted():
            next(stream)
        print("a 2 3", file=pipe)
    assert ([step.position for step in stream], level[3]) == ([2], 2)


@on_unix
def test_ctrl_c_stops_between_batches():
    g, chain = gf.Graph(), np.arange(1_000_000)
    level, alerts = g.bfs(0), []
    g.when("level>0", alerts.append)
    stream = g.stream((chain, chain + 1), batch=2)
    with interrupted():
        # It runs no Python code of its own between the steps.
        list(stream)
    g.add(g.position, "end")
    assert g.position % 2 == 1 and level["end"] == g.position == g.edge_count
    assert 0 < g.position - 2 <= len(alerts)


@on_unix
def test_ctrl_c_ends_a_load_and_leaves_no_state():
    os.mkfifo("pipe")
    pipe = os.open("pipe", os.O_RDWR)
    os.write(pipe, b"1 2\n" * 5000)
    with interrupted():
        gf.Graph("pipe", state="state")
    assert len(gf.Graph(state="state")) == 0
    os.close(pipe)


@on_unix
@pytest.mark.parametrize("progress", [True, False, None])
def test_a_long_load_shows_a_bar_if_that_is_wanted(capsys, progress):
    os.mkfifo("pipe")
    writer = threading.Timer(0.3, Path("pipe").write_text, ["1 2\n"])
    writer.start()
    assert len(gf.Graph("pipe", progress=progress)) == 2
    shown = capsys.readouterr().err
    assert (shown.startswith("\rloading 0 rows") and shown.endswith(" \r")) if progress else shown == ""


@on_unix
def test_after_fork_an_inherited_graph_raises_and_a_new_one_works(script):
    np.save("edges.npy", random_edges(200_000))
    code = """if True:
        import gc, os, numpy, graphfly as gf
        edges = numpy.load("edges.npy")
        g = gf.Graph(edges[:100_000], threads=2, state="state")
        component, rank, stream = g.cc(), g.pagerank(), g.stream([("a", 1, 2)])
        g.apply(edges[100_000:])
        count, (wait, release) = len(set(component.values())), os.pipe()
        if not os.fork():
            for call in (lambda: g.apply(edges), lambda: rank[1], lambda: len(g), lambda: next(stream)):
                try:
                    call()
                except RuntimeError as error:
                    print("fork" in str(error), flush=True)
            g.close()
            del g, component, rank, stream
            gc.collect()
            new = gf.Graph(edges[:100_000], threads=2)
            component, rank = new.cc(), new.pagerank()
            new.apply(edges[100_000:])
            print(len(set(component.values())) == count, flush=True)
            os.close(release)
            os.read(wait, 1)
            os._exit(0)
        g.add(1, "parent")
        g.close()
        # The child still has the lock's file open.
        is_kept = "parent" in gf.Graph(state="state")
        os.close(release)
        print(os.wait()[1] == 0 and is_kept)
    """
    assert script(code).split() == ["True"] * 6


def test_a_panic_is_an_exception_and_the_state_is_whole():
    g = gf.Graph([(1, 2)], state="state")
    level = g.bfs(1)
    g.add(2, 3)
    for call in (g._engine.panic, lambda: level[2], lambda: g.add(3, 4)):
        with pytest.raises(RuntimeError, match="has met a bug"):
            call()
    assert gf.Graph(state="state").bfs(1)[3] == 2
