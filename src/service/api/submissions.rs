//! Shows, lists and rejudges submissions.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::Uri;
use axum::response::{Html, IntoResponse};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::problems::Queued;
use super::refusal::{ErrorCode, Refusal, Refused};
use super::tokens::{Operator, TokenRole};
use super::{ApiResult, Id, ServiceState, Version, problems, query};
use crate::report::{Report, html};
use crate::score::verdict::Verdict;
use crate::service::Service;
use crate::service::queue::JudgingProgress;
use crate::service::store::{Filter, SubmissionSummary};
use crate::util::error::Doing;

const PAGE: u32 = 50;
const MAX_PAGE: u32 = 1000;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = Status)]
pub enum SubmissionStatus {
    Queued,
    Running,
    Done,
}

/// Where a submission stands.
#[derive(PartialEq, Serialize, ToSchema)]
#[schema(as = StatusEvent)]
pub struct QueueState {
    pub status: SubmissionStatus,
    /// Why no running worker can take it.
    #[schema(required)]
    waiting: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Summary)]
struct Listed {
    #[serde(flatten)]
    summary: SubmissionSummary,
    #[serde(flatten)]
    standing: QueueState,
}

/// A submission as the bearer of one token may see it.
#[derive(Serialize, ToSchema)]
#[schema(as = Submission)]
pub struct Shown {
    /// Left out of the `done` event.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    schema: Option<Version>,
    #[serde(flatten)]
    listed: Listed,
    /// The submit-only token gets no `message` or `diff` of a secret test.
    #[schema(required)]
    pub result: Option<Report>,
}

#[derive(Serialize, ToSchema)]
struct SubmissionList {
    schema: Version,
    submissions: Vec<Listed>,
    /// The `after` of the next page.
    #[schema(required)]
    next: Option<String>,
}

impl QueueState {
    /// Of a submission that has no result.
    pub fn of(progress: &JudgingProgress) -> Self {
        QueueState {
            status: match progress.running {
                true => SubmissionStatus::Running,
                false => SubmissionStatus::Queued,
            },
            waiting: progress.waiting.clone(),
        }
    }
}

impl Listed {
    fn new(summary: SubmissionSummary, progress: Option<&JudgingProgress>) -> Self {
        let standing = match summary.verdict {
            Some(_) => QueueState {
                status: SubmissionStatus::Done,
                waiting: None,
            },
            None => QueueState::of(progress.unwrap_or(&JudgingProgress::default())),
        };
        Listed { summary, standing }
    }
}

/// Every result leaves through here, so this is the one place that takes the secrets out.
pub async fn find(service: &Service, role: TokenRole, id: &str) -> Result<Shown, Refusal> {
    // Asked first, so that one that ends meanwhile does not seem queued again.
    let (progress, wanted) = (service.queue.follow(id), id.to_owned());
    let found = service.queue.read(move |store| store.get(&wanted)).await?;
    let (summary, report) = found.ok_or_else(|| Refusal::no_submission(id))?;
    let report = report.map(|json| serde_json::from_str::<Report>(&json));
    let report = report.transpose().doing("read a stored result")?;
    let progress = progress.as_ref().map(|progress| progress.borrow());
    Ok(Shown {
        schema: None,
        listed: Listed::new(summary, progress.as_deref()),
        result: match role {
            TokenRole::Operator => report,
            TokenRole::Submitter => report.as_ref().map(Report::without_secrets),
        },
    })
}

/// A submission and its result
#[utoipa::path(
    get, path = "/api/v1/submissions/{id}", operation_id = "getSubmission",
    params(Id),
    responses(
        (status = 200, description = "The submission.", body = Shown),
        (status = 404, response = Refused)
    )
)]
pub async fn one(State(service): ServiceState, role: TokenRole, Id(id): Id) -> ApiResult {
    let shown = Shown {
        schema: Some(Version),
        ..find(&service, role, &id).await?
    };
    Ok(Json(shown).into_response())
}

/// The result and the source as a page
#[utoipa::path(
    get, path = "/api/v1/submissions/{id}/html", operation_id = "drawSubmission",
    params(Id),
    responses(
        (
            status = 200, description = "A page that loads nothing.",
            body = String, content_type = "text/html"
        ),
        (status = 404, response = Refused),
        (status = 409, response = Refused)
    )
)]
pub async fn html(State(service): ServiceState, role: TokenRole, Id(id): Id) -> ApiResult {
    let report = find(&service, role, &id).await?.result.ok_or_else(|| {
        let (message, help) = ("the submission has no result yet", "wait until it is done");
        Refusal::saying(ErrorCode::NotDone, message, help)
    })?;
    // A problem or a language may be gone since, and the result is still worth showing.
    let (title, files) = match service.source_of(&id).await {
        Ok((served, source)) => (served.prepared.problem.title.clone(), source.files),
        Err(_) => (report.problem.clone(), Vec::new()),
    };
    let drawn = html::submission(&title, &report, &files);
    Ok(Html(html::page(&title, html::PageAssets::default(), drawn)).into_response())
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Wanted {
    problem: Option<String>,
    status: Option<SubmissionStatus>,
    verdict: Option<Verdict>,
    /// The `next` of the page before.
    after: Option<String>,
    #[param(minimum = 1, maximum = 1000, default = 50)]
    limit: Option<u32>,
}

/// Submissions, newest first (operator only)
#[utoipa::path(
    get, path = "/api/v1/submissions", operation_id = "listSubmissions",
    params(Wanted),
    responses(
        (status = 200, description = "One page.", body = SubmissionList),
        (status = 400, response = Refused),
        (status = 403, response = Refused),
        (status = 404, response = Refused)
    )
)]
pub async fn list(State(service): ServiceState, _: Operator, uri: Uri) -> ApiResult {
    let (wanted, queue): (Wanted, _) = (query(&uri)?, &service.queue);
    let limit = wanted.limit.unwrap_or(PAGE);
    if !(1..=MAX_PAGE).contains(&limit) {
        return Err(Refusal::malformed(format!("`limit` is 1 to {MAX_PAGE}")));
    }
    if let Some(after) = &wanted.after {
        find(&service, TokenRole::Operator, after).await?;
    }
    let unfinished = wanted
        .status
        .filter(|status| *status != SubmissionStatus::Done);
    let filter = Filter {
        problem: wanted.problem,
        verdict: wanted.verdict.map(|verdict| verdict.to_string()),
        after: wanted.after,
        ids: unfinished.map(|status| queue.open_ids(|it| QueueState::of(it).status == status)),
        only_done: wanted.status == Some(SubmissionStatus::Done),
        // One more tells whether there is another page.
        limit: limit + 1,
    };
    let mut page = queue.read(move |store| store.list(&filter)).await?;
    let has_more = page.len() > limit as usize;
    page.truncate(limit as usize);
    let next = page.last().filter(|_| has_more).map(|last| last.id.clone());
    let listed = page.into_iter().map(|summary| {
        let progress = queue.follow(&summary.id);
        Listed::new(summary, progress.as_ref().map(|it| it.borrow()).as_deref())
    });
    Ok(Json(SubmissionList {
        schema: Version,
        submissions: listed.collect(),
        next,
    })
    .into_response())
}

/// Read its problem again and rejudge a submission (operator only)
#[utoipa::path(
    post, path = "/api/v1/submissions/{id}/rejudge", operation_id = "rejudgeSubmission",
    params(Id),
    responses(
        (status = 202, description = "It is queued.", body = Queued),
        (status = 403, response = Refused),
        (status = 404, response = Refused),
        (status = 409, response = Refused)
    )
)]
pub async fn rejudge(State(service): ServiceState, _: Operator, Id(id): Id) -> ApiResult {
    let found = find(&service, TokenRole::Operator, &id).await?;
    problems::reload(Arc::clone(&service), found.listed.summary.problem).await?;
    let count = service.queue.rejudge(Some(id), None).await?;
    Ok(Queued::reply(count))
}
