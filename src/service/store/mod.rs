//! The SQLite file that holds every submission and its result.

mod schema;

use std::fs::{DirBuilder, File, TryLockError};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use rusqlite::{Connection, OpenFlags, OptionalExtension, params};
use serde::Serialize;
use utoipa::ToSchema;

use crate::report::Report;
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::error::{Doing, Error, Result};

const FILE: &str = "judge.sqlite";
const NOW: &str = "strftime('%Y-%m-%dT%H:%M:%fZ', 'now')";
const SUMMARY: &str =
    "id, problem, filename, language, submitted_at, finished_at, round, verdict, score";

/// One connection to the database.
pub struct Database(Connection);

/// The right to use a data folder, which one server has at a time.
pub struct FolderLock(#[expect(dead_code, reason = "held for its lock")] File);

/// What was handed in.
#[derive(PartialEq)]
pub struct HandIn {
    pub problem: String,
    pub filename: String,
    pub language: String,
    pub content: Vec<u8>,
}

/// A submission without its source and its report.
#[derive(Serialize, ToSchema)]
pub struct SubmissionSummary {
    pub id: String,
    pub problem: String,
    pub filename: String,
    pub language: String,
    #[schema(format = DateTime)]
    pub submitted_at: String,
    #[schema(required, format = DateTime)]
    pub finished_at: Option<String>,
    /// How often it has been rejudged.
    #[serde(rename = "rejudged")]
    pub round: u32,
    #[schema(required, value_type = Option<Verdict>)]
    pub verdict: Option<String>,
    /// Null until it is done, and for a judge error.
    #[schema(required)]
    pub score: Option<Score>,
}

/// One judging of one submission. A rejudge makes a new ticket, and voids the old.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ticket {
    pub id: String,
    pub round: u32,
}

/// Which submissions to list. Each `None` lets all through.
#[derive(Default)]
pub struct Filter {
    pub problem: Option<String>,
    pub verdict: Option<String>,
    /// Only those older than the submission of this id.
    pub after: Option<String>,
    pub ids: Option<Vec<String>>,
    pub only_done: bool,
    pub limit: u32,
}

impl Database {
    /// Opens the database in `folder`, making or upgrading it: one connection to write, one to read.
    pub fn open(folder: &Path) -> Result<(FolderLock, Database, Database)> {
        let claim = claim(folder)?;
        let path = folder.join(FILE);
        let writer = schema::open(&path)?;
        let reader = Connection::open_with_flags(&path, OpenFlags::SQLITE_OPEN_READ_ONLY)
            .doing(format_args!("open {}", path.display()))?;
        Ok((claim, Database(writer), Database(reader)))
    }

    /// The random name of this database, under which its results come back from workers.
    pub fn name(&self) -> rusqlite::Result<String> {
        (self.0).query_row("SELECT name FROM identity", [], |row| row.get(0))
    }

    /// The submission that was handed in with this idempotency key.
    pub fn keyed(&self, key: &str) -> rusqlite::Result<Option<String>> {
        let sql = "SELECT id FROM submissions WHERE idempotency_key = ?1";
        self.0.query_row(sql, [key], |row| row.get(0)).optional()
    }

    /// Returns once the submission is on the disk.
    pub fn add(&mut self, id: &str, key: Option<&str>, new: &HandIn) -> rusqlite::Result<()> {
        let both = self.0.transaction()?;
        both.execute(
            &format!(
                "INSERT INTO submissions (id, idempotency_key, problem, filename, language, submitted_at)
                 VALUES (?1, ?2, ?3, ?4, ?5, {NOW})"
            ),
            params![id, key, new.problem, new.filename, new.language],
        )?;
        both.execute(
            "INSERT INTO sources (number, content) VALUES (last_insert_rowid(), ?1)",
            [&new.content],
        )?;
        both.commit()
    }

    /// Stores a result, unless the ticket is void or has one. Returns whether it did.
    pub fn finish(&mut self, ticket: &Ticket, report: &Report) -> rusqlite::Result<bool> {
        let json = serde_json::to_string(report)
            .map_err(|cause| rusqlite::Error::ToSqlConversionFailure(cause.into()))?;
        let (verdict, score) = (report.verdict.to_string(), report.score.to_f64());
        let both = self.0.transaction()?;
        let sql = format!(
            "UPDATE submissions SET verdict = ?3, score = ?4, finished_at = {NOW}
             WHERE id = ?1 AND round = ?2 AND verdict IS NULL"
        );
        if both.execute(&sql, params![ticket.id, ticket.round, verdict, score])? == 0 {
            return Ok(false);
        }
        both.execute(
            "INSERT INTO results (number, round, report)
             SELECT number, round, ?2 FROM submissions WHERE id = ?1",
            params![ticket.id, json],
        )?;
        both.commit().map(|()| true)
    }

    /// Begins a new round for the submission `id`, or for all those of `problem`.
    pub fn reopen(
        &mut self,
        id: Option<&str>,
        problem: Option<&str>,
    ) -> rusqlite::Result<Vec<Ticket>> {
        let chosen = "id = ?1 OR problem = ?2";
        let both = self.0.transaction()?;
        both.execute(
            &format!(
                "UPDATE submissions
                 SET round = round + 1, verdict = NULL, score = NULL, finished_at = NULL
                 WHERE {chosen}"
            ),
            [id, problem],
        )?;
        let reopened = tickets(&both, chosen, [id, problem])?;
        both.commit().map(|()| reopened)
    }

    /// The tickets that have no result, oldest first.
    pub fn unfinished(&self) -> rusqlite::Result<Vec<Ticket>> {
        tickets(&self.0, "verdict IS NULL", [])
    }

    pub fn hand_in(&self, id: &str) -> rusqlite::Result<Option<HandIn>> {
        let sql = "SELECT problem, filename, language, content
                   FROM submissions JOIN sources USING (number) WHERE id = ?1";
        let read = |row: &rusqlite::Row| {
            Ok(HandIn {
                problem: row.get(0)?,
                filename: row.get(1)?,
                language: row.get(2)?,
                content: row.get(3)?,
            })
        };
        self.0.query_row(sql, [id], read).optional()
    }

    /// A submission, with the report of its present round as JSON.
    pub fn get(&self, id: &str) -> rusqlite::Result<Option<(SubmissionSummary, Option<String>)>> {
        let sql = format!(
            "SELECT {SUMMARY}, report FROM submissions LEFT JOIN results USING (number, round)
             WHERE id = ?1"
        );
        let read = |row: &rusqlite::Row| Ok((summary(row)?, row.get("report")?));
        self.0.query_row(&sql, [id], read).optional()
    }

    /// Newest first.
    pub fn list(&self, filter: &Filter) -> rusqlite::Result<Vec<SubmissionSummary>> {
        let mut query = self.0.prepare(&format!(
            "SELECT {SUMMARY} FROM submissions
             WHERE number < coalesce((SELECT number FROM submissions WHERE id = ?1), 1 << 62)
               AND (?2 IS NULL OR problem = ?2)
               AND (?3 IS NULL OR verdict = ?3)
               AND (?4 IS NULL OR verdict IS NULL AND id IN (SELECT value FROM json_each(?4)))
               AND (NOT ?5 OR verdict IS NOT NULL)
             ORDER BY number DESC LIMIT ?6"
        ))?;
        let ids = (filter.ids.as_ref()).map(|ids| serde_json::json!(ids).to_string());
        let values = params![
            filter.after,
            filter.problem,
            filter.verdict,
            ids,
            filter.only_done,
            filter.limit
        ];
        query.query_map(values, summary)?.collect()
    }
}

fn tickets(
    database: &Connection,
    condition: &str,
    values: impl rusqlite::Params,
) -> rusqlite::Result<Vec<Ticket>> {
    let sql = format!("SELECT id, round FROM submissions WHERE {condition} ORDER BY number");
    let read = |row: &rusqlite::Row| {
        Ok(Ticket {
            id: row.get(0)?,
            round: row.get(1)?,
        })
    };
    database.prepare(&sql)?.query_map(values, read)?.collect()
}

fn summary(row: &rusqlite::Row) -> rusqlite::Result<SubmissionSummary> {
    let verdict: Option<String> = row.get("verdict")?;
    let score: Option<f64> = row.get("score")?;
    Ok(SubmissionSummary {
        id: row.get("id")?,
        problem: row.get("problem")?,
        filename: row.get("filename")?,
        language: row.get("language")?,
        submitted_at: row.get("submitted_at")?,
        finished_at: row.get("finished_at")?,
        round: row.get("round")?,
        // A judge error is no score, least of all a zero.
        score: (score.filter(|_| verdict.as_deref() != Some("JE"))).and_then(Score::from_f64),
        verdict,
    })
}

fn claim(folder: &Path) -> Result<FolderLock> {
    let open = || {
        if !folder.exists() {
            // Private, because results quote the tests.
            DirBuilder::new()
                .recursive(true)
                .mode(0o700)
                .create(folder)?;
            std::fs::write(folder.join(".gitignore"), "*\n")?;
        }
        let lock = folder.join("lock");
        File::options().append(true).create(true).open(lock)
    };
    let lock = open().map_err(|cause| Error::unwritable(folder, cause))?;
    match lock.try_lock() {
        Ok(()) => Ok(FolderLock(lock)),
        Err(TryLockError::Error(cause)) => Err(Error::unwritable(folder, cause)),
        Err(TryLockError::WouldBlock) => Err(Error::usage(format!(
            "another `judge serve` is using {}",
            folder.display()
        ))
        .help("stop it, or give this one another folder with --data")),
    }
}
