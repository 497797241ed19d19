//! Answers and errors as responses.

use axum::body::Body;
use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use graphfly::internal::{Answer, Refusal};
use tokio::sync::oneshot;

pub type Reply = Result<Response, Failure>;

pub struct Failure(pub StatusCode, pub String);

pub fn typed(content_type: &'static str, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}

pub fn json(answer: Answer) -> Reply {
    Ok(typed("application/json", answer?))
}

/// Waits for the run's own thread.
pub async fn awaited(answer: oneshot::Receiver<Answer>) -> Answer {
    answer.await.unwrap_or_else(|_| Err(Refusal::Unavailable("the run is ending".into())))
}

impl Failure {
    pub fn invalid(problem: impl Into<String>) -> Failure {
        Failure(StatusCode::BAD_REQUEST, problem.into())
    }

    pub fn busy(problem: impl Into<String>) -> Failure {
        Failure(StatusCode::SERVICE_UNAVAILABLE, problem.into())
    }

    pub fn body(&self) -> String {
        format!("{}\n", serde_json::json!({ "error": self.1 }))
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        match refusal {
            Refusal::Invalid(text) => Failure::invalid(text),
            Refusal::Absent(text) => Failure(StatusCode::NOT_FOUND, text),
            Refusal::Conflict(text) => Failure(StatusCode::CONFLICT, text),
            Refusal::TooLarge(text) => Failure(StatusCode::PAYLOAD_TOO_LARGE, text),
            Refusal::TooOld(text) => Failure(StatusCode::GONE, text),
            Refusal::Unavailable(text) => Failure::busy(text),
            Refusal::Failed(text) => Failure(StatusCode::INTERNAL_SERVER_ERROR, text),
        }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let mut response = typed("application/json", self.body());
        *response.status_mut() = self.0;
        let headers: &[_] = match self.0 {
            StatusCode::SERVICE_UNAVAILABLE => &[(RETRY_AFTER, "1")],
            StatusCode::UNAUTHORIZED => {
                &[(WWW_AUTHENTICATE, "Bearer"), (WWW_AUTHENTICATE, "Basic realm=\"GraphFly\"")]
            }
            _ => &[],
        };
        headers.iter().for_each(|(name, value)| {
            _ = response.headers_mut().append(name, HeaderValue::from_static(value))
        });
        response
    }
}
