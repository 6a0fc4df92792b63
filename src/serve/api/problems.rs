//! Describes problems, and rejudges all submissions to one.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use serde_json::{Value, json};

use super::refusal::Refusal;
use super::tokens::{Operator, Role};
use super::{Id, Reply, Shared, document};
use crate::package::Problem;
use crate::serve::{Service, page};
use crate::sync::blocking;
use crate::text;
use crate::units::Bytes;

const MAX_STATEMENT: Bytes = Bytes::mib(4);

fn describe(problem: &Problem) -> Value {
    json!({
        "id": problem.id,
        "title": problem.title,
        "time_limit_ms": problem.limits.time.as_millis() as u64,
        "memory_limit_kib": problem.limits.memory.as_kib(),
        "output_limit_kib": problem.limits.output.as_kib(),
        "max_score": problem.max_score(),
        "tests": problem.tests.len(),
    })
}

pub async fn list(State(service): Shared, _: Role) -> Response {
    let served = service.catalog.all().into_iter();
    let problems: Vec<Value> = served.map(|it| describe(&it.prepared.problem)).collect();
    document(StatusCode::OK, json!({ "problems": problems }))
}

pub async fn one(State(service): Shared, _: Role, Id(id): Id) -> Reply {
    let served = service.catalog.get(&id).map_err(Refusal::no_problem)?;
    let problem = &served.prepared.problem;
    let path = problem.statement.clone();
    let statement = blocking(|| path.map(|path| text::read_bytes(&path, MAX_STATEMENT)));
    let statement = statement.await.transpose()?;
    let statement = statement.map(|bytes| text::decode(&bytes));
    let languages = problem.settings.languages.iter();
    let languages = languages.filter(|it| problem.takes(it)).map(|language| {
        json!({ "id": language.id, "name": language.name, "extensions": language.extensions })
    });
    let mut described = describe(problem);
    described["languages"] = languages.collect();
    described["statement_html"] = json!(statement.as_deref().map(page::statement));
    described["statement"] = json!(statement);
    Ok(document(StatusCode::OK, described))
}

pub async fn rejudge(State(service): Shared, _: Operator, Id(id): Id) -> Reply {
    service.catalog.get(&id).map_err(Refusal::no_problem)?;
    reload(Arc::clone(&service), id.clone()).await?;
    let count = service.ledger.rejudge(None, Some(id)).await?;
    Ok(document(StatusCode::ACCEPTED, json!({ "queued": count })))
}

/// A rejudge follows a correction, so it begins by reading the problem again.
pub async fn reload(service: Arc<Service>, id: String) -> Result<(), Refusal> {
    let reloaded = blocking(move || service.catalog.reload(&id)).await;
    reloaded.map_err(|error| Refusal::new(StatusCode::CONFLICT, "broken_problem", error))
}
