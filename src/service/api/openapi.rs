//! Puts the OpenAPI document together from the handlers' and the replies' own descriptions.

use std::sync::LazyLock;

use axum::http::header;
use axum::response::IntoResponse;
use utoipa::OpenApi;
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityScheme};
use utoipa::openapi::{self, Ref};

use super::refusal::{ErrorReply, Later, Refused};
use super::{events, hand_in, problems, submissions};
use crate::service::step::Tested;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "judge",
        version = "1",
        description = "A judging back end. Later releases may add fields to any reply."
    ),
    security(("token" = [])),
    paths(
        super::page, super::health, super::metrics, describe,
        problems::list, problems::one, problems::rejudge,
        submissions::list, hand_in::submit, submissions::one, events::follow, submissions::html,
        submissions::rejudge
    ),
    components(schemas(ErrorReply, submissions::QueueState, Tested), responses(Refused, Later))
)]
struct Api;

fn document() -> openapi::OpenApi {
    let mut document = Api::openapi();
    let token = HttpBuilder::new().scheme(HttpAuthScheme::Bearer);
    let token = token.description(Some("JUDGE_TOKEN, or the submit-only JUDGE_SUBMIT_TOKEN."));
    (document.components.get_or_insert_default())
        .add_security_scheme("token", SecurityScheme::Http(token.build()));
    let paths = document.paths.paths.values_mut();
    for operation in paths.flat_map(|path| path.get.iter_mut().chain(&mut path.post)) {
        // The tags would be the names of our modules, which are no part of the API.
        operation.tags = None;
        match &mut operation.security {
            // An empty list is the usual way to say that no token is needed.
            Some(requirements) => requirements.clear(),
            None => operation.responses.responses.extend(
                ["401", "default"]
                    .map(|status| (status.to_owned(), Ref::from_response_name("Refused").into())),
            ),
        }
    }
    document
}

/// This document
#[utoipa::path(
    get, path = "/openapi.json", security(()),
    responses((status = 200, description = "This document.", body = Object))
)]
pub async fn describe() -> impl IntoResponse {
    static JSON: LazyLock<String> =
        LazyLock::new(|| document().to_pretty_json().expect("its keys are strings"));
    ([(header::CONTENT_TYPE, "application/json")], JSON.as_str())
}
