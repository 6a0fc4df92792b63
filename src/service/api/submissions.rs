//! Shows, lists and rejudges submissions.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{StatusCode, Uri};
use axum::response::{Html, IntoResponse};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::refusal::Refusal;
use super::tokens::{Operator, TokenRole};
use super::{ApiResult, Id, ServiceState, document, problems, query};
use crate::report::{Report, html};
use crate::score::verdict::Verdict;
use crate::service::Service;
use crate::service::queue::JudgingProgress;
use crate::service::store::{Filter, SubmissionSummary};
use crate::util::error::Doing;

const PAGE: u32 = 50;
const MAX_PAGE: u32 = 1000;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SubmissionStatus {
    Queued,
    Running,
    Done,
}

/// Where a submission stands.
#[derive(PartialEq, Serialize)]
pub struct QueueState {
    pub status: SubmissionStatus,
    waiting: Option<String>,
}

#[derive(Serialize)]
struct Listed {
    #[serde(flatten)]
    summary: SubmissionSummary,
    #[serde(flatten)]
    standing: QueueState,
}

/// A submission as the bearer of one token may see it.
#[derive(Serialize)]
pub struct Shown {
    #[serde(flatten)]
    listed: Listed,
    pub result: Option<Report>,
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
        listed: Listed::new(summary, progress.as_deref()),
        result: match role {
            TokenRole::Operator => report,
            TokenRole::Submitter => report.as_ref().map(Report::without_secrets),
        },
    })
}

pub async fn one(State(service): ServiceState, role: TokenRole, Id(id): Id) -> ApiResult {
    Ok(document(StatusCode::OK, find(&service, role, &id).await?))
}

pub async fn html(State(service): ServiceState, role: TokenRole, Id(id): Id) -> ApiResult {
    let report = find(&service, role, &id).await?.result.ok_or_else(|| {
        let (message, help) = ("the submission has no result yet", "wait until it is done");
        Refusal::saying(StatusCode::CONFLICT, "not_done", message, help)
    })?;
    // A problem or a language may be gone since, and the result is still worth showing.
    let (title, files) = match service.source_of(&id).await {
        Ok((served, source)) => (served.prepared.problem.title.clone(), source.files),
        Err(_) => (report.problem.clone(), Vec::new()),
    };
    let drawn = html::submission(&title, &report, &files);
    Ok(Html(html::page(&title, html::Extras::default(), drawn)).into_response())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wanted {
    problem: Option<String>,
    status: Option<SubmissionStatus>,
    verdict: Option<Verdict>,
    after: Option<String>,
    limit: Option<u32>,
}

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
    let page = json!({ "submissions": listed.collect::<Vec<_>>(), "next": next });
    Ok(document(StatusCode::OK, page))
}

pub async fn rejudge(State(service): ServiceState, _: Operator, Id(id): Id) -> ApiResult {
    let found = find(&service, TokenRole::Operator, &id).await?;
    problems::reload(Arc::clone(&service), found.listed.summary.problem).await?;
    let count = service.queue.rejudge(Some(id), None).await?;
    Ok(document(StatusCode::ACCEPTED, json!({ "queued": count })))
}
