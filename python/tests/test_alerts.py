import json
from pathlib import Path

import pytest

import graphfly as gf


@pytest.fixture
def g():
    graph = gf.Graph([(0, 1)], vertices=range(5))
    graph.bfs(0)
    return graph


def test_alerts_are_the_commands(command):
    job = "sssp inputs/roads.txt --source depot --stream inputs/closures.txt --batch 1"
    command(f"{job} --when distance>12 --alerts alerts.jsonl")
    g, alerts = gf.Graph("inputs/roads.txt"), []
    g.sssp("depot")
    g.when("distance>12", alerts.append)
    list(g.stream("inputs/closures.txt", batch=1))
    lines = map(json.loads, Path("alerts.jsonl").read_text().splitlines())
    assert alerts == [
        (line["vertex"], "distance", float(line["distance"]), line["position"], None) for line in lines
    ]
    assert alerts[-1].position > 0


def test_an_alert_has_its_path_if_that_was_asked_for():
    g, alerts = gf.Graph([(1, 2)]), []
    g.bfs(1, paths=True)
    g.when("level=2", alerts.append)
    g.add(2, 3)
    assert [alert.path for alert in alerts] == [[1, 2, 3]]


def test_watch_initial_and_cancel(g):
    watched, later = [], []
    g.when("level<9", lambda alert: watched.append(alert.vertex), watch=[1, 3])
    trigger = g.when("level<9", lambda alert: later.append(alert.vertex), initial=False)
    g.apply([("a", 1, 2), ("a", 2, 3)])
    trigger.cancel()
    g.add(3, 4)
    assert (watched, later) == ([1, 3], [2, 3])


def test_a_condition_may_name_a_numbered_column_or_an_alias(g):
    alerts = []
    g.bfs(4), g.colour()
    g.when("level_2 = 1", alerts.append)
    g.add(4, 2)
    g.when("color>1", alerts.append, watch=[0, 1])
    assert (alerts[0], alerts[1].column, len(alerts)) == ((2, "level_2", 1, 1, None), "colour", 2)


@pytest.mark.parametrize(
    ("condition", "cause"),
    [("rank>1", r"when\('rank>1'\): .*: level"), ("level<x", "not a number"), ("", "level")],
)
def test_a_bad_condition_is_refused(g, condition, cause):
    with pytest.raises(ValueError, match=cause):
        g.when(condition, print)


def test_after_an_exception_the_batch_stands_and_the_other_alerts_are_delivered(g):
    seen = []

    def callback(alert):
        seen.append(alert.vertex)
        raise LookupError(alert.vertex)

    g.when("level=2", callback)
    with pytest.raises(LookupError, match="2"):
        g.apply([("a", 1, 2), ("a", 1, 3)])
    stream = g.stream([("a", 1, 4), ("a", 4, 5)], batch=1)
    with pytest.raises(LookupError, match="4"):
        next(stream)
    assert (seen, next(stream).changes[5].level) == ([2, 3, 4], 3)


def test_a_trigger_whose_first_alerts_raise_is_not_armed(g):
    with pytest.raises(ZeroDivisionError):
        g.when("level<9", lambda _: 1 / 0)
    assert g.add(1, 2).added == 1


def test_an_interrupt_in_a_callback_drops_the_batchs_other_alerts(g):
    seen = []

    def callback(alert):
        seen.append(alert.vertex)
        if alert.vertex == 2:
            raise KeyboardInterrupt

    g.when("level=2", callback)
    with pytest.raises(KeyboardInterrupt):
        g.apply([("a", 1, 2), ("a", 1, 3)])
    g.add(1, 4)
    assert seen == [2, 4]


def test_a_callback_may_read_and_change_the_graph_without_recursing():
    g, seen = gf.Graph(), []
    level = g.bfs(0)

    def extend(alert):
        if alert.vertex < 3000:
            g.add(alert.vertex, alert.vertex + 1)
        seen.append(level[alert.vertex])

    g.when("level<inf", extend)
    g.add_vertex(0)
    assert seen == list(range(3001))


def test_a_callback_may_close_the_stream_or_the_graph(g):
    stream = g.stream([("a", 1, 2), ("a", 2, 3)], batch=1)
    g.when("level=2", lambda _: stream.close())
    g.when("level=3", lambda _: g.close())
    assert len(list(stream)) == 1
    assert g.add(2, 3).added == 1
    with pytest.raises(ValueError, match="closed"):
        len(g)
