//! `POST /v1/updates`.

use super::limits;
use super::parameters::Parameters;
use super::reply::{Failure, Reply, awaited, json};
use super::state::Shared;
use axum::body::{Body, HttpBody};
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_ENCODING;
use futures_util::StreamExt;
use std::sync::Arc;
use tokio::sync::{OwnedSemaphorePermit, oneshot};

/// A larger body is parsed on another thread, so that look-ups do not wait for it.
const SMALL_BODY: usize = 1 << 14;

pub async fn updates(State(shared): State<Arc<Shared>>, request: Request) -> Reply {
    let (head, body) = request.into_parts();
    shared.service.takes_updates()?;
    Parameters::of(&head.uri, &[])?;
    if head.headers.get(CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
        return Err(Failure(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "send the rows without a Content-Encoding".into(),
        ));
    }
    let key = match head.headers.get("idempotency-key").map(|key| key.to_str()) {
        None => None,
        Some(Ok(key)) if (1..=limits::KEY_BYTES).contains(&key.len()) => Some(key.to_owned()),
        Some(_) => {
            return Err(Failure::invalid(format!(
                "an Idempotency-Key is 1 to {} characters of ASCII",
                limits::KEY_BYTES
            )));
        }
    };
    let too_slow = |_| {
        Failure(StatusCode::REQUEST_TIMEOUT, format!("the body did not arrive within {:?}", shared.idle_time))
    };
    let (bytes, room) =
        tokio::time::timeout(shared.idle_time, read(&shared, body)).await.map_err(too_slow)??;
    let (is_small, (reply, answer)) = (bytes.len() <= SMALL_BODY, oneshot::channel());
    // The batch keeps its room until it has been applied, even if the client has gone.
    let post =
        move || shared.service.post(bytes, key.as_deref(), move |answer| _ = (reply.send(answer), room));
    match is_small {
        true => post()?,
        false => tokio::task::spawn_blocking(post)
            .await
            .map_err(|_| Failure::invalid("the body could not be read"))??,
    }
    json(awaited(answer).await)
}

async fn read(shared: &Shared, body: Body) -> Result<(Vec<u8>, Option<OwnedSemaphorePermit>), Failure> {
    let too_large = || {
        let problem =
            format!("a body may have {} MiB at most: send several batches", limits::BODY_BYTES >> 20);
        Failure(StatusCode::PAYLOAD_TOO_LARGE, problem)
    };
    if body.size_hint().lower() > limits::BODY_BYTES as u64 {
        return Err(too_large());
    }
    let (mut parts, mut bytes, mut room) =
        (body.into_data_stream(), Vec::new(), None::<OwnedSemaphorePermit>);
    while let Some(part) = parts.next().await {
        let part = part.map_err(|_| Failure::invalid("the body is cut short, so none of it is applied"))?;
        if bytes.len() + part.len() > limits::BODY_BYTES {
            return Err(too_large());
        }
        let more = shared.body_bytes.clone().try_acquire_many_owned(part.len() as u32);
        let more = more.map_err(|_| Failure::busy("too many posted updates are waiting"))?;
        match &mut room {
            Some(room) => room.merge(more),
            None => room = Some(more),
        }
        bytes.extend_from_slice(&part);
    }
    Ok((bytes, room))
}
