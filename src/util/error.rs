//! The one error type: whose fault it is, what happened, and what to do next.

use std::path::Path;
use std::{fmt, io};

/// Whose fault an [`Error`] is. It is never the contestant's: their faults are verdicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The call or the package is wrong.
    Usage,
    /// The judge, its host or a jury program failed.
    Judge,
    /// Nobody's: the caller cancelled the work.
    Cancelled,
}

/// Why the judge could not do what it was asked.
#[derive(Clone, Debug)]
pub struct Error {
    fault: Fault,
    message: String,
    help: Option<String>,
    is_disturbance: bool,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Error {
            fault: Fault::Usage,
            message: message.into(),
            help: None,
            is_disturbance: false,
        }
    }

    pub(crate) fn judge(message: impl Into<String>) -> Self {
        Error {
            fault: Fault::Judge,
            ..Error::usage(message)
        }
    }

    /// The host spoilt a run, which may go well if it is tried again.
    pub(crate) fn disturbance(message: impl Into<String>) -> Self {
        Error {
            is_disturbance: true,
            ..Error::judge(message)
        }
    }

    pub(crate) fn is_disturbance(&self) -> bool {
        self.is_disturbance
    }

    pub(crate) fn cancelled() -> Self {
        Error {
            fault: Fault::Cancelled,
            ..Error::usage("it was cancelled")
        }
    }

    /// A file that the user named, directly or in a package, cannot be read. That is the user's
    /// fault unless the cause is the host's.
    pub(crate) fn unreadable(path: &Path, cause: io::Error) -> Self {
        if is_host_fault(&cause) {
            return Error::judge(format!("cannot read {}: {cause}", path.display())).help(HOST);
        }
        let help = match cause.kind() {
            io::ErrorKind::NotFound => "check the name, and the folder that you are in",
            _ => "give a regular file that you may read",
        };
        Error::usage(format!("cannot read {}: {cause}", path.display())).help(help)
    }

    /// A file that the user asked for cannot be written.
    pub(crate) fn unwritable(path: &Path, cause: io::Error) -> Self {
        if is_host_fault(&cause) {
            return Error::judge(format!("cannot write {}: {cause}", path.display())).help(HOST);
        }
        Error::usage(format!("cannot write {}: {cause}", path.display()))
            .help("choose a folder that you may write to and that has room")
    }

    /// Says what to do next.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Says where it happened, ahead of the message.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// What happened, and what to do next.
    pub(crate) fn into_parts(self) -> (String, Option<String>) {
        (self.message, self.help)
    }

    /// With `to` for each `from`, for a reader to whom `from` means nothing.
    pub(crate) fn replace(mut self, from: &str, to: &str) -> Self {
        self.message = self.message.replace(from, to);
        self.help = self.help.map(|help| help.replace(from, to));
        self
    }

    /// Whose fault it is.
    pub fn fault(&self) -> Fault {
        self.fault
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)?;
        match &self.help {
            Some(help) => write!(f, "\nhelp: {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// What to do about a fault of the host.
const HOST: &str = "see that the disk works and has room, and that `ulimit -n` is not too low; then run the command again";

/// Whether a call failed for lack of descriptors, memory or room, and so says nothing of its file.
pub(crate) fn is_shortage(cause: &io::Error) -> bool {
    use libc::{EDQUOT, EMFILE, ENFILE, ENOMEM, ENOSPC};
    is_among(cause, &[EMFILE, ENFILE, ENOMEM, ENOSPC, EDQUOT])
}

/// Whether a call failed because of the host, and not of the file that it was given.
pub(crate) fn is_host_fault(cause: &io::Error) -> bool {
    use libc::{EAGAIN, EBADMSG, EFBIG, EHOSTDOWN, EIO, ENOTCONN, ESTALE, ETIMEDOUT, EUCLEAN};
    let faults = [
        EIO, ESTALE, ETIMEDOUT, ENOTCONN, EHOSTDOWN, EUCLEAN, EBADMSG, EFBIG, EAGAIN,
    ];
    is_shortage(cause) || is_among(cause, &faults)
}

fn is_among(cause: &io::Error, numbers: &[i32]) -> bool {
    match cause.raw_os_error() {
        Some(number) => numbers.contains(&number),
        // `walkdir` and `tempfile` add a path to an error, and keep only its kind.
        None => (numbers.iter()).any(|&it| io::Error::from_raw_os_error(it).kind() == cause.kind()),
    }
}

/// For work that may be left out if its input is unfit, but not because the host failed.
pub(crate) fn unless_unfit<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.fault == Fault::Usage => Ok(None),
        result => result.map(Some),
    }
}

/// Turns a failure of the host into a judge error.
pub(crate) trait Doing<T> {
    /// `what` completes "cannot ...".
    fn doing(self, what: impl fmt::Display) -> Result<T>;
}

impl<T, E: fmt::Display> Doing<T> for Result<T, E> {
    fn doing(self, what: impl fmt::Display) -> Result<T> {
        self.map_err(|cause| Error::judge(format!("cannot {what}: {cause}")))
    }
}

/// Help for an unknown name: the nearest known one, or else a list of them.
pub(crate) fn suggest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 30;
    let known: Vec<&str> = known.into_iter().collect();
    let unknown: String = unknown.to_lowercase().chars().take(100).collect();
    let nearest = known
        .iter()
        .map(|name| (strsim::jaro_winkler(&unknown, &name.to_lowercase()), name))
        .filter(|(likeness, _)| *likeness > 0.8)
        .min_by(|a, b| b.0.total_cmp(&a.0));
    match nearest {
        Some((_, name)) => format!("did you mean `{name}`?"),
        None if known.is_empty() => "there are none to choose from".to_owned(),
        None if known.len() > LISTED => format!("choose from {}...", known[..LISTED].join(", ")),
        None => format!("choose from {}", known.join(", ")),
    }
}
