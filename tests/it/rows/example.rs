//! The example application, with its own test.

use crate::harness::{BINARY, Scratch, command, project, run};

#[tokio::test]
async fn killed_at_each_step_it_shows_no_document_wrongly() {
    let folder = Scratch::new();
    let script = r#"python3 -m venv "$0" && "$0/bin/pip" install --quiet --requirement requirements.txt"#;
    let venv = folder.path("venv");
    run(command("sh").args(["-c", script, &venv]).current_dir(project("examples/documents"))).await.ok();
    let mut test = command(format!("{venv}/bin/python"));
    test.args(["-B", "test_crashes.py"]).env("ROLEGATE_BINARY", BINARY).env("no_proxy", "*");
    run(test.current_dir(project("examples/documents"))).await.ok();
}
