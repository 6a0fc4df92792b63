//! Describes problems, and rejudges all submissions to one.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use serde_json::{Value, json};

use super::refusal::Refusal;
use super::tokens::{Operator, TokenRole};
use super::{ApiResult, Id, ServiceState, document};
use crate::judging::{Data, Prepared, TestData};
use crate::problem::Problem;
use crate::sandbox::read_start;
use crate::service::runtime::blocking;
use crate::service::{Service, page};
use crate::util::error::Result;
use crate::util::text;
use crate::util::units::Bytes;

const MAX_STATEMENT: Bytes = Bytes::mib(4);

/// How many samples are shown, and how many bytes of each file.
const MAX_SAMPLES: usize = 10;
const MAX_SAMPLE: usize = 16 << 10;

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

pub async fn list(State(service): ServiceState, _: TokenRole) -> Response {
    let served = service.catalog.all().into_iter();
    let problems: Vec<Value> = served.map(|it| describe(&it.prepared.problem)).collect();
    document(StatusCode::OK, json!({ "problems": problems }))
}

pub async fn one(State(service): ServiceState, _: TokenRole, Id(id): Id) -> ApiResult {
    let served = service.catalog.get(&id).map_err(Refusal::no_problem)?;
    let described = blocking(move || describe_in_full(&served.prepared)).await?;
    Ok(document(StatusCode::OK, described))
}

fn describe_in_full(prepared: &Prepared) -> Result<Value> {
    let problem = &prepared.problem;
    let statement = problem.statement.as_ref();
    let statement = statement.map(|path| text::read_bytes(path, MAX_STATEMENT));
    let statement = statement.transpose()?.map(|bytes| text::decode(&bytes));
    let languages = problem.settings.languages.iter();
    let languages = languages.filter(|it| problem.takes(it)).map(|language| {
        json!({ "id": language.id, "name": language.name, "extensions": language.extensions })
    });
    // In a dialogue, a test's files are for the jury's program and show nothing to a reader.
    let is_shown = |data: &&TestData| problem.tests[data.index].sample && !problem.is_dialogue();
    let samples = prepared.data.iter().filter(is_shown).take(MAX_SAMPLES);
    let samples = samples
        .map(|it| Ok(json!({ "input": start_of(&it.input)?, "answer": start_of(&it.answer)? })));
    let mut described = describe(problem);
    described["languages"] = languages.collect();
    described["samples"] = samples.collect::<Result<_>>()?;
    described["statement_html"] = json!(statement.as_deref().map(page::statement));
    described["statement"] = json!(statement);
    Ok(described)
}

fn start_of(data: &Data) -> Result<String> {
    let start = read_start(&data.open()?, MAX_SAMPLE + 1)?;
    Ok(match start.len() > MAX_SAMPLE {
        true => text::printable(&start[..MAX_SAMPLE]) + "...",
        false => text::printable(&start),
    })
}

pub async fn rejudge(State(service): ServiceState, _: Operator, Id(id): Id) -> ApiResult {
    service.catalog.get(&id).map_err(Refusal::no_problem)?;
    reload(Arc::clone(&service), id.clone()).await?;
    let count = service.queue.rejudge(None, Some(id)).await?;
    Ok(document(StatusCode::ACCEPTED, json!({ "queued": count })))
}

/// A rejudge follows a correction, so it begins by reading the problem again.
pub async fn reload(service: Arc<Service>, id: String) -> Result<(), Refusal> {
    let reloaded = blocking(move || service.catalog.reload(&id)).await;
    reloaded.map_err(|error| Refusal::new(StatusCode::CONFLICT, "broken_problem", error))
}
