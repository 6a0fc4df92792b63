//! Shows, lists and rejudges submissions.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{StatusCode, Uri};
use axum::response::{Html, IntoResponse};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::refusal::Refusal;
use super::tokens::{Operator, Role};
use super::{Id, Reply, Shared, document, problems, query};
use crate::report::{Report, html};
use crate::score::verdict::Verdict;
use crate::service::Service;
use crate::service::queue::Progress;
use crate::service::store::{Filter, Summary};
use crate::util::error::Doing;

const PAGE: u32 = 50;
const MAX_PAGE: u32 = 1000;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Queued,
    Running,
    Done,
}

/// Where a submission stands.
#[derive(PartialEq, Serialize)]
pub struct Standing {
    pub status: Status,
    waiting: Option<String>,
}

#[derive(Serialize)]
struct Listed {
    #[serde(flatten)]
    summary: Summary,
    #[serde(flatten)]
    standing: Standing,
}

/// A submission as the bearer of one token may see it.
#[derive(Serialize)]
pub struct Shown {
    #[serde(flatten)]
    listed: Listed,
    pub result: Option<Report>,
}

impl Standing {
    /// Of a submission that has no result.
    pub fn of(progress: &Progress) -> Self {
        Standing {
            status: match progress.running {
                true => Status::Running,
                false => Status::Queued,
            },
            waiting: progress.waiting.clone(),
        }
    }
}

impl Listed {
    fn new(summary: Summary, progress: Option<&Progress>) -> Self {
        let standing = match summary.verdict {
            Some(_) => Standing {
                status: Status::Done,
                waiting: None,
            },
            None => Standing::of(progress.unwrap_or(&Progress::default())),
        };
        Listed { summary, standing }
    }
}

/// Every result leaves through here, so this is the one place that takes the secrets out.
pub async fn find(service: &Service, role: Role, id: &str) -> Result<Shown, Refusal> {
    // Asked first, so that one that ends meanwhile does not seem queued again.
    let (progress, wanted) = (service.ledger.follow(id), id.to_owned());
    let found = service.ledger.read(move |store| store.get(&wanted)).await?;
    let (summary, report) = found.ok_or_else(|| Refusal::no_submission(id))?;
    let report = report.map(|json| serde_json::from_str::<Report>(&json));
    let report = report.transpose().doing("read a stored result")?;
    let progress = progress.as_ref().map(|progress| progress.borrow());
    Ok(Shown {
        listed: Listed::new(summary, progress.as_deref()),
        result: match role {
            Role::Operator => report,
            Role::Submitter => report.as_ref().map(Report::without_secrets),
        },
    })
}

pub async fn one(State(service): Shared, role: Role, Id(id): Id) -> Reply {
    Ok(document(StatusCode::OK, find(&service, role, &id).await?))
}

pub async fn html(State(service): Shared, role: Role, Id(id): Id) -> Reply {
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
    status: Option<Status>,
    verdict: Option<Verdict>,
    after: Option<String>,
    limit: Option<u32>,
}

pub async fn list(State(service): Shared, _: Operator, uri: Uri) -> Reply {
    let (wanted, ledger): (Wanted, _) = (query(&uri)?, &service.ledger);
    let limit = wanted.limit.unwrap_or(PAGE);
    if !(1..=MAX_PAGE).contains(&limit) {
        return Err(Refusal::malformed(format!("`limit` is 1 to {MAX_PAGE}")));
    }
    if let Some(after) = &wanted.after {
        find(&service, Role::Operator, after).await?;
    }
    let unfinished = wanted.status.filter(|status| *status != Status::Done);
    let filter = Filter {
        problem: wanted.problem,
        verdict: wanted.verdict.map(|verdict| verdict.to_string()),
        after: wanted.after,
        ids: unfinished.map(|status| ledger.open_ids(|it| Standing::of(it).status == status)),
        only_done: wanted.status == Some(Status::Done),
        // One more tells whether there is another page.
        limit: limit + 1,
    };
    let mut page = ledger.read(move |store| store.list(&filter)).await?;
    let has_more = page.len() > limit as usize;
    page.truncate(limit as usize);
    let next = page.last().filter(|_| has_more).map(|last| last.id.clone());
    let listed = page.into_iter().map(|summary| {
        let progress = ledger.follow(&summary.id);
        Listed::new(summary, progress.as_ref().map(|it| it.borrow()).as_deref())
    });
    let page = json!({ "submissions": listed.collect::<Vec<_>>(), "next": next });
    Ok(document(StatusCode::OK, page))
}

pub async fn rejudge(State(service): Shared, _: Operator, Id(id): Id) -> Reply {
    let found = find(&service, Role::Operator, &id).await?;
    problems::reload(Arc::clone(&service), found.listed.summary.problem).await?;
    let count = service.ledger.rejudge(Some(id), None).await?;
    Ok(document(StatusCode::ACCEPTED, json!({ "queued": count })))
}
