//! The HTTP routes. Each handler describes itself for `/openapi.json`, and tests compare that with
//! the real replies. The doc comments of handlers and reply types are part of that document.

mod events;
mod hand_in;
mod openapi;
mod problems;
mod refusal;
mod submissions;
mod tokens;

use std::sync::Arc;

use axum::extract::{FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderValue, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};
use utoipa::openapi::{ObjectBuilder, RefOr, Schema, Type};
use utoipa::{IntoParams, PartialSchema, ToSchema};

pub use tokens::BearerTokens;

use super::Service;
use super::metrics::Gauges;
use crate::report::SCHEMA;
use crate::service::cluster::Cluster;
use refusal::{Later, Refusal, Refused};
use tokens::Operator;

type ServiceState = State<Arc<Service>>;
type ApiResult = Result<Response, Refusal>;

pub(super) fn router(service: Arc<Service>) -> Router {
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
        .route("/", get(page))
        .route("/healthz", get(health))
        .route("/metrics", get(metrics))
        .route("/openapi.json", get(openapi::describe))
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

/// The page for handing in
#[utoipa::path(
    get, path = "/", operation_id = "page",
    security(()),
    responses(
        (status = 200, description = "The page.", body = String, content_type = "text/html")
    )
)]
async fn page() -> Html<String> {
    Html(super::page::shell())
}

#[derive(Serialize, ToSchema)]
struct Health {
    schema: Version,
    #[schema(inline)]
    status: Readiness,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Readiness {
    Ready,
}

/// Whether the server takes submissions
#[utoipa::path(
    get, path = "/healthz", operation_id = "health",
    security(()),
    responses(
        (status = 200, description = "It does.", body = Health),
        (status = 503, response = Later)
    )
)]
async fn health(State(service): ServiceState) -> ApiResult {
    match service.drain.has_begun() {
        true => Err(Refusal::draining()),
        false => Ok(Json(Health {
            schema: Version,
            status: Readiness::Ready,
        })
        .into_response()),
    }
}

/// Prometheus metrics (operator only)
#[utoipa::path(
    get, path = "/metrics", operation_id = "metrics",
    responses(
        (status = 200, description = "The text format.", body = String),
        (status = 403, response = Refused)
    )
)]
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

/// The `schema` field of a reply: the version of its form.
struct Version;

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_u32(SCHEMA)
    }
}

impl PartialSchema for Version {
    fn schema() -> RefOr<Schema> {
        let integer = ObjectBuilder::new().schema_type(Type::Integer);
        integer.enum_values(Some([SCHEMA])).into()
    }
}

impl ToSchema for Version {}

/// The `{id}` in a route.
#[derive(IntoParams)]
#[into_params(names("id"), parameter_in = Path)]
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
