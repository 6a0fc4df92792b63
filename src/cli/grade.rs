//! `judge grade`: grades a class or a contest from a folder of hand-ins.

use std::path::{Path, PathBuf};

use super::overrides::OverrideFlags;
use super::shared::{Exit, Shared, named_or_all};
use super::worker::WorkerFlags;
use crate::grade::{self, Class, Grading, Names, Roster, terminal};
use crate::judging::Judge;
use crate::problem::{self, Problem, ProblemSet};
use crate::service::cluster::judge_batch;
use crate::util::error::{Error, Result, suggest, unless_unfit};

/// Grade a class or a contest from a folder of hand-ins
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  judge grade hand-ins --out results\n  \
    judge grade moodle.zip --problem ski-2 --roster class.csv --dry-run\n\n\
    Layouts: <name>/<problem>.cpp, <name>/<problem>/<problem>.cpp, <problem>/<name>.cpp, \
    a zip for each person, downloads from Moodle and Canvas, and Lemon contests.")]
pub struct GradeCommand {
    /// The folder of hand-ins, a zip of it, or a Lemon contest's folder
    folder: PathBuf,
    /// Where the results go; grading into it again runs only what has changed
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// An id or the path of a package; may be repeated [default: all problems of the set]
    #[arg(long, value_name = "PROBLEM")]
    problem: Vec<PathBuf>,
    /// A CSV list of the class, for real names and absentees
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    /// Show which file would be judged for whom, and stop
    #[arg(long)]
    dry_run: bool,
    /// Forget the stored results, and run everything again
    #[arg(long)]
    fresh: bool,
    /// Run even the tests that cannot change a score
    #[arg(long)]
    all_tests: bool,
    /// Put the diffs and messages of secret tests on the feedback pages too
    #[arg(long)]
    show_secret: bool,
    /// The heading of the pages [default: the folder's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    #[command(flatten)]
    overrides: OverrideFlags,
    #[command(flatten)]
    workers: WorkerFlags,
}

struct GradedContest {
    hand_ins: PathBuf,
    problems: Vec<Problem>,
    /// Those that are not graded, and whose files are not to be mistaken for people's.
    others: Vec<Problem>,
}

impl GradeCommand {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let real =
            (self.folder.canonicalize()).map_err(|cause| Error::unreadable(&self.folder, cause))?;
        let contest = self.contest()?;
        let problems = &contest.problems;
        let judge = shared.judge()?;
        let private = [&real, &contest.hand_ins]
            .into_iter()
            .chain(&self.roster)
            .chain(&self.out);
        private.for_each(|path| judge.builder.hide(path));
        (problems.iter().chain(&contest.others))
            .for_each(|problem| judge.programs.protect(problem));
        let class = self.class(&judge, &contest)?;
        let Some(out) = self.out.as_deref().filter(|_| !self.dry_run) else {
            let matching = grade::json::matching(&class, problems);
            shared.print(matching, || terminal::matching(&class, problems))?;
            return Ok(Exit::Passed);
        };
        let name = if real.is_dir() {
            real.file_name()
        } else {
            real.file_stem()
        };
        let grading = Grading {
            title: &self
                .title
                .clone()
                .unwrap_or_else(|| name.unwrap_or_default().to_string_lossy().into()),
            problems,
            out,
            fresh: self.fresh,
            all_tests: self.all_tests,
            show_secret: self.show_secret,
        };
        let graded = grading.run(&judge, class, &|submissions, done| match self
            .workers
            .dispatching()
        {
            Some(nats) => judge_batch(&judge, &nats, out, self.fresh, submissions, done),
            None => judge.scheduler.judge_each(submissions, done),
        })?;
        for warning in judge.sandbox.shortcomings().warnings {
            judge.progress.warn(&warning);
        }
        shared.print_file(&out.join(grade::RESULTS), || {
            terminal::summary(&graded, out)
        })?;
        Ok(match graded.has_judge_errors() {
            true => Exit::JudgeFailed,
            false => Exit::Passed,
        })
    }

    fn contest(&self) -> Result<GradedContest> {
        let (set, _) = ProblemSet::nearest_for(&self.problem)?;
        let mut contest = match self.packaged(set.as_ref())? {
            Some(contest) => contest,
            None => self.of_set(set.as_ref())?,
        };
        let overridden = contest
            .problems
            .into_iter()
            .map(|problem| self.overrides.apply(problem));
        contest.problems = overridden.collect::<Result<_>>()?;
        Ok(contest)
    }

    fn of_set(&self, set: Option<&ProblemSet>) -> Result<GradedContest> {
        if self.problem.is_empty() && set.is_none_or(|set| set.ids().next().is_none()) {
            return Err(
                Error::usage("no judge.toml in this folder or above it lists a problem")
                    .help("go to the folder of a problem set, or name each package with --problem"),
            );
        }
        let problems = named_or_all(&self.problem)?;
        let ids = set.into_iter().flat_map(ProblemSet::ids);
        let others = ids.filter(|id| problems.iter().all(|problem| problem.id != *id));
        let others = others.filter_map(|id| unless_unfit(set?.load(id)?).transpose());
        Ok(GradedContest {
            hand_ins: self.folder.clone(),
            others: others.collect::<Result<_>>()?,
            problems,
        })
    }

    /// The contest, if the folder holds both its problems and its hand-ins.
    fn packaged(&self, set: Option<&ProblemSet>) -> Result<Option<GradedContest>> {
        let Some((hand_ins, tasks)) = problem::contest(&self.folder, set)? else {
            return Ok(None);
        };
        let named = |name: &PathBuf| match tasks.iter().find(|task| *name == *task.id) {
            Some(task) => Ok(task.clone()),
            None if name.exists() => problem::find(name, set),
            None => problem::find(name, set).map_err(|error| {
                error.help(suggest(
                    &name.to_string_lossy(),
                    tasks.iter().map(Problem::id),
                ))
            }),
        };
        let (problems, others) = match self.problem.is_empty() {
            true => (tasks, Vec::new()),
            false => (
                self.problem.iter().map(named).collect::<Result<_>>()?,
                tasks,
            ),
        };
        Ok(Some(GradedContest {
            hand_ins,
            problems,
            others,
        }))
    }

    fn class(&self, judge: &Judge, contest: &GradedContest) -> Result<Class> {
        let (hand_ins, problems) = (&*contest.hand_ins, &contest.problems);
        let roster = self.roster.as_deref().map(Roster::read).transpose()?;
        let real = |path: &Path| path.canonicalize().ok();
        if self
            .out
            .as_deref()
            .and_then(real)
            .is_some_and(|out| Some(out) == real(hand_ins))
        {
            return Err(Error::usage("the results would lie among the hand-ins")
                .help("give --out a folder of its own"));
        }
        let ours = self
            .out
            .iter()
            .chain(&self.roster)
            .chain(problems.iter().map(|p| &p.base));
        let ours = ours.map(PathBuf::as_path).chain([judge.cache.folder()]);
        let skipped: Vec<PathBuf> = ours.filter_map(real).collect();
        let names = Names::new(problems, &contest.others)?;
        let mut class = Class::find(hand_ins, &names, &skipped, &judge.workers)?;
        if !self.dry_run && class.contestants.iter().all(|c| c.work.is_empty()) {
            let message = format!("nothing in {} can be judged", hand_ins.display());
            return Err(Error::usage(message).help(format!(
                "lay it out as <name>/{}.cpp, or list other names under `aliases` in problem.toml; --dry-run says what is wrong with each file",
                problems[0].id
            )));
        }
        let mut warnings = class.warnings();
        if let Some(roster) = roster {
            warnings.extend(roster.apply(&mut class.contestants)?);
        }
        warnings.iter().for_each(|it| judge.progress.warn(it));
        Ok(class)
    }
}
