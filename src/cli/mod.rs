//! The commands. Exit status 0 is success or allowed, 1 is denied or a failed test, and 2 is an error.

mod audit;
mod client;
mod connection;
mod console;
mod demo;
mod drift;
mod export;
mod filter;
mod flags;
mod impact;
mod invites;
mod members;
mod output;
mod policy;
mod rls;
mod tenant;
mod test;
mod transfer;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{ArgAction, CommandFactory, FromArgMatches, Parser, Subcommand};

use self::output::Verdict;
use crate::{cases, server};

#[derive(Parser)]
#[command(name = "rolegate", version, about = "Decides who may do what, and governs who may grant it")]
#[command(after_help = "Exit status: 0 for success or allowed, 1 for denied or a failed test, 2 for an error.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the server
    Serve(Box<server::Config>),
    /// Run case files and OpenFGA store files, with no server and no database
    Test {
        /// Files, or folders to search for them
        #[arg(required = true, value_name = "FILE|DIR")]
        paths: Vec<PathBuf>,
        /// Print the result as JSON
        #[arg(long)]
        json: bool,
    },
    /// Inspect, check, compare and apply policies
    #[command(subcommand)]
    Policy(policy::Command),
    #[command(flatten)]
    Client(client::Command),
    /// Print a link, good once, to the console as an actor
    Console(console::Link),
    /// Fill a made-up tenant, and print a link to it in the console
    Demo(demo::Demo),
    /// Load relationships from CSV, JSON Lines or an OpenFGA tuple file: all of them, or none
    Import(transfer::Import),
    /// Write out the store, at one revision
    Export(export::Export),
    /// Move a whole tenant to another cell, or erase what is left of one
    #[command(subcommand)]
    Tenant(tenant::Command),
    /// Enforce the policy inside Postgres, with row-level security
    #[command(subcommand)]
    Rls(rls::Command),
    /// Print a script that completes commands and flags in your shell
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

/// Flags whose variable would have another meaning in another command: `ROLEGATE_ROLE` is a role of Postgres, and
/// `ROLEGATE_EMAIL` would turn erasing a label into setting it. The others must never be in force unseen.
const WITHOUT_VARIABLE: [(&str, &str); 9] = [
    ("members", "role"),
    ("label", "email"),
    ("label", "within"),
    ("apply", "within"),
    ("import", "sync"),
    ("import", "within"),
    ("export", "tenant"),
    ("move", "cancel"),
    ("purge", "force"),
];

/// A row is of one resource, so it has none in any command.
fn has_variable(command: &str, flag: &str) -> bool {
    flag != "row" && !WITHOUT_VARIABLE.contains(&(command, flag))
}

/// The whole command line, with a `ROLEGATE_*` variable for each flag.
pub fn command() -> clap::Command {
    fn with_variables(command: clap::Command) -> clap::Command {
        let name = command.get_name().to_owned();
        let with_variable = |arg: clap::Arg| {
            let Some(long) = arg.get_long().filter(|long| has_variable(&name, long)) else {
                return arg;
            };
            let variable = format!("ROLEGATE_{}", long.to_uppercase().replace('-', "_"));
            let arg = arg.env(variable).hide_env_values(true);
            if matches!(arg.get_action(), ArgAction::SetTrue) {
                arg.value_parser(clap::builder::BoolishValueParser::new())
            } else {
                arg
            }
        };
        command.mut_args(with_variable).mut_subcommands(with_variables)
    }
    with_variables(Cli::command())
}

pub fn main() -> ExitCode {
    let cli = Cli::from_arg_matches(&command().get_matches()).unwrap_or_else(|error| error.exit());
    match start(cli.command) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            let is_piped_away = error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe);
            if !is_piped_away && !error.is::<test::Reported>() {
                output::note(format_args!("error: {error:#}"));
            }
            ExitCode::from(2)
        }
    }
}

fn start(command: Command) -> Verdict {
    if let Command::Serve(config) = &command {
        server::restart_if_small(config)?;
    }
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(8 << 20).build()?;
    let verdict = runtime.block_on(run(command));
    // A load or a listing that is still running on another thread must not hold up the exit.
    runtime.shutdown_timeout(Duration::from_millis(100));
    verdict
}

async fn run(command: Command) -> Verdict {
    match command {
        Command::Serve(config) => server::run(*config).await.map(|()| true),
        Command::Test { paths, json } => test::print(&cases::run(&paths).await?, json),
        Command::Policy(command) => command.run().await,
        Command::Client(command) => command.run().await,
        Command::Console(link) => link.print().await.map(|()| true),
        Command::Demo(demo) => demo.run().await.map(|()| true),
        Command::Import(import) => import.run().await.map(|()| true),
        Command::Export(export) => export.run().await.map(|()| true),
        Command::Tenant(command) => command.run().await.map(|()| true),
        Command::Rls(command) => command.run().await.map(|()| true),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut self::command(), "rolegate", &mut script);
            output::line(String::from_utf8_lossy(&script)).map(|()| true)
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_flag_has_a_variable_and_help() {
        fn visit(command: &clap::Command) {
            for arg in command.get_arguments() {
                assert!(arg.get_help().is_some(), "{} {} has no help", command.get_name(), arg.get_id());
                let needs_one = arg.get_long().is_some_and(|it| super::has_variable(command.get_name(), it));
                let has_one = arg.get_env().is_some_and(|name| name.to_string_lossy().starts_with("ROLEGATE_"));
                assert_eq!(has_one, needs_one, "{} {}", command.get_name(), arg.get_id());
            }
            command.get_subcommands().for_each(visit);
        }
        visit(&super::command());
        super::command().debug_assert();
    }
}
