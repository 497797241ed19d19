//! `--serve`: HTTP in front of the library's service, on a thread of its own. docs/service.md has the routes.

mod connections;
mod feeds;
mod guard;
mod limits;
mod metrics;
mod parameters;
mod posts;
mod reply;
mod routes;
mod state;
mod unparsed;

use crate::failure::{Result, usage};
use crate::flags::ServingOptions;
use graphfly::Report;
use graphfly::internal::Service;
use graphfly::io::shown;
use guard::Guard;
use state::Shared;
use std::io;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::sync::Arc;
use std::thread::JoinHandle;

/// Dropping it sends the answers that are under way, and closes the port.
pub struct Server {
    pub url: String,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

/// The host as typed, and its address.
fn resolve(text: &str) -> Result<(&str, SocketAddr)> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("", text));
    let host = if host.is_empty() { "127.0.0.1" } else { host };
    let Ok(port) = port.parse::<u16>() else {
        return usage(format!(
            "--serve {}: expected a port from 0 to 65535, as in 8080 or 127.0.0.1:8080",
            shown(text)
        ));
    };
    let found = (host.trim_matches(['[', ']']), port).to_socket_addrs();
    match found.ok().and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6)) {
        Some(address) => Ok((host, address)),
        None => usage(format!("--serve {}: there is no host {}", shown(text), shown(host))),
    }
}

impl Server {
    pub fn start(options: &ServingOptions, service: &Service) -> Result<Server> {
        let (host, address) = resolve(options.serve.as_deref().unwrap_or_default())?;
        let shared = Shared::new(service.clone(), Guard::new(options, host, address.ip())?);
        let listener = TcpListener::bind(address).map_err(|error| {
            let cure = if error.kind() == io::ErrorKind::AddrInUse {
                "; choose another port, or 0 for any"
            } else {
                ""
            };
            io::Error::new(error.kind(), format!("cannot serve on {address}: {error}{cure}"))
        })?;
        let url = format!("http://{}", listener.local_addr()?);
        listener.set_nonblocking(true)?;
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().max_blocking_threads(4).build()?;
        let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
        let serving = connections::serve(listener, shared.clone());
        let thread = std::thread::Builder::new().name("http".into()).spawn(move || {
            runtime.block_on(serving);
            runtime.shutdown_background();
        })?;
        Ok(Server { url, shared, thread: Some(thread) })
    }

    pub fn count(&self, report: &Report) {
        self.shared.metrics.count(report);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shared.close();
        self.thread.take().map(JoinHandle::join);
    }
}
