//! Accepting connections, and holding each to the limits.

use super::limits;
use super::reply::Failure;
use super::routes::{PATHS, router};
use super::state::Shared;
use super::unparsed::{self, Filtered};
use axum::Router;
use axum::http::header::{CACHE_CONTROL, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderValue, Request, StatusCode};
use axum::response::{IntoResponse, Response};
use futures_util::future::{Either, select};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use std::convert::Infallible;
use std::error::Error;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;
use tokio::io::{AsyncWriteExt, copy, sink};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};
use tokio_io_timeout::TimeoutStream;

/// How long what a client still sends is read and dropped. Closing at once would reset the connection, and
/// lose the refusal.
const LINGER: Duration = Duration::from_secs(1);
/// How many connections past the limit are told so at one time.
const REFUSALS: usize = 64;

/// Returns once the server is closing and its answers have been sent, or have had a moment to be.
pub async fn serve(listener: TcpListener, shared: Arc<Shared>) {
    // Each connection holds a receiver for as long as it is answering.
    let closing = watch::Sender::new(());
    let accepting = accept(listener, &shared, &closing);
    select(pin!(accepting), pin!(shared.news.subscribe().wait_for(|is_closing| *is_closing))).await;
    closing.send_replace(());
    let _ = timeout(LINGER, closing.closed()).await;
}

async fn accept(listener: TcpListener, shared: &Arc<Shared>, closing: &watch::Sender<()>) {
    let (router, refusals) =
        (TowerToHyperService::new(router(shared.clone())), Arc::new(Semaphore::new(REFUSALS)));
    loop {
        let Ok((mut stream, _)) = listener.accept().await else {
            // There may be no descriptors left.
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        if let Ok(place) = shared.connections.clone().try_acquire_owned() {
            let (shared, router, closing) = (shared.clone(), router.clone(), closing.subscribe());
            tokio::spawn(async move {
                let mut held = None;
                let filtered = Filtered { stream: &mut stream, held: &mut held };
                let may_be_sending = converse(filtered, &shared, &router, closing).await;
                if let Some(status) = held {
                    shared.metrics.count_request("other", status.as_u16());
                    refuse(stream, unparsed::failure(status)).await;
                } else if may_be_sending {
                    linger(stream).await;
                }
                drop(place);
            });
            continue;
        }
        shared.metrics.count_drop("too_many");
        if let Ok(place) = refusals.clone().try_acquire_owned() {
            let failure = Failure::busy(format!("{} connections are open already", limits::CONNECTIONS));
            tokio::spawn(async move { (refuse(stream, failure).await, place) });
        }
    }
}

/// Says whether the client may still be sending.
async fn converse(
    stream: Filtered<'_>,
    shared: &Shared,
    router: &TowerToHyperService<Router>,
    mut closing: watch::Receiver<()>,
) -> bool {
    let _ = stream.stream.set_nodelay(true);
    let mut stream = TimeoutStream::new(stream);
    stream.set_write_timeout(Some(shared.idle_time));
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(shared.idle_time).max_buf_size(limits::HEAD_BYTES);
    let service = service_fn(|request| respond(shared, router, request));
    let mut connection = pin!(builder.serve_connection(TokioIo::new(Box::pin(stream)), service));
    let outcome = match select(connection.as_mut(), pin!(closing.changed())).await {
        Either::Left((outcome, _)) => outcome,
        Either::Right((_, mut connection)) => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    };
    let cause =
        outcome.as_ref().err().and_then(Error::source).and_then(|cause| cause.downcast_ref::<io::Error>());
    let is_slow = cause.is_some_and(|cause| cause.kind() == io::ErrorKind::TimedOut);
    if is_slow {
        shared.metrics.count_drop("slow");
    }
    !is_slow
}

async fn respond(
    shared: &Shared,
    router: &TowerToHyperService<Router>,
    request: Request<Incoming>,
) -> Result<Response, Infallible> {
    let route = PATHS.into_iter().find(|path| *path == request.uri().path()).unwrap_or("other");
    let mut response = match shared.guard.check(request.uri(), request.headers()) {
        Ok(()) => router.call(request).await?,
        Err(failure) => failure.into_response(),
    };
    response.headers_mut().insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    shared.metrics.count_request(route, response.status().as_u16());
    Ok(response)
}

/// Answers without hyper, and closes the connection.
async fn refuse(mut stream: TcpStream, failure: Failure) {
    let (status, body) = (failure.0, failure.body());
    let retry = if status == StatusCode::SERVICE_UNAVAILABLE { "retry-after: 1\r\n" } else { "" };
    let head = format!("HTTP/1.1 {status}\r\ncontent-type: application/json\r\n{retry}connection: close");
    let response = format!("{head}\r\ncontent-length: {}\r\n\r\n{body}", body.len());
    if let Ok(Ok(())) = timeout(LINGER, stream.write_all(response.as_bytes())).await {
        linger(stream).await;
    }
}

async fn linger(mut stream: TcpStream) {
    let _ = stream.shutdown().await;
    let _ = timeout(LINGER, copy(&mut stream, &mut sink())).await;
}
