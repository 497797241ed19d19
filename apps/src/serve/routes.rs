//! The routes, and those of them that are one question and its answer.

use super::parameters::Parameters;
use super::reply::{Failure, Reply, awaited, json, typed};
use super::state::Shared;
use super::{feeds, limits, posts};
use axum::Router;
use axum::http::header::CONTENT_SECURITY_POLICY;
use axum::http::{Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use graphfly::internal::Question;
use graphfly::io::shown;
use graphfly::{Name, Order};
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Instant;
use tokio::sync::oneshot;

type State = axum::extract::State<Arc<Shared>>;

/// After reading every vertex for one request, the next waits this many times as long. Ingest needs the cores.
const REST_PER_RANKING: u32 = 3;

pub const PATHS: [&str; 12] = [
    "/v1/vertices",
    "/v1/status",
    "/v1/top",
    "/v1/path",
    "/v1/neighbours",
    "/v1/changes",
    "/v1/alerts",
    "/v1/updates",
    "/metrics",
    "/healthz",
    "/openapi.json",
    "/",
];

pub fn router(shared: Arc<Shared>) -> Router {
    let handlers = [
        get(vertices),
        get(status),
        get(top),
        get(path),
        get(neighbours),
        get(feeds::changes),
        get(feeds::alerts),
        post(posts::updates),
        get(metrics),
        get(async || typed("application/json", "{\"status\":\"ok\"}\n")),
        get(async || typed("application/json", include_str!("openapi.json"))),
        get(page),
    ];
    let absent = async |uri: Uri| {
        Failure(
            StatusCode::NOT_FOUND,
            format!("there is no route {}: /openapi.json lists them", shown(uri.path())),
        )
    };
    let other_method = async |method: Method, uri: Uri| {
        Failure(StatusCode::METHOD_NOT_ALLOWED, format!("{} does not take {}", uri.path(), shown(method)))
    };
    let router =
        PATHS.into_iter().zip(handlers).fold(Router::new(), |all, (path, handler)| all.route(path, handler));
    router.fallback(absent).method_not_allowed_fallback(other_method).with_state(shared)
}

async fn status(shared: State, uri: Uri) -> Reply {
    json(shared.service.status(Parameters::of(&uri, &["history"])?.number("history", 0, 0..=300)? as u64))
}

async fn vertices(shared: State, uri: Uri) -> Reply {
    let names: Vec<_> = Parameters::of(&uri, &["vertex"])?.all("vertex").map(Name::from).collect();
    if !(1..=limits::ROWS).contains(&names.len()) {
        return Err(Failure::invalid(format!(
            "name 1 to {} vertices, as in ?vertex=A&vertex=B",
            limits::ROWS
        )));
    }
    if shared.service.is_spread() {
        return ask(&shared, Question::Vertices(names)).await;
    }
    json(shared.service.vertices(&names))
}

async fn top(shared: State, uri: Uri) -> Reply {
    let parameters = Parameters::of(&uri, &["column", "k", "order"])?;
    let (column, count) =
        (parameters.one("column")?.map(String::from), parameters.number("k", 10, 1..=limits::ROWS)?);
    let order = match parameters.one("order")? {
        None | Some("desc") => Order::Descending,
        Some("asc") => Order::Ascending,
        Some(_) => return Err(Failure::invalid("`order` must be asc or desc")),
    };
    if shared.service.is_spread() {
        let _turn = shared.ranking.acquire().await;
        return ask(&shared, Question::Top(column, count, order)).await;
    }
    let (turn, (reply, answer)) = (shared.ranking.clone().acquire_owned().await, oneshot::channel());
    tokio::task::spawn_blocking(move || {
        let started = Instant::now();
        let _ = reply.send(shared.service.top(column.as_deref(), count, order));
        std::thread::sleep(started.elapsed() * REST_PER_RANKING);
        drop(turn);
    });
    json(awaited(answer).await)
}

async fn ask(shared: &Shared, question: Question) -> Reply {
    let (reply, answer) = oneshot::channel();
    shared.service.ask(question, |answer| _ = reply.send(answer))?;
    json(awaited(answer).await)
}

async fn path(shared: State, uri: Uri) -> Reply {
    let parameters = Parameters::of(&uri, &["vertex", "column"])?;
    let (vertex, column) = (parameters.vertex()?, parameters.one("column")?.map(String::from));
    ask(&shared, Question::Path { vertex, column }).await
}

async fn neighbours(shared: State, uri: Uri) -> Reply {
    let parameters = Parameters::of(&uri, &["vertex", "offset", "limit"])?;
    let offset = parameters.number("offset", 0, 0..=u32::MAX as usize)?;
    let limit = parameters.number("limit", 100, 1..=limits::ROWS)?;
    ask(&shared, Question::Neighbours { vertex: parameters.vertex()?, offset, limit }).await
}

async fn metrics(shared: State) -> Response {
    let connections = limits::CONNECTIONS - shared.connections.available_permits();
    let feed_clients = limits::FEED_CLIENTS - shared.feed_clients.available_permits();
    let text = shared.metrics.text(shared.service.progress(), connections, feed_clients);
    typed("text/plain; version=0.0.4; charset=utf-8", text)
}

/// Only the page's own script and style can run, whatever a vertex is called.
async fn page() -> Response {
    let nonce: String = (0..2).map(|part| format!("{:016x}", RandomState::new().hash_one(part))).collect();
    let style = format!("<style nonce=\"{nonce}\">\n{}</style>", include_str!("page/page.css"));
    let code = [
        include_str!("page/elements.js"),
        include_str!("page/charts.js"),
        include_str!("page/vertex.js"),
        include_str!("page/main.js"),
    ];
    let script = format!("<script type=\"module\" nonce=\"{nonce}\">\n{}</script>", code.concat());
    let html =
        include_str!("page/index.html").replace("<!-- style -->", &style).replace("<!-- script -->", &script);
    let policy = format!(
        "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; connect-src 'self'; img-src data:; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    );
    ([(CONTENT_SECURITY_POLICY, policy)], typed("text/html; charset=utf-8", html)).into_response()
}
