//! The README and the docs work as written.
//!
//! A page is followed from top to bottom in an empty folder. A block marked `file=NAME` is saved, one marked
//! `serve` starts a server, `serve another` a second one, and a `console` block is run and must print what it shows, where `...` is anything.
//! A command goes on over the lines that are indented beneath it.
//!
//! `PAGE=groups.md scripts/test every_page` follows one page alone.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use nix::sys::signal::Signal;
use rolegate_core::model::{Reason, limits};

use crate::harness::{BINARY, Postgres, Process, Scratch, command, contains, free_address, project, run};

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    docs.chain(["README.md", "CHANGELOG.md"].map(project)).collect()
}

fn read(page: impl AsRef<Path>) -> String {
    std::fs::read_to_string(project("").join(page)).unwrap()
}

/// A reader at a shell, with the ports of the page moved to free ones.
struct Reader {
    folder: Scratch,
    ports: [(&'static str, String); 3],
    database_url: String,
    servers: Vec<Process>,
    /// The `export` commands so far.
    exports: RefCell<String>,
}

impl Reader {
    fn new(database_url: String) -> Self {
        Self {
            folder: Scratch::new(),
            ports: ["127.0.0.1:50051", "127.0.0.1:8081", "127.0.0.1:50052"].map(|port| (port, free_address())),
            database_url,
            servers: Vec::new(),
            exports: RefCell::default(),
        }
    }

    fn shell(&self, script: &str) -> std::process::Command {
        let script = self.ports.iter().fold(script.to_owned(), |script, (written, free)| script.replace(written, free));
        let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut shell = command("bash");
        shell.args(["-euo", "pipefail", "-c", &format!("exec 2>&1\n{script}")]).current_dir(self.folder.path(""));
        shell.envs([
            ("PATH", &path),
            ("ROLEGATE_LISTEN", &self.ports[0].1),
            ("ROLEGATE_ENDPOINT", &self.ports[0].1),
            ("DATABASE_URL", &self.database_url),
        ]);
        shell.env("no_proxy", "*");
        shell
    }

    async fn stop(&mut self) {
        for mut server in self.servers.drain(..) {
            server.signal(Signal::SIGINT);
            assert_eq!(server.exit().await, Some(0));
        }
    }

    async fn serve(&mut self, line: &str) {
        self.stop().await;
        self.serve_another(line).await;
    }

    async fn serve_another(&mut self, line: &str) {
        let server = Process::spawn(&mut self.shell(&format!("exec {line}")));
        server.logs("listening on").await;
        self.servers.push(server);
    }

    async fn console(&self, block: &str) {
        for exchange in format!("\n{block}").split("\n$ ").skip(1) {
            let end = exchange.match_indices('\n').find(|(at, _)| !exchange[at + 1..].starts_with("    "));
            let (line, shown) = end.map_or((exchange, ""), |(at, _)| (&exchange[..at], &exchange[at + 1..]));
            let script = format!("{}{line}", self.exports.borrow());
            if let Some((name, _)) = line.strip_prefix("export ").and_then(|rest| rest.split_once('=')) {
                let declared = run(&mut self.shell(&format!("{script}\ndeclare -p {name}"))).await.ok();
                self.exports.borrow_mut().push_str(&declared);
                continue;
            }
            let printed = run(&mut self.shell(&script)).await.stdout;
            let mut rest = printed.trim_end();
            let pieces = shown.trim_end().split("...").collect::<Vec<_>>();
            assert!(
                rest.starts_with(pieces[0])
                    && rest.ends_with(pieces[pieces.len() - 1])
                    && (pieces.len() > 1 || rest == pieces[0]),
                "$ {line}\n{printed}"
            );
            for piece in pieces {
                rest = rest.split_once(piece).unwrap_or_else(|| panic!("$ {line}\n{printed}")).1;
            }
        }
    }
}

/// Each fenced block's marks and content.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

#[tokio::test]
async fn the_readme_works_as_pasted_and_its_data_survives_a_restart() {
    let readme = read("README.md");
    let mut reader = Reader::new(String::new());
    // The real script, with a `cargo` that hands over to the binary under test instead of building another.
    let cargo = reader
        .folder
        .file("bin/cargo", format!("#!/bin/sh\nwhile [ \"$1\" != -- ]; do shift; done; shift\nexec {BINARY} \"$@\"\n"));
    run(command("chmod").args(["+x", &cargo])).await.ok();
    let script = blocks(&readme).next().unwrap().1.split(' ').next().unwrap();
    let with_cargo = |script: &str| {
        format!("env PATH=\"$PWD/bin:$PATH\" ROLEGATE_DATA_DIR=\"$PWD/data\" {}", project(script).display())
    };
    let serve = with_cargo(script);
    reader.serve(&serve).await;

    let demo = with_cargo(blocks(&readme).nth(1).unwrap().1.split(' ').next().unwrap());
    let visit = format!("curl -sL -b /dev/null \"$({demo} | tail -1)\"");
    let log = reader.servers[0].log();
    let console = log.split("The console is at ").nth(1).unwrap().lines().next().unwrap();
    assert!(console.starts_with("http://127.0.0.1:"));
    contains(&reqwest::get(console).await.unwrap().text().await.unwrap(), &["Continue as operator"]);
    for _ in 0..2 {
        contains(&run(&mut reader.shell(&visit)).await.ok(), &["Acme Corporation", "1–10 of 10"]);
    }

    let pasted: String = blocks(&readme).map(|(_, block)| block).filter(|block| block.starts_with("grpcurl")).collect();
    let printed = run(&mut reader.shell(&pasted)).await.ok();
    contains(&printed, &["\"role\": \"member\"", "\"allowed\": true", "\"analyst\""]);
    assert_eq!(printed.matches(".read\"").count(), 11);
    reader.serve(&serve).await;
    contains(&run(&mut reader.shell(&pasted[pasted.rfind("grpcurl").unwrap()..])).await.ok(), &["\"analyst\""]);
    reader.console(blocks(&readme).find(|(marks, _)| *marks == "console").unwrap().1).await;
    reader.stop().await;
}

/// The URL of a database as a hosting service hands it out: its owner may create roles, but is no superuser.
async fn managed_database(postgres: &Postgres) -> String {
    postgres.execute("CREATE ROLE shop LOGIN CREATEROLE").await;
    postgres.execute("CREATE DATABASE shop OWNER shop").await;
    postgres.url().replace("///postgres?user=rolegate", "///shop?user=shop")
}

#[tokio::test]
async fn the_backup_of_a_protected_database_restores_as_written() {
    let old = Postgres::start().await;
    let new = Postgres::start().await;
    let mut reader = Reader::new(managed_database(&old).await);
    let new_url = managed_database(&new).await;
    let example = read("docs/row-level-security.md");
    let example = |marks: &str| blocks(&example).find(|(own, _)| *own == marks).unwrap().1;
    reader.serve(example("sh serve")).await;
    reader.console(example("console")).await;

    let operations = read("docs/operations.md");
    let restore = blocks(&operations).map(|(_, block)| block).find(|block| block.starts_with("pg_dump")).unwrap();
    run(reader.shell(restore).env("NEW_DATABASE_URL", &new_url)).await.ok();
    reader.database_url = new_url;
    reader.serve(example("sh serve")).await;
    reader.console("$ rolegate check user:olga billing.manage tenant:acme\nallowed").await;

    // Protected again, the application's role has its two functions and no other.
    let again: Vec<&str> = example("console")
        .lines()
        .filter(|line| line.contains("CREATE ROLE") || line.contains("rls protect"))
        .collect();
    run(&mut reader.shell(&again.join("\n").replace("$ ", ""))).await.ok();
    let callable = "SELECT string_agg(proname, ' ' ORDER BY proname) FROM pg_proc \
                    WHERE pronamespace = 'rolegate'::regnamespace AND has_function_privilege('app', oid, 'EXECUTE')";
    reader.console(&format!("$ psql \"$DATABASE_URL\" -Atc \"{callable}\"\nallowed resources")).await;
    reader.stop().await;
}

#[tokio::test]
async fn every_page_works_as_written() {
    let postgres = Postgres::start().await;
    let mut consoles = 0;
    let url = managed_database(&postgres).await;
    let only = std::env::var("PAGE").ok();
    let is_wanted = |page: &PathBuf| only.as_ref().map_or(!page.ends_with("README.md"), |only| page.ends_with(only));
    for page in pages().into_iter().filter(is_wanted).map(read) {
        let mut reader = Reader::new(if page.contains("psql \"$DATABASE_URL\"") { url.clone() } else { String::new() });
        for (marks, block) in blocks(&page) {
            match marks.split_once(" file=") {
                Some((_, name)) => drop(reader.folder.file(name, block)),
                None if marks == "sh serve" => reader.serve(block).await,
                None if marks == "sh serve another" => reader.serve_another(block).await,
                None if marks == "console" => {
                    reader.console(block).await;
                    consoles += 1;
                }
                None => {}
            }
        }
        reader.stop().await;
    }
    assert!(consoles >= 8 || only.is_some());
}

#[test]
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let anchor =
        |heading: &str| heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-").replace('\'', "");
    for page in pages() {
        for link in read(&page)
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.starts_with("http"))
        {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_section = || read(&target).lines().any(|line| line.starts_with('#') && anchor(line) == section);
            assert!(target.exists() && (section.is_empty() || has_section()), "{}: {link}", page.display());
        }
        assert!(page.ends_with("README.md") || read("README.md").contains(page.file_name().unwrap().to_str().unwrap()));
    }
}

#[test]
fn the_api_page_has_every_rpc_reason_and_limit_and_no_page_names_a_flag_that_is_gone() {
    let api = read("docs/api.md");
    let names = rolegate_service::wire::methods::all()
        .map(|method| method.name().to_owned())
        .chain(Reason::ALL.iter().map(|reason| reason.name().to_owned()));
    names.for_each(|name| contains(&api, &[&format!("`{name}`")]));
    let documented = api
        .split("## Limits")
        .nth(1)
        .unwrap()
        .lines()
        .filter_map(|row| row.split('|').nth(2)?.trim().replace(',', "").parse::<usize>().ok());
    let limits = [
        limits::ID_BYTES,
        limits::NAME_BYTES,
        limits::OPENFGA_TYPE_BYTES,
        limits::RELATIONSHIP_BYTES,
        limits::TEXT_BYTES,
        limits::EMAIL_BYTES,
        limits::LABEL_BYTES,
        limits::REQUEST_ID_BYTES,
        limits::BATCH,
        limits::STEPS,
        limits::IMPORT_ROWS,
        limits::IMPORT_BYTES,
        limits::DEPTH as usize,
        limits::SHAPES,
        limits::MESSAGE_BYTES,
        limits::DECODED_BYTES,
        limits::SMALL_MESSAGE_BYTES,
        limits::JSON_VALUES,
        limits::FORM_BYTES,
        limits::POLICY_BYTES,
        limits::FILE_BYTES,
        limits::EXPRESSION_NESTING,
        limits::SLOTS_PER_TYPE,
        limits::FIELDS,
        limits::FILTER_VALUES,
        limits::PAGE_BYTES,
        limits::FILTER_TESTS,
        limits::FILTER_NESTING,
        limits::SUBJECT_KINDS,
        limits::RELATIONS,
        limits::CUSTOM_ROLES_PER_SCOPE,
        limits::CUSTOM_ROLE_NAMES,
        limits::STORED_CONTEXT_BYTES,
        limits::STORED_CONTEXT_DEPTH,
        limits::CONDITION_BYTES,
        limits::CONDITION_COST as usize,
    ];
    assert_eq!(documented.collect::<Vec<_>>(), limits);

    fn flags(command: &clap::Command) -> Vec<String> {
        command
            .get_arguments()
            .filter_map(|arg| Some(arg.get_long()?.to_owned()))
            .chain(command.get_subcommands().flat_map(flags))
            .collect()
    }
    let known = flags(&rolegate::cli::command());
    for page in pages().into_iter().map(read) {
        for flag in page.split("`--").skip(1).map(|rest| rest.split(['`', ' ']).next().unwrap()) {
            assert!(known.iter().any(|known| known == flag), "--{flag}");
        }
    }
}
