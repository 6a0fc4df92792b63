//! Receives a new submission: reads it up to a size limit, validates it, and stores it.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use tokio::time::timeout;
use utoipa::ToSchema;

use super::refusal::{ErrorCode, Later, Refusal, Refused};
use super::tokens::TokenRole;
use super::{ApiResult, ServiceState, Version, query};
use crate::service::Service;
use crate::service::queue::Admission;
use crate::service::runtime::blocking;
use crate::service::store::HandIn;
use crate::util::error::Fault;
use crate::util::text;
use crate::util::units::Bytes;

/// How long a body may take to arrive.
const UPLOAD: Duration = Duration::from_secs(60);

/// How long the rest of an oversized body is read. A client that is cut off sees no reply.
const LINGER: Duration = Duration::from_secs(1);

/// The longest file name, language and idempotency key, in bytes.
const MAX_NAME: usize = 255;

/// A submission. With the file itself as the body, the other fields are in the query.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = HandIn)]
struct Form {
    /// An id, never a path.
    problem: String,
    /// Its extension tells the language.
    filename: String,
    /// A language's id, in place of the extension.
    language: Option<String>,
    #[schema(value_type = String)]
    source: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Receipt {
    schema: Version,
    id: String,
}

/// Hand in a submission
#[utoipa::path(
    post, path = "/api/v1/submissions", operation_id = "submit",
    params(
        (
            "Idempotency-Key" = Option<String>, Header, nullable = false,
            min_length = 1, max_length = 255,
            description = "A retry with the same key and content returns the same id."
        ),
        ("problem" = Option<String>, Query, description = "Only with the file itself as the body."),
        ("filename" = Option<String>, Query, description = "Only with the file itself as the body."),
        ("language" = Option<String>, Query, description = "Only with the file itself as the body."),
    ),
    request_body(content((Form = "application/json"), ("application/octet-stream"))),
    responses(
        (
            status = 202, description = "It is stored durably.", body = Receipt,
            headers(("Location" = String))
        ),
        (status = 400, response = Refused),
        (status = 404, response = Refused),
        (status = 409, response = Refused),
        (status = 413, response = Refused),
        (status = 422, response = Refused),
        (status = 429, response = Later),
        (status = 503, response = Later)
    )
)]
pub async fn submit(State(service): ServiceState, role: TokenRole, request: Request) -> ApiResult {
    let (parts, body) = request.into_parts();
    let body = read(body, &parts.headers, service.settings.max_body).await?;
    if service.drain.has_begun() {
        return Err(Refusal::draining());
    }
    // Each token has its own keys, so that a guessed one finds nothing of the operator's.
    let key = key(&parts.headers)?.map(|key| format!("{role:?} {key}"));
    let (checker, turn) = (Arc::clone(&service), service.readers.acquire().await);
    let new = blocking(move || check(&checker, &parts, body)).await?;
    drop(turn);
    let most = service.settings.max_queue;
    match service.queue.admit(new, key, most).await? {
        Admission::Stored(id) | Admission::Repeated(id) => {
            let place = [(header::LOCATION, format!("/api/v1/submissions/{id}"))];
            Ok((
                StatusCode::ACCEPTED,
                place,
                Json(Receipt {
                    schema: Version,
                    id,
                }),
            )
                .into_response())
        }
        Admission::KeyTaken => Err(Refusal::saying(
            ErrorCode::KeyReused,
            "this Idempotency-Key was used for another submission",
            "give each submission a key of its own",
        )),
        Admission::Full => Err(Refusal::saying(
            ErrorCode::QueueFull,
            &format!(
                "the queue is full, with {}",
                text::count(most, "submission")
            ),
            "try again after the seconds in Retry-After",
        )),
    }
}

async fn read(body: Body, headers: &HeaderMap, most: Bytes) -> Result<Vec<u8>, Refusal> {
    let too_large = || {
        let message = format!("the request is larger than the limit of {most}");
        let help = "check that this is the right file; the operator can raise --max-body";
        Refusal::saying(ErrorCode::TooLarge, &message, help)
    };
    let stated = (headers.get(header::CONTENT_LENGTH))
        .and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    let mut fits = stated.is_none_or(|stated| stated <= most.0);
    if !fits && headers.contains_key(header::EXPECT) {
        return Err(too_large());
    }
    let (mut pieces, mut whole) = (body.into_data_stream(), Vec::new());
    let gather = async {
        while fits && let Some(piece) = pieces.next().await {
            whole.extend_from_slice(&piece?);
            fits = whole.len() as u64 <= most.0;
        }
        Ok::<_, axum::Error>(())
    };
    let slow = |_| {
        let message = format!("the body did not arrive in {} s", UPLOAD.as_secs());
        Refusal::saying(ErrorCode::TooSlow, &message, "send it again")
    };
    (timeout(UPLOAD, gather).await.map_err(slow)?)
        .map_err(|cause| Refusal::malformed(format!("the body broke off: {cause}")))?;
    if !fits {
        let rest = async { while let Some(Ok(_)) = pieces.next().await {} };
        let _ = timeout(LINGER, rest).await;
        return Err(too_large());
    }
    Ok(whole)
}

fn key(headers: &HeaderMap) -> Result<Option<&str>, Refusal> {
    let check = |value| {
        let key = axum::http::HeaderValue::to_str(value).ok();
        key.filter(|key| (1..=MAX_NAME).contains(&key.len()))
            .ok_or_else(|| {
                Refusal::malformed(format!(
                    "an Idempotency-Key is 1 to {MAX_NAME} ASCII characters"
                ))
            })
    };
    headers.get("idempotency-key").map(check).transpose()
}

/// With a query, the body is the file itself. Otherwise it is JSON.
fn parse(parts: &Parts, body: Vec<u8>) -> Result<(Form, Vec<u8>), Refusal> {
    require_unwrapped(&parts.headers)?;
    if parts.uri.query().is_some_and(|query| !query.is_empty()) {
        let form: Form = query(&parts.uri)?;
        return match form.source {
            Some(_) => Err(Refusal::malformed(
                "the source goes in the body, not the query",
            )),
            None if serde_json::from_slice::<Form>(&body).is_ok() => Err(Refusal::malformed(
                "with a query the body is the file itself; send JSON without a query",
            )),
            None => Ok((form, body)),
        };
    }
    let mut form: Form = serde_json::from_str(&text::decode(&body))
        .map_err(|cause| Refusal::malformed(format!("the body is not a submission: {cause}")))?;
    let source = form.source.take();
    let source = source.ok_or_else(|| Refusal::malformed("the body has no `source`"))?;
    Ok((form, source.into_bytes()))
}

/// A wrapping would be judged as part of the source, and fail a right one.
fn require_unwrapped(headers: &HeaderMap) -> Result<(), Refusal> {
    let value = |name| Some(headers.get(name)?.as_bytes().to_ascii_lowercase());
    let what = if value(header::CONTENT_TYPE).is_some_and(|it| it.starts_with(b"multipart/")) {
        "a multipart form"
    } else if value(header::CONTENT_ENCODING).is_some_and(|it| it != b"identity") {
        "compressed"
    } else {
        return Ok(());
    };
    Err(Refusal::malformed(format!(
        "the body is {what}; send JSON or the file itself, as `curl --data-binary @FILE` does"
    )))
}

fn check(service: &Service, parts: &Parts, body: Vec<u8>) -> Result<HandIn, Refusal> {
    let (form, content) = parse(parts, body)?;
    let served = (service.catalog.get(&form.problem)).map_err(Refusal::no_problem)?;
    // Some browsers and scripts send the whole path.
    let filename = form.filename.rsplit(['/', '\\']).next().unwrap_or_default();
    let is_name = |name: &str| name.len() <= MAX_NAME && !name.contains(char::is_control);
    let language = form.language.as_deref().filter(|id| !id.is_empty());
    if matches!(filename, "" | "." | "..") || !is_name(filename) || !language.is_none_or(is_name) {
        return Err(Refusal::malformed(format!(
            "`filename` and `language` are names of 1 to {MAX_NAME} bytes, without control characters"
        )));
    }
    let source =
        (served.source(filename, language, &content)).map_err(|error| match error.fault() {
            Fault::Usage => Refusal::new(ErrorCode::UnfitSource, error),
            Fault::Judge | Fault::Cancelled => error.into(),
        })?;
    if service.cluster.is_none() {
        (service.judge.builder.key(&source))
            .map_err(|error| Refusal::new(ErrorCode::NoToolchain, error))?;
    }
    Ok(HandIn {
        filename: filename.to_owned(),
        language: source.language.id.clone(),
        problem: form.problem,
        content,
    })
}
