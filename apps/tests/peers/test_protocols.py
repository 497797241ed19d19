"""The metrics in Prometheus's parser, and requests generated from /openapi.json."""

import subprocess
import sys

from prometheus_client.parser import text_string_to_metric_families


def test_prometheus_reads_the_metrics(serve):
    run = serve("bfs --source a --when level=1")
    run.send("/v1/updates", "a a b\na b c\nd x y\n")
    run.send("/v1/updates", "d b c\n")
    families = {family.name: family for family in text_string_to_metric_families(run.send("/metrics"))}
    assert {family.type for family in families.values()} == {"counter", "gauge", "histogram"}
    samples = {(own.name[9:], *own.labels.values()): own.value for family in families.values() for own in family.samples}
    wanted = {
        ("vertices",): 3,
        ("edges",): 1,
        ("updates_total",): 4,
        ("batches_total",): 2,
        ("alerts_total",): 1,
        ("batch_seconds_count",): 2,
        ("batch_seconds_bucket", "+Inf"): 2,
        ("edge_changes_total", "ignored"): 1,
        ("http_requests_total", "/v1/updates", "200"): 2,
    }
    assert {key: samples[key] for key in wanted} == wanted


def test_generated_requests_get_the_documented_answers(serve, tmp_path):
    (tmp_path / "graph").write_text("0 1 2\n1 2 3\n0 A 1\nz z 1\n2 depot 1\n")
    run = serve("sssp,cc,pagerank graph --source 0 --verify")
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{run.url}/openapi.json", "--checks", checks]
    # The feeds never end.
    command += ["--max-examples", "40", "--seed", "1", "--exclude-path-regex", "changes|alerts", "--warnings", "off"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    answered, routes = run.send("/metrics"), ("top", "path", "neighbours", "vertices", "updates")
    assert all(f'route="/v1/{route}",status="200"' in answered for route in routes)
