//! A submission's progress as server-sent events: `status`, `test`, and at last `done`.

use std::sync::Arc;

use axum::extract::State;
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{StreamExt, stream};
use tokio::sync::watch;

use super::refusal::Refused;
use super::submissions::{QueueState, find};
use super::tokens::TokenRole;
use super::{ApiResult, Id, ServiceState};
use crate::service::Service;
use crate::service::queue::JudgingProgress;

type Events = Vec<Result<Event, axum::Error>>;

struct Follower {
    service: Arc<Service>,
    role: TokenRole,
    id: String,
    progress: Option<watch::Receiver<JudgingProgress>>,
    /// The last `status` that was sent, with [`JudgingProgress::starts`] at that time.
    told: Option<(QueueState, u32)>,
    tests_told: usize,
    is_done: bool,
}

/// Progress as server-sent events
#[utoipa::path(
    get, path = "/api/v1/submissions/{id}/events", operation_id = "followSubmission",
    params(Id),
    responses(
        (
            status = 200, body = String, content_type = "text/event-stream",
            description = "`status` events (StatusEvent), each of which begins the list of tests \
                anew; `test` events (TestEvent); and one `done` (Submission), which ends the stream."
        ),
        (status = 404, response = Refused)
    )
)]
pub async fn follow(State(service): ServiceState, role: TokenRole, Id(id): Id) -> ApiResult {
    find(&service, role, &id).await?;
    let follower = Follower {
        service,
        role,
        id,
        progress: None,
        told: None,
        tests_told: 0,
        is_done: false,
    };
    let events = stream::unfold(follower, async |mut follower| {
        Some((stream::iter(follower.next().await?), follower))
    });
    let events = Sse::new(events.flatten());
    Ok(events.keep_alive(KeepAlive::default()).into_response())
}

impl Follower {
    async fn next(&mut self) -> Option<Events> {
        if self.is_done {
            return None;
        }
        if let Some(progress) = &mut self.progress {
            let is_open = tokio::select! {
                biased;
                changed = progress.changed() => changed.is_ok(),
                () = self.service.drain.begun() => return None,
            };
            if is_open {
                return Some(self.news());
            }
        }
        // At the start, and whenever a round has ended.
        (self.progress, self.told) = (self.service.queue.follow(&self.id), None);
        if self.progress.is_some() {
            return Some(self.news());
        }
        let shown = find(&self.service, self.role, &self.id).await.ok()?;
        self.is_done = shown.result.is_some();
        let done = || Event::default().event("done").json_data(&shown);
        Some(self.is_done.then(done).into_iter().collect())
    }

    /// What has not been sent yet. Each `status` begins the list of tests anew.
    fn news(&mut self) -> Events {
        let mut events = Vec::new();
        let Some(progress) = self.progress.as_mut().map(|it| it.borrow_and_update()) else {
            return events;
        };
        let now = (QueueState::of(&progress), progress.starts);
        if self.told.as_ref() != Some(&now) {
            events.push(Event::default().event("status").json_data(&now.0));
            (self.told, self.tests_told) = (Some(now), 0);
        }
        let tests = progress.tests.iter().skip(self.tests_told);
        events.extend(tests.map(|test| Event::default().event("test").json_data(test)));
        self.tests_told = progress.tests.len();
        events
    }
}
