//! The progress of a submission, as workers send it and as the API shows it.

use serde::{Deserialize, Serialize};

use crate::judging::Event;
use crate::score::verdict::Verdict;

/// News of a submission that is being judged.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Step {
    Begun,
    Tested(Tested),
}

/// A test that has run. The report still skips it if one worker alone would have.
#[derive(Clone, Serialize, Deserialize, utoipa::ToSchema)]
#[schema(as = TestEvent)]
pub struct Tested {
    pub name: String,
    pub verdict: Verdict,
}

impl Step {
    /// A listener for a submission, which passes its steps on to `tell`.
    pub fn listener(tell: impl Fn(Step)) -> impl Fn(Event) {
        move |event| match event {
            Event::Started => tell(Step::Begun),
            Event::Tested(test) => tell(Step::Tested(Tested {
                name: test.name.clone(),
                verdict: test.verdict,
            })),
            Event::Finished(_) => {}
        }
    }
}
