//! Handles Ctrl-C and the other signals that ask the command to stop.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::service::Drain;
use crate::util::error::{Doing, Result};
use crate::util::interrupt;

/// From now on SIGINT, SIGTERM and SIGHUP stop all programs and remove temporary files before they
/// end the process. In a server or a worker, the first of them only begins a [`Drain`].
pub fn handle() -> Result<()> {
    let wanted = [SIGINT, SIGTERM]
        .into_iter()
        .chain((!is_under_nohup()).then_some(SIGHUP));
    let mut signals = signal_hook::iterator::Signals::new(wanted).doing("handle signals")?;
    let wait = move || {
        if let Some(signal) = signals.forever().find(|_| !Drain::begin()) {
            interrupt::clean_up(crate::sandbox::shut_down_all, || {
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            });
        }
    };
    let thread = std::thread::Builder::new().spawn(wait);
    thread.map(drop).doing("start a thread")
}

fn is_under_nohup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|mask| mask >> (SIGHUP - 1) & 1 == 1)
}
