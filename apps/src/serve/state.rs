//! What all requests share.

use super::guard::Guard;
use super::limits;
use super::metrics::Metrics;
use graphfly::internal::Service;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::{Semaphore, watch};

pub struct Shared {
    pub service: Service,
    pub guard: Guard,
    pub metrics: Metrics,
    pub idle_time: Duration,
    pub connections: Arc<Semaphore>,
    pub feed_clients: Arc<Semaphore>,
    pub body_bytes: Arc<Semaphore>,
    /// One request at a time reads every vertex.
    pub ranking: Arc<Semaphore>,
    /// Changes when a feed has grown, and is true once the server is closing.
    pub news: watch::Sender<bool>,
}

impl Shared {
    pub fn new(service: Service, guard: Guard) -> Arc<Shared> {
        let (news, permits) = (watch::Sender::new(false), |count| Arc::new(Semaphore::new(count)));
        let notifier = news.clone();
        service.on_event(move || notifier.send_modify(|_| {}));
        Arc::new(Shared {
            service,
            guard,
            metrics: Metrics::new(),
            idle_time: limits::idle_time(),
            connections: permits(limits::CONNECTIONS),
            feed_clients: permits(limits::FEED_CLIENTS),
            body_bytes: permits(limits::ALL_BODY_BYTES),
            ranking: permits(1),
            news,
        })
    }

    pub fn close(&self) {
        self.news.send_replace(true);
    }
}
