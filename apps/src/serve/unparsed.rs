//! hyper answers a request that it cannot parse by itself, without a body, and has no hook for that. This
//! holds such an answer back, so that one with a JSON error can take its place.

use super::limits;
use super::reply::Failure;
use axum::http::StatusCode;
use std::io::{IoSlice, Result};
use std::pin::Pin;
use std::task::{Context, Poll};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

pub struct Filtered<'a> {
    pub stream: &'a mut TcpStream,
    /// The status of the answer that was held back.
    pub held: &'a mut Option<StatusCode>,
}

pub fn failure(status: StatusCode) -> Failure {
    let most = limits::HEAD_BYTES >> 10;
    let problem = match status {
        StatusCode::URI_TOO_LONG | StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE => {
            format!("a request's line and headers may have {most} KiB and 100 fields at most")
        }
        _ => "this is no valid request of HTTP/1.1; in an address, percent-encode names".into(),
    };
    Failure(status, problem)
}

/// The status, if `bytes` are such an answer. Our own errors all have a content type.
fn bare_refusal(bytes: &[u8]) -> Option<StatusCode> {
    let head = bytes.strip_prefix(b"HTTP/1.1 ").filter(|head| head.starts_with(b"4"))?;
    let head = str::from_utf8(head).ok()?;
    let is_bare = head.contains("\r\ncontent-length: 0\r\n") && !head.contains("\r\ncontent-type:");
    head.get(..3).filter(|_| is_bare)?.parse().ok()
}

impl AsyncRead for Filtered<'_> {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Filtered<'_> {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        parts: &[IoSlice],
    ) -> Poll<Result<usize>> {
        if let [head] = parts
            && let Some(status) = bare_refusal(head)
        {
            *self.held = Some(status);
            return Poll::Ready(Ok(head.len()));
        }
        Pin::new(&mut self.stream).poll_write_vectored(context, parts)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<()>> {
        match self.held {
            Some(_) => Poll::Ready(Ok(())),
            None => Pin::new(&mut self.stream).poll_shutdown(context),
        }
    }
}
