//! The `judge` command: it parses arguments, calls the library and prints.

mod audit;
mod check;
mod clean;
mod describe;
mod doctor;
mod export;
mod findings;
mod generate;
mod grade;
mod init;
mod list;
mod manual;
mod new;
mod overrides;
mod run;
mod serve;
mod shared;
mod signals;
mod stderr;
mod stress;
mod verify;
mod worker;

use std::io::Write;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{CommandFactory, Parser, Subcommand};
use console::style;

use crate::util::error::{Fault, Result};
use crate::util::text::printable;
use shared::{Exit, Shared};

/// Judges programs under limits, in a sandbox that needs no root.
#[derive(Parser)]
#[command(
    name = "judge",
    version,
    max_term_width = 100,
    after_help = "Examples:\n  judge run tests/ a.cpp\n  judge init contest\n  judge grade hand-ins --out results\n\n\
        Exit codes: 0, everything passed; 1, a submission or a check did not pass; \
        2, the call or the package is wrong; 3, the judge or a jury program failed."
)]
struct Arguments {
    #[command(subcommand)]
    command: JudgeCommand,
    #[command(flatten)]
    shared: Shared,
}

#[derive(Subcommand)]
enum JudgeCommand {
    Run(run::RunCommand),
    Check(check::CheckCommand),
    Grade(grade::GradeCommand),
    Generate(generate::Generate),
    Verify(verify::Verify),
    Audit(audit::Audit),
    Stress(stress::Stress),
    Serve(serve::Serve),
    Worker(worker::Worker),
    Init(init::Init),
    New(new::New),
    Export(export::Export),
    List(list::ListCommand),
    Doctor(doctor::Doctor),
    Clean(clean::Clean),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    if std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
        console::set_colors_enabled(false);
        console::set_colors_enabled_stderr(false);
    }
    let arguments = Arguments::try_parse().unwrap_or_else(|error| with_examples(error).exit());
    let exit = execute(arguments).unwrap_or_else(|error| {
        let label = style("error:").for_stderr().red().bold();
        let _ = writeln!(
            std::io::stderr(),
            "{label} {}",
            printable(error.to_string())
        );
        match error.fault() {
            Fault::Usage => Exit::WrongCall,
            Fault::Judge | Fault::Cancelled => Exit::JudgeFailed,
        }
    });
    ExitCode::from(exit as u8)
}

/// Puts the command's examples under the usage line of an error.
fn with_examples(mut error: clap::Error) -> clap::Error {
    let judge = Arguments::command();
    let named = std::env::args_os().find_map(|word| judge.find_subcommand(word));
    let help = named
        .unwrap_or(&judge)
        .get_after_help()
        .map(|help| help.to_string());
    let examples = help.iter().flat_map(|help| help.split("\n\n"));
    let examples = examples.filter(|part| part.starts_with("Example"));
    if let Some(ContextValue::StyledStr(mut usage)) = error.remove(ContextKind::Usage) {
        examples.for_each(|part| usage.push_str(&format!("\n\n{part}")));
        error.insert(ContextKind::Usage, ContextValue::StyledStr(usage));
    }
    error
}

fn execute(Arguments { command, shared }: Arguments) -> Result<Exit> {
    signals::handle()?;
    stderr::print_log();
    match command {
        JudgeCommand::Run(command) => command.execute(&shared),
        JudgeCommand::Check(command) => command.execute(&shared),
        JudgeCommand::Grade(command) => command.execute(&shared),
        JudgeCommand::Generate(command) => command.execute(&shared),
        JudgeCommand::Verify(command) => command.execute(&shared),
        JudgeCommand::Serve(command) => command.execute(&shared),
        JudgeCommand::Worker(command) => command.execute(&shared),
        JudgeCommand::Init(command) => command.execute(&shared),
        JudgeCommand::Audit(command) => command.execute(&shared),
        JudgeCommand::Stress(command) => command.execute(&shared),
        JudgeCommand::New(command) => command.execute(&shared),
        JudgeCommand::Export(command) => command.execute(&shared),
        JudgeCommand::List(command) => command.execute(&shared),
        JudgeCommand::Doctor(command) => command.execute(&shared),
        JudgeCommand::Clean(command) => command.execute(&shared),
        JudgeCommand::Completions(command) => command.execute(&shared, Arguments::command()),
        JudgeCommand::Man(command) => command.execute(&shared, Arguments::command()),
    }
}
