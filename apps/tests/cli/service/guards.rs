//! The token, the checks of `Host` and `Origin`, and the limits.

use super::running::Running;
use crate::support::Dir;
use std::io::Read;

#[test]
fn every_route_but_one_needs_the_token() {
    let dir = Dir::new(&[("token", "s3cret\r\n")]);
    let run = Running::start(&dir, "cc --serve 0 --token-file token");
    let mut client = run.client();
    let routes =
        client.send("GET /openapi.json", &["Authorization: Bearer s3cret"], "").unwrap().ok()["paths"]
            .clone();
    for route in routes
        .as_object()
        .unwrap()
        .keys()
        .filter(|route| *route != "/healthz")
        .map(String::as_str)
        .chain(["/x", "/healthz/"])
    {
        for header in [
            "Accept: */*",
            "Authorization: Bearer s3cre",
            "Authorization: Bearer s3crets",
            "Authorization: s3cret",
            "Authorization: Basic czNjcmV0",
        ] {
            client.send(&format!("GET {route}"), &[header], "").unwrap().refused(401, "token");
        }
    }
    run.client().post("a 1 2\n").refused(401, "token");
    client.get("/healthz").ok();
    // `me:s3cret`, as a browser sends it.
    assert_eq!(
        client.send("GET /v1/status", &["Authorization: Basic bWU6czNjcmV0"], "").unwrap().ok()["position"],
        0
    );
    assert!(!run.stop().contains("s3cre"));
}

#[test]
fn a_foreign_host_or_origin_is_refused() {
    let dir = Dir::new(&[]);
    let run = Running::start(&dir, "cc --serve 0 --allow-host graph.test");
    let (own, post) = (format!("Origin: http://{}", run.address()), |header: &str| {
        run.client().send("POST /v1/updates", &[header], "1 2\n").unwrap()
    });
    for host in [
        "evil.test",
        "localhost.evil.test",
        "127.0.0.1.evil.test",
        "localhost@evil.test",
        "evil.test@localhost",
        "192.0.2.1",
        "",
    ] {
        post(&format!("Host: {host}")).refused(403, "Host");
    }
    for origin in
        ["http://evil.test", "null", "http://127.0.0.1:1", "http://localhost", "http://graph.test:81", ""]
    {
        post(&format!("Origin: {origin}")).refused(403, "Origin");
    }
    run.client().get("http://evil.test/v1/status").refused(403, "Host");
    let allowed =
        ["Host: localhost:9", "Host: [::1]:9", "Host: Graph.Test", "Origin: https://graph.test", &own];
    (1..).zip(allowed).for_each(|(batch, header)| assert_eq!(post(header).ok()["batch"], batch));
}

#[test]
fn what_is_too_large_is_refused_before_it_is_sent() {
    let dir = Dir::new(&[]);
    let run = Running::start(&dir, "cc --serve 0");
    run.client().send("POST /v1/updates", &["Content-Length: 16777217"], "").unwrap().refused(413, "16 MiB");
    run.client().post(&"1 2\n".repeat(1_000_001)).refused(413, "a million");
    run.client()
        .send("POST /v1/updates", &["Content-Encoding: gzip"], "1 2\n")
        .unwrap()
        .refused(415, "Encoding");
    run.client().post_once(&"k".repeat(256), "1 2\n").unwrap().refused(400, "Idempotency-Key");
    run.client().get(&format!("/v1/vertices?{}", "vertex=1&".repeat(1001))).refused(400, "1000 vertices");
    run.client().send("GET /", &[&format!("X: {}", "x".repeat(1 << 18))], "").unwrap().refused(431, "64 KiB");
    let mut reused = run.client();
    reused.get("/v1/status").ok();
    let long = reused.get(&format!("/v1/vertices?vertex={}", "x".repeat(1 << 16)));
    assert!([414, 431].contains(&long.status) && long.body.contains("64 KiB"), "{}", long.head);
    run.client().get("/v1/vertices?vertex=North Bay").refused(400, "percent-encode");

    let mut chunked = run.client();
    chunked
        .write("POST /v1/updates HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n")
        .unwrap();
    chunked.write(&format!("1000001\r\n{}", "#".repeat(0x100_0001))).unwrap();
    chunked.response().unwrap().refused(413, "16 MiB");
    assert_eq!(run.client().get("/v1/status").ok()["position"], 0);
}

#[test]
fn connections_and_feeds_are_limited_and_their_places_come_back() {
    let dir = Dir::new(&[]);
    let run = Running::start(&dir, "cc --serve 0");
    let mut clients = Vec::from_iter((0..512).map(|_| run.client()));
    clients[..64].iter_mut().for_each(|client| assert_eq!(client.get("/v1/alerts").status, 200));
    clients[511].get("/v1/changes").refused(503, "64 clients");
    run.client().get("/healthz").refused(503, "512 connections");
    clients.drain(..511);
    run.until(|| {
        (clients[0].metric("graphfly_http_connections") + clients[0].metric("graphfly_feed_clients") == 1.0)
            .then_some(())
    });
    assert_eq!(run.client().get("/v1/changes").status, 200);
}

#[test]
fn a_silent_client_is_cut_off_and_half_a_body_is_not_applied() {
    let dir = Dir::new(&[]);
    let mut command = dir.command("cc --serve 0");
    command.env("GRAPHFLY_IDLE_MS", "1000");
    let run = Running::of(command);
    let half = "POST /v1/updates HTTP/1.1\r\nHost: localhost\r\nContent-Length: 8\r\n\r\n1 2\n";
    run.client().write(half).unwrap();
    let starts = [
        ("", ""),
        ("GET / HTTP/1.1\r\nHo", ""),
        ("GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n", " 200 "),
        (half, " 408 "),
    ];
    let clients = starts.map(|(start, answer)| {
        let mut client = run.client();
        client.write(start).unwrap();
        (client, answer)
    });
    for (mut client, answer) in clients {
        let mut all = String::new();
        client.stream.read_to_string(&mut all).unwrap();
        assert!(all.contains(answer), "{all}");
    }
    assert_eq!(run.client().get("/v1/status").ok()["position"], 0);
}
