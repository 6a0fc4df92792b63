//! Runs sources with no problem, as a "Run" button does, and cancels one, as a "Stop" button does.
//!
//!     cargo run --example playground --no-default-features

use std::thread;
use std::time::Duration;

use judge::{CancelToken, Error, Execution, Fault, Judge, Options, SourceCode};

const GREET: &str = "
import sys
print(open('greeting.txt').read(), input(), sys.argv[1])
";

fn main() -> Result<(), Error> {
    let judge = Judge::new(&Options::default())?;

    let greet = Execution::new(SourceCode::new("greet.py", GREET))
        .stdin("Ada\n")
        .args(["Lovelace"])
        .file("greeting.txt", "Hello,")
        .time_limit(Duration::from_secs(2))
        .memory_limit(128 << 20);
    let report = judge.execute(&greet)?;
    print!(
        "{}: {}",
        report.verdict,
        String::from_utf8_lossy(&report.stdout)
    );

    let stop = CancelToken::new();
    let source = SourceCode::new("sleep.py", "import time; time.sleep(20)");
    let sleep = Execution::new(source).cancel_with(&stop);
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(200));
        stop.cancel();
    });
    match judge.execute(&sleep) {
        Err(error) if error.fault() == Fault::Cancelled => println!("stopped"),
        ended => println!("ended with {}", ended?.verdict),
    }
    Ok(())
}
