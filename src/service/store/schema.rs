//! The database's tables, and the migrations between its versions.

use std::path::Path;

use rusqlite::{Connection, OpenFlags};

use crate::util::error::{Doing, Error, Result};

/// `JUDG`. It tells our file from another program's.
const APPLICATION_ID: i32 = 0x4a55_4447;

/// Step `n` leads from version `n` to version `n + 1`. A released step is never changed.
const STEPS: &[&str] = &["
    CREATE TABLE identity (name TEXT NOT NULL) STRICT;
    INSERT INTO identity VALUES (lower(hex(randomblob(16))));
    CREATE TABLE submissions (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        idempotency_key TEXT UNIQUE,
        problem TEXT NOT NULL,
        filename TEXT NOT NULL,
        language TEXT NOT NULL,
        submitted_at TEXT NOT NULL,
        round INTEGER NOT NULL DEFAULT 0,
        finished_at TEXT,
        verdict TEXT,
        score REAL
    ) STRICT;
    CREATE INDEX submissions_by_problem ON submissions (problem);
    CREATE TABLE sources (
        number INTEGER PRIMARY KEY REFERENCES submissions,
        content BLOB NOT NULL
    ) STRICT;
    CREATE TABLE results (
        number INTEGER NOT NULL REFERENCES submissions,
        round INTEGER NOT NULL,
        report TEXT NOT NULL,
        PRIMARY KEY (number, round)
    ) STRICT;
"];

/// Opens the database for writing, at the present version.
pub fn open(path: &Path) -> Result<Connection> {
    open_with(path, STEPS)
}

fn open_with(path: &Path, steps: &[&str]) -> Result<Connection> {
    let version = match path.exists() {
        true => version_of(path, steps.len())?,
        false => 0,
    };
    let upgrade = || {
        let mut database = Connection::open(path)?;
        // With FULL, a commit returns only once it is on the disk.
        database.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")?;
        if version < steps.len() {
            let all = database.transaction()?;
            for step in &steps[version..] {
                all.execute_batch(step)?;
            }
            all.pragma_update(None, "application_id", APPLICATION_ID)?;
            all.pragma_update(None, "user_version", steps.len() as u32)?;
            all.commit()?;
        }
        Ok::<_, rusqlite::Error>(database)
    };
    upgrade().doing(format_args!("set up {}", path.display()))
}

/// It only reads, so a file that it refuses stays as it was.
fn version_of(path: &Path, newest: usize) -> Result<usize> {
    let sql = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
               FROM pragma_application_id, pragma_user_version";
    let found: rusqlite::Result<(i32, u32, u32)> =
        Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).and_then(|database| {
            database.query_row(sql, [], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)))
        });
    let refuse = |why: String, help| Err(Error::usage(why).within(path.display()).help(help));
    let elsewhere = "restore it from a backup, or give another folder with --data";
    match found {
        Ok((0, 0, 0)) => Ok(0),
        Ok((APPLICATION_ID, version, _)) if version as usize <= newest => Ok(version as usize),
        Ok((APPLICATION_ID, version, _)) => refuse(
            format!("its schema is version {version}, and this judge knows only up to {newest}"),
            "use the newer judge that wrote it; the file was not changed",
        ),
        Ok(_) => refuse("it is another program's database".to_owned(), elsewhere),
        // A first start that was killed leaves a journal, which only a writer may roll back.
        Err(_) if is_unborn(path) => Ok(0),
        Err(cause) => refuse(format!("it cannot be read: {cause}"), elsewhere),
    }
}

/// Whether the file is at most its first page, with a rollback journal beside it.
fn is_unborn(path: &Path) -> bool {
    let mut journal = path.as_os_str().to_owned();
    journal.push("-journal");
    Path::new(&journal).exists() && path.metadata().is_ok_and(|file| file.len() <= 4096)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST: &str = "CREATE TABLE t (a); INSERT INTO t VALUES (7);";
    const SECOND: &str = "ALTER TABLE t ADD b; UPDATE t SET b = a + 1;";

    #[test]
    fn an_older_file_takes_the_steps_that_it_lacks_all_or_none() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("db");
        drop(open_with(&path, &[FIRST]).unwrap());
        assert!(open_with(&path, &[FIRST, SECOND, "not SQL"]).is_err());
        assert_eq!(version_of(&path, 3).unwrap(), 1);
        for _ in 0..2 {
            let database = open_with(&path, &[FIRST, SECOND]).unwrap();
            let sum = database.query_row("SELECT sum(b) FROM t", [], |row| row.get::<_, i32>(0));
            assert_eq!(sum.unwrap(), 8);
        }
    }
}
