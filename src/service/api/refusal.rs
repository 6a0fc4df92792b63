//! The API's error replies: an HTTP status, an error code and a message.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::{ToResponse, ToSchema};

use super::Version;
use crate::util::error::Error;
use crate::util::text::{cut, one_line};

/// What `Retry-After` says, in seconds.
const RETRY_AFTER: &str = "5";

pub struct Refusal {
    code: ErrorCode,
    error: Error,
}

#[derive(Clone, Copy, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ErrorCode {
    Malformed,
    Unauthorized,
    Forbidden,
    UnknownRoute,
    WrongMethod,
    UnknownProblem,
    UnknownSubmission,
    TooSlow,
    KeyReused,
    NotDone,
    BrokenProblem,
    TooLarge,
    UnfitSource,
    NoToolchain,
    QueueFull,
    Internal,
    Draining,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Error)]
pub struct ErrorReply {
    schema: Version,
    error: ErrorDetails,
}

#[derive(Serialize, ToSchema)]
struct ErrorDetails {
    code: ErrorCode,
    message: String,
    help: String,
}

/// The error's `code` says why.
#[derive(ToResponse)]
#[expect(dead_code, reason = "it only describes replies")]
pub struct Refused(ErrorReply);

/// Try again after the seconds in `Retry-After`.
#[derive(ToResponse)]
#[response(headers(("Retry-After" = String)))]
#[expect(dead_code, reason = "it only describes replies")]
pub struct Later(ErrorReply);

impl ErrorCode {
    fn status(self) -> StatusCode {
        match self {
            Self::Malformed => StatusCode::BAD_REQUEST,
            Self::Unauthorized => StatusCode::UNAUTHORIZED,
            Self::Forbidden => StatusCode::FORBIDDEN,
            Self::UnknownRoute | Self::UnknownProblem | Self::UnknownSubmission => {
                StatusCode::NOT_FOUND
            }
            Self::WrongMethod => StatusCode::METHOD_NOT_ALLOWED,
            Self::TooSlow => StatusCode::REQUEST_TIMEOUT,
            Self::KeyReused | Self::NotDone | Self::BrokenProblem => StatusCode::CONFLICT,
            Self::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            Self::UnfitSource | Self::NoToolchain => StatusCode::UNPROCESSABLE_ENTITY,
            Self::QueueFull => StatusCode::TOO_MANY_REQUESTS,
            Self::Internal => StatusCode::INTERNAL_SERVER_ERROR,
            Self::Draining => StatusCode::SERVICE_UNAVAILABLE,
        }
    }
}

impl Refusal {
    pub fn new(code: ErrorCode, error: Error) -> Self {
        Refusal { code, error }
    }

    pub fn saying(code: ErrorCode, message: &str, help: &str) -> Self {
        Self::new(code, Error::usage(message).help(help))
    }

    pub fn malformed(message: impl AsRef<str>) -> Self {
        let message = one_line(cut(message.as_ref(), 300));
        let help = "/openapi.json describes each request";
        Self::saying(ErrorCode::Malformed, &message, help)
    }

    pub fn no_route() -> Self {
        let (message, help) = ("there is no such route", "/openapi.json lists them");
        Self::saying(ErrorCode::UnknownRoute, message, help)
    }

    pub fn wrong_method() -> Self {
        let message = "this route does not take that method";
        let help = "the Allow header lists those that it takes";
        Self::saying(ErrorCode::WrongMethod, message, help)
    }

    pub fn no_problem(error: Error) -> Self {
        Self::new(ErrorCode::UnknownProblem, error)
    }

    pub fn no_submission(id: &str) -> Self {
        let message = format!("there is no submission `{}`", one_line(cut(id, 100)));
        let help = "give the id that handing it in returned";
        Self::saying(ErrorCode::UnknownSubmission, &message, help)
    }

    pub fn draining() -> Self {
        let (message, help) = ("the server is stopping", "try again once it is back");
        Self::saying(ErrorCode::Draining, message, help)
    }
}

/// Our own failure.
impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::new(ErrorCode::Internal, error)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let (code, status) = (self.code, self.code.status());
        let (message, help) = match code {
            ErrorCode::Internal => {
                tracing::error!("{}", self.error);
                let help = "try again; the server's log says why";
                ("the judge failed".to_owned(), Some(help.to_owned()))
            }
            _ => self.error.into_parts(),
        };
        let error = ErrorDetails {
            code,
            message,
            help: help.unwrap_or_default(),
        };
        let mut reply = (
            status,
            Json(ErrorReply {
                schema: Version,
                error,
            }),
        )
            .into_response();
        let mut add =
            |name, value| (reply.headers_mut()).insert(name, HeaderValue::from_static(value));
        match status.as_u16() {
            401 => add(header::WWW_AUTHENTICATE, "Bearer"),
            429 | 503 => add(header::RETRY_AFTER, RETRY_AFTER),
            _ => None,
        };
        reply
    }
}
