//! Prints one test of Course Selection.
//!
//! The shapes are `tiny` (uniform, at most 16 courses) and `layered` (any size, built so that
//! the surplus `T - Σs` and the relations decide the answer). Each lists its own keys. Both take:
//!
//! | Key | Meaning |
//! | --- | --- |
//! | `n`, `m` | the numbers of courses and categories |
//! | `surplus` | `T - Σs` |
//! | `w` | the digits that credits are drawn from: `w=233` makes 3 twice as common as 2 |
//! | `top` | the greatest cost |
//! | `related` | how many courses are in relations |
//! | `p` | the number of relations, if there are that many pairs |
//! | `types` | the digits that relation types are drawn from |
//! | `amount` | the greatest `c` of a relation |
//! | `inside` | `true` keeps each relation inside one category |

mod args;
#[path = "course_selection/layered.rs"]
mod layered;
#[path = "course_selection/model.rs"]
mod model;
mod random;
#[path = "course_selection/tiny.rs"]
mod tiny;

use std::io::Write;

fn main() -> std::io::Result<()> {
    let mut args = args::Args::parse();
    let mut random = random::Random::from_args();
    let settings = model::Settings::read(&mut args);
    let test = match args.shape().as_str() {
        "tiny" => tiny::generate(&settings, &mut args, &mut random),
        "layered" => layered::generate(&settings, &mut args, &mut random),
        other => args::fail(&format!("there is no shape `{other}`; use tiny or layered")),
    };
    args.finish();
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    test.write(&mut out)?;
    out.flush()
}
