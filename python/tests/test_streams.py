import itertools
import os
from datetime import timedelta
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import graphfly as gf

PAYMENTS = {"src": "payer", "dst": "payee", "weight": "amount"}


def shuffled():
    frame = pd.read_csv("inputs/payments.csv", parse_dates=["time"])
    days = [day for _, day in frame.groupby(frame.time.dt.day % 3)]
    return pd.concat(days)


@pytest.mark.parametrize("rows", [lambda: "inputs/payments.csv", shuffled])
@pytest.mark.parametrize(
    ("flags", "keywords"),
    [("--batch-time 1d", {"batch_time": timedelta(days=1)}), ("--batch 500", {"batch": 500})],
)
def test_steps_are_the_commands_feed(command, rows, flags, keywords):
    command(f"cc,degree --stream inputs/payments.csv --window 3d {flags} --changes feed.csv")
    g, replayed, frames = gf.Graph(window="3d"), {}, []
    component, degree = g.cc(), g.degree()
    for step in g.stream(rows(), **keywords, **PAYMENTS):
        replayed.update(step.changes)
        assert {v: row for v, row in replayed.items() if row} == {v: (component[v], *degree[v]) for v in g}
        assert pl.DataFrame(step.changes).height == len(step.changes) == len(dict(step.changes))
        frames.append(step.changes.to_pandas().assign(batch=step.report.batch))
    expected = pd.read_csv("feed.csv")
    pd.testing.assert_frame_equal(
        pd.concat(frames, ignore_index=True)[expected.columns], expected, check_dtype=False
    )
    assert None in replayed.values()


def test_min_change_and_no_changes():
    def changed(**options):
        g = gf.Graph([(v, v + 1) for v in range(200)])
        g.pagerank()
        return next(g.stream([("a", 0, 2)], **options)).changes

    assert 0 < len(changed(min_change=0.1)) < len(changed())
    with pytest.raises(ValueError, match="changes=False"):
        changed(changes=False)


def test_a_stream_goes_on_after_a_break_and_beside_other_updates():
    g = gf.Graph("inputs/roads.txt")
    far = g.sssp("depot")
    stream = g.stream("inputs/closures.txt", batch=2)
    assert (g.position, next(stream).position) == (0, 2)
    g.add("depot", "ferry", 1)
    level = g.bfs("depot")
    steps = list(stream)
    assert [step.position for step in steps] == [5, 7]
    assert steps[0].changes["airfield"] == (22, 3)
    assert (far["harbour"], level["ferry"], list(stream)) == (18, 1, [])
    g.delete("depot", "ferry")
    assert dict(next(g.stream([("a", "depot", "ferry", 2)])).changes) == {"ferry": (2, 1)}


def test_an_endless_iterator_is_read_as_it_is_needed():
    g, numbers = gf.Graph(), itertools.count()
    steps = itertools.islice(g.stream((("a", v, v + 1) for v in numbers), batch=3), 2)
    assert ([step.report.added for step in steps], next(numbers)) == ([3, 3], 6)


def test_a_bad_row_ends_the_stream_after_the_batches_before_it():
    Path("bad.txt").write_text("a 1 2\na 2 3\na 3 4 -1\na 4 5\n")
    tuples = iter([("a", 1, 2), ("a", 2, 3), ("a", 3, 4, -1), ("a", 4, 5)])
    for rows, place in [("bad.txt", "bad.txt:3"), (tuples, "row 3")]:
        g = gf.Graph()
        stream = g.stream(rows, batch=1)
        with pytest.raises(ValueError, match=place):
            list(stream)
        assert (list(g), list(stream)) == ([1, 2, 3], [])
    with pytest.raises(ValueError, match="bad.txt:3"):
        g.apply("bad.txt")
    assert (g.position, g.apply("inputs/closures.txt").added) == (2, 3)


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ([("a", 1, 2)], {"batch": 0}, "batch"),
        ([("a", 1, 2)], {"batch_time": "1h"}, "times"),
        ([("a", 1, 2, 1, 0)], {"batch_time": 0}, "batch_time"),
        (iter([]), {"batch_time": "1h"}, "iterator"),
        ("inputs/closures.txt", {"batch_time": "1h"}, "time"),
    ],
)
def test_refusals(rows, options, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        list(gf.Graph().stream(rows, **options))
    assert "--" not in str(caught.value)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a FIFO")
def test_a_pipe_gives_a_step_before_it_ends():
    os.mkfifo("pipe")
    with gf.Graph().stream("pipe", max_wait="1ms") as stream, open("pipe", "w") as pipe:
        print("a 1 2", file=pipe, flush=True)
        assert next(stream).report.added == 1
    assert list(stream) == []
