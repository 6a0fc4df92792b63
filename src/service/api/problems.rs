//! Describes problems, and rejudges all submissions to one.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use super::refusal::{ErrorCode, Refusal, Refused};
use super::tokens::{Operator, TokenRole};
use super::{ApiResult, Id, ServiceState, Version};
use crate::judging::{Data, Prepared, TestData};
use crate::problem::Problem;
use crate::sandbox::read_start;
use crate::score::Score;
use crate::service::runtime::blocking;
use crate::service::{Service, page};
use crate::util::error::Result;
use crate::util::text;
use crate::util::units::Bytes;

const MAX_STATEMENT: Bytes = Bytes::mib(4);

/// How many samples are shown, and how many bytes of each file.
const MAX_SAMPLES: usize = 10;
const MAX_SAMPLE: usize = 16 << 10;

#[derive(Serialize, ToSchema)]
#[schema(as = Problem)]
struct ProblemOutline {
    id: String,
    title: String,
    time_limit_ms: u64,
    memory_limit_kib: u64,
    output_limit_kib: u64,
    max_score: Score,
    tests: usize,
}

#[derive(Serialize, ToSchema)]
struct ProblemList {
    schema: Version,
    problems: Vec<ProblemOutline>,
}

#[derive(Serialize, ToSchema)]
struct ProblemInFull {
    schema: Version,
    #[serde(flatten)]
    outline: ProblemOutline,
    languages: Vec<AllowedLanguage>,
    samples: Vec<ShownSample>,
    /// Safe to put in a page.
    #[schema(required)]
    statement_html: Option<String>,
    /// In Markdown.
    #[schema(required)]
    statement: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct AllowedLanguage {
    id: String,
    name: String,
    extensions: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct ShownSample {
    input: String,
    answer: String,
}

/// How many submissions are to be judged again.
#[derive(Serialize, ToSchema)]
pub struct Queued {
    schema: Version,
    queued: usize,
}

impl Queued {
    pub fn reply(queued: usize) -> Response {
        (
            StatusCode::ACCEPTED,
            Json(Queued {
                schema: Version,
                queued,
            }),
        )
            .into_response()
    }
}

fn outline(problem: &Problem) -> ProblemOutline {
    ProblemOutline {
        id: problem.id.clone(),
        title: problem.title.clone(),
        time_limit_ms: problem.limits.time.as_millis() as u64,
        memory_limit_kib: problem.limits.memory.as_kib(),
        output_limit_kib: problem.limits.output.as_kib(),
        max_score: problem.max_score(),
        tests: problem.tests.len(),
    }
}

/// The problems
#[utoipa::path(
    get, path = "/api/v1/problems", operation_id = "listProblems",
    responses(
        (status = 200, description = "In the set's order.", body = ProblemList)
    )
)]
pub async fn list(State(service): ServiceState, _: TokenRole) -> Response {
    let served = service.catalog.all().into_iter();
    let problems = served.map(|it| outline(&it.prepared.problem)).collect();
    Json(ProblemList {
        schema: Version,
        problems,
    })
    .into_response()
}

/// A problem with its statement, samples and languages
#[utoipa::path(
    get, path = "/api/v1/problems/{id}", operation_id = "getProblem",
    params(Id),
    responses(
        (status = 200, description = "The problem.", body = ProblemInFull),
        (status = 404, response = Refused)
    )
)]
pub async fn one(State(service): ServiceState, _: TokenRole, Id(id): Id) -> ApiResult {
    let served = service.catalog.get(&id).map_err(Refusal::no_problem)?;
    let described = blocking(move || in_full(&served.prepared)).await?;
    Ok(Json(described).into_response())
}

fn in_full(prepared: &Prepared) -> Result<ProblemInFull> {
    let problem = &prepared.problem;
    let statement = problem.statement.as_ref();
    let statement = statement.map(|path| text::read_bytes(path, MAX_STATEMENT));
    let statement = statement.transpose()?.map(|bytes| text::decode(&bytes));
    let languages = problem.settings.languages.iter();
    let languages = languages
        .filter(|it| problem.takes(it))
        .map(|language| AllowedLanguage {
            id: language.id.clone(),
            name: language.name.clone(),
            extensions: language.extensions.clone(),
        });
    // An interactive problem's test files are for the jury's program, and show a reader nothing.
    let is_shown = |data: &&TestData| problem.tests[data.index].sample && !problem.is_interactive();
    let samples = prepared.data.iter().filter(is_shown).take(MAX_SAMPLES);
    let samples = samples.map(|it| {
        Ok(ShownSample {
            input: start_of(&it.input)?,
            answer: start_of(&it.answer)?,
        })
    });
    Ok(ProblemInFull {
        schema: Version,
        outline: outline(problem),
        languages: languages.collect(),
        samples: samples.collect::<Result<_>>()?,
        statement_html: statement.as_deref().map(page::statement),
        statement,
    })
}

fn start_of(data: &Data) -> Result<String> {
    let start = read_start(&data.open()?, MAX_SAMPLE + 1)?;
    Ok(match start.len() > MAX_SAMPLE {
        true => text::printable(text::without_cut_end(&start[..MAX_SAMPLE])) + "...",
        false => text::printable(&start),
    })
}

/// Read a problem again and rejudge all its submissions (operator only)
#[utoipa::path(
    post, path = "/api/v1/problems/{id}/rejudge", operation_id = "rejudgeProblem",
    params(Id),
    responses(
        (status = 202, description = "They are queued.", body = Queued),
        (status = 403, response = Refused),
        (status = 404, response = Refused),
        (status = 409, response = Refused)
    )
)]
pub async fn rejudge(State(service): ServiceState, _: Operator, Id(id): Id) -> ApiResult {
    service.catalog.get(&id).map_err(Refusal::no_problem)?;
    reload(Arc::clone(&service), id.clone()).await?;
    let count = service.queue.rejudge(None, Some(id)).await?;
    Ok(Queued::reply(count))
}

/// A rejudge follows a correction, so it begins by reading the problem again.
pub async fn reload(service: Arc<Service>, id: String) -> Result<(), Refusal> {
    let reloaded = blocking(move || service.catalog.reload(&id)).await;
    reloaded.map_err(|error| Refusal::new(ErrorCode::BrokenProblem, error))
}
