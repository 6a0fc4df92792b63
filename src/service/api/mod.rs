//! The routes. `openapi.json` describes each, and a test holds it to the real replies.

mod events;
mod hand_in;
mod problems;
mod refusal;
mod submissions;
mod tokens;

use std::sync::Arc;

use axum::extract::{FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

pub use tokens::BearerTokens;

use super::metrics::Gauges;
use super::{Service, page};
use crate::report::SCHEMA;
use crate::service::cluster::Cluster;
use refusal::Refusal;
use tokens::Operator;

type ServiceState = State<Arc<Service>>;
type ApiResult = Result<Response, Refusal>;

pub(super) fn router(service: Arc<Service>) -> Router {
    let described = [(header::CONTENT_TYPE, "application/json")];
    let described = (described, include_str!("openapi.json"));
    let api = Router::new()
        .route("/problems", get(problems::list))
        .route("/problems/{id}", get(problems::one))
        .route("/problems/{id}/rejudge", post(problems::rejudge))
        .route("/submissions", get(submissions::list).post(hand_in::submit))
        .route("/submissions/{id}", get(submissions::one))
        .route("/submissions/{id}/events", get(events::follow))
        .route("/submissions/{id}/html", get(submissions::html))
        .route("/submissions/{id}/rejudge", post(submissions::rejudge));
    Router::new()
        .route("/", get(async || Html(page::shell())))
        .route("/healthz", get(health))
        .route("/metrics", get(metrics))
        .route("/openapi.json", get(async move || described))
        .nest("/api/v1", api)
        .fallback(async || Refusal::no_route())
        .method_not_allowed_fallback(async || Refusal::wrong_method())
        .layer(middleware::from_fn_with_state(Arc::clone(&service), finish))
        .with_state(service)
}

/// What every reply gets.
async fn finish(State(service): ServiceState, request: Request, next: Next) -> Response {
    let mut reply = next.run(request).await;
    service.queue.metrics.count_reply(reply.status().as_u16());
    for (name, value) in [
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "DENY"),
    ] {
        (reply.headers_mut()).insert(name, HeaderValue::from_static(value));
    }
    reply
}

async fn health(State(service): ServiceState) -> ApiResult {
    match service.drain.has_begun() {
        true => Err(Refusal::draining()),
        false => Ok(document(StatusCode::OK, json!({ "status": "ready" }))),
    }
}

async fn metrics(State(service): ServiceState, _: Operator) -> Response {
    let queue = &service.queue;
    let text = queue.metrics.render(&Gauges {
        queued: queue.open_ids(|progress| !progress.running).len(),
        running: queue.open_ids(|progress| progress.running).len(),
        without_worker: queue.open_ids(|progress| progress.waiting.is_some()).len(),
        nats_connected: service.cluster.as_ref().map(Cluster::is_connected),
    });
    let kind = "text/plain; version=0.0.4; charset=utf-8";
    ([(header::CONTENT_TYPE, kind)], text).into_response()
}

/// A JSON reply with the fields of `fields`, and the schema's version.
fn document(status: StatusCode, fields: impl Serialize) -> Response {
    #[derive(Serialize)]
    struct Document<T> {
        schema: u32,
        #[serde(flatten)]
        fields: T,
    }
    let schema = SCHEMA;
    (status, Json(Document { schema, fields })).into_response()
}

/// The `{id}` in a route.
struct Id(String);

impl<S: Send + Sync> FromRequestParts<S> for Id {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Refusal> {
        let id = axum::extract::Path::from_request_parts(parts, state).await;
        id.map(|id| Id(id.0))
            .map_err(|wrong| Refusal::malformed(wrong.body_text()))
    }
}

/// The parameters after the `?`.
fn query<T: DeserializeOwned>(uri: &axum::http::Uri) -> Result<T, Refusal> {
    let parsed = axum::extract::Query::try_from_uri(uri);
    parsed
        .map(|query| query.0)
        .map_err(|wrong| Refusal::malformed(wrong.body_text()))
}
