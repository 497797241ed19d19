//! `/v1/changes` and `/v1/alerts`, as server-sent events.

use super::limits;
use super::parameters::Parameters;
use super::reply::{Failure, Reply, awaited, typed};
use super::state::Shared;
use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{HeaderMap, Uri};
use futures_util::stream::{self, StreamExt};
use graphfly::internal::{Cursor, Feed, Question};
use std::convert::Infallible;
use std::sync::Arc;
use tokio::sync::{OwnedSemaphorePermit, oneshot, watch};

pub async fn changes(State(shared): State<Arc<Shared>>, uri: Uri, headers: HeaderMap) -> Reply {
    let client = Client::new(shared.clone(), Feed::Changes, &uri, &headers)?;
    let (reply, answer) = oneshot::channel();
    shared.service.ask(Question::Changes, |answer| _ = reply.send(answer))?;
    awaited(answer).await?;
    client.respond()
}

pub async fn alerts(State(shared): State<Arc<Shared>>, uri: Uri, headers: HeaderMap) -> Reply {
    Client::new(shared, Feed::Alerts, &uri, &headers)?.respond()
}

struct Client {
    shared: Arc<Shared>,
    feed: Feed,
    /// None once it has fallen too far behind.
    cursor: Option<Cursor>,
    news: watch::Receiver<bool>,
    _place: OwnedSemaphorePermit,
}

impl Client {
    fn new(shared: Arc<Shared>, feed: Feed, uri: &Uri, headers: &HeaderMap) -> Result<Client, Failure> {
        let recent = Parameters::of(uri, &["recent"])?.number("recent", 0, 0..=limits::ROWS)?;
        let last_id = headers
            .get("last-event-id")
            .filter(|id| !id.is_empty())
            .map(|id| id.to_str().unwrap_or_default());
        let cursor = Some(shared.service.cursor(feed, last_id, recent as u64)?);
        let place = shared.feed_clients.clone().try_acquire_owned();
        let _place = place.map_err(|_| {
            Failure::busy(format!("{} clients follow the feeds already", limits::FEED_CLIENTS))
        })?;
        Ok(Client { news: shared.news.subscribe(), shared, feed, cursor, _place })
    }

    fn respond(self) -> Reply {
        let events = stream::unfold(self, async |mut client| Some((client.next().await?, client)));
        // Some clients and proxies show nothing until the body has begun.
        let parts = stream::iter([Bytes::from(": connected\n\n")]).chain(events);
        Ok(typed("text/event-stream", Body::from_stream(parts.map(Ok::<_, Infallible>))))
    }

    async fn next(&mut self) -> Option<Bytes> {
        loop {
            let is_closing = *self.news.borrow_and_update();
            match self.shared.service.read(self.feed, self.cursor.as_mut()?) {
                Ok(events) if !events.is_empty() => return Some(events.concat().into()),
                Ok(_) if is_closing => return None,
                Ok(_) => {}
                Err(refusal) => {
                    self.cursor = None;
                    self.shared.metrics.count_drop("slow");
                    return Some(format!("event: error\ndata: {}\n", Failure::from(refusal).body()).into());
                }
            }
            if tokio::time::timeout(self.shared.idle_time / 2, self.news.changed()).await.is_err() {
                return Some(": waiting\n\n".into());
            }
        }
    }
}
