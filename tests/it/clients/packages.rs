//! Builds a client's package, and follows its README in an empty project outside the checkout.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use crate::harness::{BINARY, Scratch, Server, command, contains, project, run};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Rust,
    Go,
    Python,
    TypeScript,
}

impl Language {
    pub fn batches(self) -> bool {
        matches!(self, Self::Rust | Self::Go)
    }

    pub fn guards_grpc(self) -> bool {
        self.batches()
    }
}

/// Shell commands, in which `$CHECKOUT` is the project.
struct Steps {
    name: &'static str,
    readme: &'static str,
    /// Where the README's code is saved.
    example: &'static str,
    /// Makes an empty project.
    before: &'static str,
    run_example: &'static str,
    /// Builds the driver, and runs the tests that only this language needs.
    after: &'static str,
    drivers: &'static [&'static str],
    /// Builds the drivers of its adapters, and runs their own tests on `$POSTGRES_URL`.
    adapters: &'static str,
    filter_drivers: &'static [&'static str],
}

const RUST: Steps = Steps {
    name: "rust",
    readme: "crates/client/README.md",
    example: "src/main.rs",
    // The driver's dependencies come first, so that nothing is built twice. The lock file spares a look for newer ones.
    before: r#"sed '/^rolegate/d' "$CHECKOUT/tests/driver/Cargo.toml" >Cargo.toml; cp "$CHECKOUT/Cargo.lock" .
        printf '[profile.dev]\ndebug = false\nincremental = false\n' >>Cargo.toml"#,
    run_example: "cargo run --quiet",
    after: r#"mkdir src/bin; cp "$CHECKOUT/tests/driver/src/main.rs" src/bin/work.rs; cp "$CHECKOUT/tests/released/0.1.0.rs" src/bin/old.rs
        cp "$CHECKOUT/tests/released/0.2.0.rs" src/bin/second.rs
        cargo build --quiet --bins; cp "$CARGO_TARGET_DIR/debug/work" .
        [ "$("$CARGO_TARGET_DIR/debug/old" user:olga tenant:rust)" = "allowed: showing the invoices" ]
        [ "$("$CARGO_TARGET_DIR/debug/second" user:olga tenant:rust)" = "true user:olga owner UNKNOWN_NAME" ]"#,
    drivers: &["./work"],
    // Its adapter is in this binary.
    adapters: "",
    filter_drivers: &[],
};

const GO: Steps = Steps {
    name: "go",
    readme: "clients/go/README.md",
    example: "main.go",
    before: "go mod init example.test/shop",
    run_example: "go run -trimpath .",
    after: r#"cp -R "$CHECKOUT/clients/go/test/driver" .; go build -trimpath -o work ./driver
        cp -R "$CHECKOUT/clients/go/test/arguments" .; go test -trimpath -vet=off -count=1 ./arguments"#,
    drivers: &["./work"],
    adapters: r#"cp -R "$CHECKOUT/clients/go/test/filter" .; cd filter
        go mod edit -replace github.com/rolegate/rolegate/clients/go=../rolegate-go
        go build -trimpath -o ../filter-driver ./driver; go test -trimpath -vet=off -count=1 ."#,
    filter_drivers: &["./filter-driver pgx", "./filter-driver sql"],
};

const PYTHON: Steps = Steps {
    name: "python",
    readme: "clients/python/README.md",
    example: "example.py",
    before: "python3 -m venv venv",
    run_example: "python example.py",
    after: r#"pip install uvicorn httpx; cp "$CHECKOUT"/clients/python/test/*.py .
        python test_arguments.py; python test_guard.py; python test_fork.py
        oldest=$(grep -o 'grpcio>=[0-9.]*' "$CHECKOUT/clients/python/pyproject.toml")
        pip install --no-deps --target oldest "${oldest/>=/==}"; PYTHONPATH=oldest python test_fork.py"#,
    drivers: &["python driver.py sync", "python driver.py async"],
    adapters: r#"pip install "$PACKAGE[sqlalchemy,django]" 'psycopg[binary]'
        python test_sqlalchemy.py; python test_django.py; python test_rows.py"#,
    filter_drivers: &[
        "python filter_driver.py sqlalchemy",
        "python filter_driver.py sqlite",
        "python filter_driver.py django",
    ],
};

const TYPESCRIPT: Steps = Steps {
    name: "typescript",
    readme: "clients/typescript/README.md",
    example: "example.ts",
    before: r#"echo '{"type": "module"}' >package.json
        echo '{"compilerOptions": {"strict": true, "module": "nodenext", "skipLibCheck": true}}' >tsconfig.json
        npm install typescript@5 @types/node@20 @opentelemetry/core@2 @opentelemetry/context-async-hooks@2"#,
    run_example: "npx tsc && node example.js",
    after: r#"npm install drizzle-orm@0.45 pg@8 @types/pg@8; cp "$CHECKOUT"/clients/typescript/test/*.ts .; npx tsc; node requests.test.js"#,
    drivers: &["node driver.js"],
    adapters: "node drizzle.test.js; node rows.test.js",
    filter_drivers: &["node filter-driver.js"],
};

pub struct Installed {
    folder: Scratch,
    steps: Steps,
    package: String,
    _packages: Scratch,
}

impl Installed {
    fn shell(&self, script: &str) -> Command {
        let path = format!("{}:{}", self.folder.path("venv/bin"), std::env::var("PATH").unwrap());
        let mut shell = command("bash");
        shell.args(["-euo", "pipefail", "-c", script]).current_dir(self.folder.path(""));
        // The project's own folder, so that the dependencies stay built from one run to the next.
        let target = Path::new(BINARY).ancestors().nth(2).unwrap();
        shell.env("CHECKOUT", project("")).env("PATH", path).env("CARGO_TARGET_DIR", target);
        shell.envs([("npm_config_audit", "false"), ("npm_config_prefer_offline", "true")]);
        shell
    }

    pub fn drivers(&self) -> impl Iterator<Item = Command> {
        self.steps.drivers.iter().map(|driver| self.shell(&format!("exec {driver}")))
    }

    /// Each with its name.
    pub async fn filter_drivers(&self, url: &str) -> Vec<(&str, Command)> {
        let variables = [("PACKAGE", self.package.as_str()), ("POSTGRES_URL", url)];
        run(self.shell(self.steps.adapters).envs(variables)).await.ok();
        self.steps
            .filter_drivers
            .iter()
            .map(|driver| (*driver, self.shell(&format!("exec {driver} '{url}'"))))
            .collect()
    }
}

pub async fn install(language: Language) -> Installed {
    let steps = match language {
        Language::Rust => RUST,
        Language::Go => GO,
        Language::Python => PYTHON,
        Language::TypeScript => TYPESCRIPT,
    };
    let packages = Scratch::new();
    let Steps { name, readme, example, before, run_example, after, .. } = steps;
    let package = run(command(project("scripts/package")).args([name, &packages.path("")])).await.ok();
    let installed =
        Installed { folder: Scratch::new(), steps, package: package.trim().to_owned(), _packages: packages };
    let readme = std::fs::read_to_string(project(readme)).unwrap();
    assert!(readme.lines().count() <= 55, "the README is longer than a screen");
    let blocks: Vec<&str> = readme.split("```").skip(1).step_by(2).map(|it| it.split_once('\n').unwrap().1).collect();
    let [commands, code] = blocks[..] else { panic!("the README has {} blocks", blocks.len()) };

    let server = Server::alone(&["--tokens", "app:admin:secret"]).await;
    installed.folder.file(example, code.replace("127.0.0.1:50051", &server.address));
    let endpoint = format!("http://{}", server.address);
    let variables = [("PACKAGE", package.trim()), ("ROLEGATE_TOKEN", "secret"), ("ROLEGATE_ENDPOINT", &endpoint)];
    let follow = async |script: &str| run(installed.shell(script).envs(variables)).await.ok();
    follow(&format!("{before}\n{commands}")).await;
    assert_eq!(follow(run_example).await.to_lowercase(), "true\nuser:olga owner\n");
    follow(after).await;
    installed
}

async fn crates(features: &str) -> BTreeSet<String> {
    let arguments = "tree --package rolegate --locked --offline --edges normal,build --prefix none --no-default-features --features";
    let tree = run(command("cargo").args(arguments.split(' ')).arg(features)).await.ok();
    tree.lines().map(|line| line.split(" (").next().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn the_rust_client_builds_at_most_110_crates() {
    let client = crates("client").await;
    let server = crates("server").await;
    assert!((50..=110).contains(&client.len()) && server.len() > 250, "{}: {client:?}", client.len());
}

/// The other languages' methods are generated, or found at run time.
#[test]
fn the_rust_client_has_every_rpc_and_knows_what_is_safe_to_repeat() {
    let [calls, lists] = ["calls", "lists"]
        .map(|it| std::fs::read_to_string(project(&format!("crates/client/src/client/{it}.rs"))).unwrap());
    for method in rolegate_service::wire::methods::unary().filter(|method| method.name() != "ReportDenials") {
        let has = |field: &str| method.input().get_field_by_name(field).is_some();
        let effect = match rolegate_service::wire::methods::may_write(method.name()) {
            true if has("request_id") => "writes_once",
            true => "writes",
            false if has("consistency") => "decides",
            false => "reads",
        };
        let line = calls.lines().find(|line| line.contains(&format!("\"{}\"(", method.name())));
        assert_eq!(line.and_then(|line| line.split_whitespace().next()), Some(effect), "{}", method.name());
        if has("page_token") {
            contains(&lists, &[&format!("request: v1::{}", method.input().name())]);
        }
    }
}

/// `cargo package` alone would drop the patch, without which `sslrootcert=FILE` is refused.
#[tokio::test]
async fn the_rust_package_builds_with_the_same_roots_as_the_checkout() {
    let folder = Scratch::new();
    let package = run(command(project("scripts/package")).args(["rust", &folder.path("")])).await.ok();
    let script = r#"tar -xzf "$0" --strip-components=1 && cargo tree --locked --invert webpki-roots --depth 0"#;
    let roots = run(command("sh").args(["-c", script, package.trim()]).current_dir(folder.path(""))).await.ok();
    assert!(!roots.is_empty() && roots.lines().all(|line| line.contains("/patches/")), "{roots}");
}
