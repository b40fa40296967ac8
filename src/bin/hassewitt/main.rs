//! The `hassewitt` command.

mod args;
mod checkpoint;
mod failure;
mod format;
mod json;
mod l_function;
mod numbers;
mod order;
mod output;
mod plan;
mod plot;
mod progress;
mod report;
mod run;
mod summary;

use args::Command;
use failure::Failure;
use std::io::Write;
use std::process::ExitCode;

fn print(bytes: &[u8]) -> Result<(), Failure> {
    std::io::stdout().write_all(bytes).map_err(Failure::on_stdout)
}

fn execute() -> Result<(), Failure> {
    let mut text = Vec::new();
    match args::read()? {
        Command::Compute(task, work) => return run::run(task, &work),
        Command::Completions(shell) => {
            clap_complete::generate(shell, &mut args::definition(), "hassewitt", &mut text)
        }
        Command::Man => args::man_page(&mut text).map_err(Failure::on_stdout)?,
    }
    print(&text)
}

fn main() -> ExitCode {
    let (message, status) = match execute() {
        Ok(()) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::Usage(message)) => (message, 2),
        Err(Failure::Error(message)) => (message, 1),
    };
    failure::complain(&message);
    ExitCode::from(status)
}
