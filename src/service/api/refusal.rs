//! Every reply that is not a success: a status, a code for programs, and words for people.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;

use super::document;
use crate::util::error::Error;
use crate::util::text::{cut, one_line};

/// What `Retry-After` says, in seconds.
const RETRY_AFTER: &str = "5";

pub struct Refusal {
    status: StatusCode,
    code: &'static str,
    error: Error,
}

impl Refusal {
    pub fn new(status: StatusCode, code: &'static str, error: Error) -> Self {
        Refusal {
            status,
            code,
            error,
        }
    }

    pub fn saying(status: StatusCode, code: &'static str, message: &str, help: &str) -> Self {
        Self::new(status, code, Error::usage(message).help(help))
    }

    pub fn malformed(message: impl AsRef<str>) -> Self {
        let message = one_line(cut(message.as_ref(), 300));
        let help = "/openapi.json describes each request";
        Self::saying(StatusCode::BAD_REQUEST, "malformed", &message, help)
    }

    pub fn no_route() -> Self {
        let (message, help) = ("there is no such route", "/openapi.json lists them");
        Self::saying(StatusCode::NOT_FOUND, "unknown_route", message, help)
    }

    pub fn wrong_method() -> Self {
        let message = "this route does not take that method";
        let help = "the Allow header lists those that it takes";
        Self::saying(
            StatusCode::METHOD_NOT_ALLOWED,
            "wrong_method",
            message,
            help,
        )
    }

    pub fn no_problem(error: Error) -> Self {
        Self::new(StatusCode::NOT_FOUND, "unknown_problem", error)
    }

    pub fn no_submission(id: &str) -> Self {
        let message = format!("there is no submission `{}`", one_line(cut(id, 100)));
        let help = "give the id that handing it in returned";
        Self::saying(StatusCode::NOT_FOUND, "unknown_submission", &message, help)
    }

    pub fn draining() -> Self {
        let (message, help) = ("the server is stopping", "try again once it is back");
        Self::saying(StatusCode::SERVICE_UNAVAILABLE, "draining", message, help)
    }
}

/// Our own failure.
impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", error)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let (status, code, words) = (self.status, self.code, self.error.to_string());
        let is_ours = status == StatusCode::INTERNAL_SERVER_ERROR;
        let (message, help) = match is_ours {
            true => ("the judge failed", "try again; the server's log says why"),
            false => words.rsplit_once("\nhelp: ").unwrap_or((&words, "")),
        };
        let error = json!({ "code": code, "message": message, "help": help });
        let mut reply = document(status, json!({ "error": error }));
        let mut add =
            |name, value| (reply.headers_mut()).insert(name, HeaderValue::from_static(value));
        match status.as_u16() {
            401 => add(header::WWW_AUTHENTICATE, "Bearer"),
            429 | 503 => add(header::RETRY_AFTER, RETRY_AFTER),
            _ => None,
        };
        if is_ours {
            tracing::error!("{words}");
        }
        reply
    }
}
