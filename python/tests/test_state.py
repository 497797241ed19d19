import shutil
import sys
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest

import graphfly as gf

ROADS = "inputs/roads.txt --stream {} --state state -o out.csv"


def first_closures():
    Path("today.txt").write_text("".join(Path("inputs/closures.txt").read_text().splitlines(True)[:4]))
    return "today.txt"


def files():
    return {path.name: path.read_bytes() for path in Path("state").iterdir()}


def test_the_commands_state_opens_with_its_algorithms_and_options(command):
    job = "sssp,pagerank --source depot --damping 0.7123456789012345 --undirected --multi"
    command(f"{job} {ROADS.format(first_closures())} --changes feed.tsv")
    before = files()
    with gf.Graph(state="state") as g:
        pd.testing.assert_frame_equal(g.to_pandas(), pd.read_csv("out.csv"), check_dtype=False)
        g.pagerank(damping=0.7123456789012345), g.sssp("depot")
        assert (g.columns, g.position) == (["distance", "rank"], 3)
    assert files() == before
    with gf.Graph("inputs/roads.txt", state="state") as g:
        assert [step.position for step in g.stream("inputs/closures.txt", batch=2)] == [5, 6]
        g.verify()
    command(f"{job} {ROADS.format('inputs/closures.txt')} --verify")


def test_pythons_state_opens_in_the_command(command):
    with gf.Graph("inputs/roads.txt", state="state") as g:
        g.sssp("depot"), g.cc()
        g.when("distance<5", lambda _: None)
        list(g.stream(first_closures()))
    command(f"sssp,cc --source depot {ROADS.format('inputs/closures.txt')} --verify --stats stats.jsonl")
    assert pd.read_csv("out.csv", index_col=0).distance["harbour"] == 18
    assert pd.read_json("stats.jsonl", lines=True).batch.tolist() == [2]


def test_a_state_made_of_a_table_opens_in_the_command_and_again_with_that_table(command):
    frame = pd.DataFrame({"src": [1, 2], "dst": [2, 3]})
    with gf.Graph(frame, state="state") as g:
        g.bfs(1)
    assert command("bfs --source 1 --state state --stream -", input="a 3 4\n").endswith("4\t3\n")
    with gf.Graph(frame, state="state") as g:
        assert g.bfs(1)[4] == 3
    with pytest.raises(gf.StateError, match="began with other edges"):
        gf.Graph(frame[:1], state="state")


def test_a_windowed_stream_whose_weights_the_command_left_out_is_resumed(command):
    Path("some.csv").write_text("".join(Path("inputs/payments.csv").read_text().splitlines(True)[:1000]))
    job = "cc --stream-columns weight=amount --window 2d --batch-time 1d"
    command(f"{job} --stream some.csv --state state")
    command(f"{job} --stream inputs/payments.csv -o whole.csv")
    with gf.Graph(state="state") as g:
        list(g.stream("inputs/payments.csv", batch_time="1d", weight="amount"))
        pd.testing.assert_frame_equal(g.to_pandas(), pd.read_csv("whole.csv"))


def test_a_state_of_the_first_release_opens(checkout):
    shutil.copytree(checkout / "apps/tests/cli/version1/state", "state")
    with gf.Graph(state="state") as g:
        assert g.columns and g.position
        g.verify()


def test_every_batch_survives_a_crash(script):
    code = """if True:
        import os, graphfly as gf
        g = gf.Graph([(1, 2)], state="state")
        g.lp({1: "x"}, damping=0.5)
        g.add(2, 3)
        g.bfs(2)
        g.add(3, 4)
        os._exit(9)
    """
    script(code, status=9)
    with gf.Graph(state="state") as g:
        assert g.to_pandas().iloc[-1].tolist() == [4, "x", pytest.approx(0.125, abs=1e-6), 2]


@pytest.mark.parametrize("form", ["tuples", "table", "file"])
def test_a_stream_is_resumed_or_refused(form):
    def rows(start, end):
        frame = pd.DataFrame({"src": range(start, end), "dst": range(start + 1, end + 1)})
        frame.to_csv("rows.csv", index=False)
        return {"tuples": [("a", v, v + 1) for v in frame.src], "table": frame, "file": "rows.csv"}[form]

    with gf.Graph(state="state", multi=True) as g:
        next(g.stream(rows(0, 5), batch=2))
    with gf.Graph(state="state") as g:
        assert [step.position for step in g.stream(rows(0, 5), batch=2)] == [4, 5]
        for other in (rows(1, 9), iter([])):
            with pytest.raises(ValueError, match="resume=False"):
                g.stream(other)
        list(g.stream(rows(5, 7), resume=False))
        assert sorted(g.edges()) == [(v, v + 1, 1) for v in range(7)]


def test_a_refusal_leaves_the_state_as_it_was():
    with gf.Graph("inputs/roads.txt", state="state"), pytest.raises(gf.StateError, match="in use"):
        gf.Graph(state="state")
    before = files()
    for options, cause in [
        ({"undirected": True}, "direction"),
        ({"window": "1h"}, "window"),
        ({"edges": "inputs/ring.adj"}, "graph file"),
        ({"edges": [(1, 2)]}, "other edges"),
    ]:
        with pytest.raises(gf.StateError, match=cause):
            gf.Graph(state="state", **options)
    assert files() == before


def test_a_graph_that_fails_to_load_leaves_no_state():
    with pytest.raises(ValueError, match="row 2"):
        gf.Graph({"src": [1, None], "dst": [2, 3]}, state="state")
    assert len(gf.Graph([(5, 6)], state="state")) == 2


def test_checkpoints_are_written_when_asked_for():
    def newest():
        return max(Path("state").glob("checkpoint-*"))

    g = gf.Graph(state="state", checkpoint_every=2)
    seen = [newest()]
    for act in (lambda: g.add(1, 2), g.checkpoint, lambda: [g.add(v, 0) for v in range(3)], g.close, g.close):
        act()
        seen.append(newest())
    assert [old != new for old, new in pairwise(seen)] == [False, True, True, True, False]


@pytest.mark.skipif(sys.platform != "linux", reason="spilling needs Linux")
def test_spilled_edges_are_in_files_and_give_the_same_results():
    edges = [(u, (u * step + 1) % 20_000) for u in range(20_000) for step in (1, 3, 7)]
    with gf.Graph(edges, spill=Path("scratch"), state="state") as g:
        assert dict(g.bfs(0)) == dict(gf.Graph(edges).bfs(0))
        assert "/scratch/" in Path("/proc/self/maps").read_text()
    assert "/scratch/" not in Path("/proc/self/maps").read_text()
    assert gf.Graph(state="state", spill="scratch").edge_count == len(set(edges))
    with pytest.raises(OSError, match="cannot spill to inputs/roads.txt/x"):
        gf.Graph(edges, spill="inputs/roads.txt/x")
