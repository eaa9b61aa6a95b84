//! What a release promised still holds. `tests/released` records each one: its protos, its command line, and
//! a checksum of every file that may never change.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use crate::harness::{Output, Scratch, command, contains, json, project, run};

pub const RELEASES: [&str; 2] = ["0.1.0", "0.2.0"];

fn record(release: &str, kind: &str) -> String {
    std::fs::read_to_string(project(&format!("tests/released/{release}.{kind}"))).unwrap()
}

async fn buf_breaking(protos: &str, release: &str) -> Output {
    let image = format!("tests/released/{release}.binpb");
    let cache = Scratch::new();
    // 0.1.0 named no Go package, so whoever generated Go from it named one, and theirs still wins.
    let except = if release == "0.1.0" { &["FILE_SAME_GO_PACKAGE"][..] } else { &[] };
    // `Change.suspension` and `Change.seat_limit` have joined its `kind`, as the changelog says.
    let ignored = json!({"FIELD_SAME_ONEOF": ["rolegate/v1/types.proto"]});
    let rules =
        json!({"version": "v2", "breaking": {"use": ["FILE"], "except": except, "ignore_only": ignored}}).to_string();
    let mut buf = command("buf");
    buf.current_dir(protos).env("BUF_CACHE_DIR", cache.path(""));
    run(buf.args(["breaking", "--config", &rules, "--against"]).arg(project(&image))).await
}

#[tokio::test]
async fn no_released_proto_is_broken() {
    for release in RELEASES {
        buf_breaking(project("proto").to_str().unwrap(), release).await.ok();
    }

    let files = Scratch::new();
    for entry in std::fs::read_dir(project("proto/rolegate/v1")).unwrap().map(Result::unwrap) {
        let renamed = std::fs::read_to_string(entry.path()).unwrap().replace("bool explain =", "bool why =");
        files.file(&format!("rolegate/v1/{}", entry.file_name().display()), renamed);
    }
    let broken = buf_breaking(&files.path(""), RELEASES[0]).await;
    assert_ne!(broken.code, 0);
    contains(&broken.stdout, &["\"explain\" to \"why\""]);
}

/// A line for each command, argument, flag, variable and fixed value, and one for each that is required.
fn surface(path: &str, command: &clap::Command) -> BTreeSet<String> {
    let mut lines = BTreeSet::from([path.to_owned()]);
    let positions = command.get_positionals().enumerate().map(|(index, arg)| (format!("argument {}", index + 1), arg));
    let flags = command.get_arguments().filter_map(|arg| Some((format!("--{}", arg.get_long()?), arg)));
    for (name, arg) in positions.chain(flags) {
        let takes_value = arg.get_action().takes_values();
        let choices = arg.get_possible_values().into_iter().filter(|_| takes_value);
        let facts = [if takes_value { "takes a value" } else { "is a switch" }.to_owned()]
            .into_iter()
            .chain(choices.map(|choice| format!("may be {}", choice.get_name())))
            .chain(arg.get_short().map(|short| format!("is also -{short}")))
            .chain(arg.get_env().map(|variable| format!("is also {}", variable.display())))
            .chain(arg.is_required_set().then(|| "is required".to_owned()));
        lines.extend(facts.map(|fact| format!("{path}: {name} {fact}")));
    }
    for inner in command.get_subcommands() {
        lines.append(&mut surface(&format!("{path} {}", inner.get_name()), inner));
    }
    lines
}

#[test]
fn no_released_command_or_flag_has_gone_or_become_required() {
    let now = surface("rolegate", &rolegate::cli::command());
    // For the record of a new release.
    std::fs::write(concat!(env!("CARGO_TARGET_TMPDIR"), "/commands"), Vec::from_iter(now.clone()).join("\n") + "\n")
        .unwrap();
    for release in RELEASES {
        let then: BTreeSet<String> = record(release, "commands").lines().map(str::to_owned).collect();
        assert!(then.contains("rolegate serve: --listen is also ROLEGATE_LISTEN"));
        let gone: Vec<_> = then.difference(&now).filter(|line| !line.ends_with(" is required")).collect();
        assert!(gone.is_empty(), "{release} had: {gone:#?}");
        let is_new_demand =
            |line: &&String| line.ends_with(" is required") && then.contains(line.split(':').next().unwrap());
        let demanded: Vec<_> = now.difference(&then).filter(is_new_demand).collect();
        assert!(demanded.is_empty(), "{release} did without: {demanded:#?}");
    }
}

#[test]
fn no_released_migration_or_dump_is_edited() {
    for release in RELEASES {
        let sums = record(release, "sha256");
        contains(&sums, &["migrations/0001_store.sql", &format!("tests/stores/{release}.sql")]);
        for (sum, path) in sums.lines().map(|line| line.split_once("  ").unwrap()) {
            let bytes = std::fs::read(project(path)).unwrap_or_else(|error| panic!("{path} is released: {error}"));
            let found: String = Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
            assert_eq!(found, sum, "{path} was released with {release}; put the change in a new file");
        }
    }
}
