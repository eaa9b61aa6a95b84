//! The documents set: a million rows that stay in the application's table, and the pages of them that people see.

mod calls;
mod pages;
mod set;

use rolegate_store::Store;
use rolegate_store::rls::Protect;

use self::set::{DOCUMENTS, PEOPLE};
use crate::report::{Report, Target};
use crate::rig::{Database, Server};

pub async fn run(report: &mut Report) {
    let database = Database::seeded(set::POLICY, set::relationships()).await;
    let server = Server::rolegate(&["--database-url", &database.url()], true).await;
    set::create_tables(&database).await;
    set::add_documents(&database, 0..DOCUMENTS / 10).await;
    let with_a_tenth = calls::filters(&server).await;
    set::add_documents(&database, DOCUMENTS / 10..DOCUMENTS).await;
    set::index(&database).await;
    for ((person, few), many) in PEOPLE.iter().zip(with_a_tenth).zip(calls::filters(&server).await) {
        let name = |what: &str| format!("The {}'s filter at ten times the documents, {what}", person.title);
        report.ratio(&name("its size"), "bytes", many.bytes, few.bytes, Some(Target::AtMost(1.0)));
        report.ratio(&name("its time"), "µs", many.micros, few.micros, None);
    }
    calls::run(report, &database, &server).await;
    pages::filtered(report, &database, &server).await;

    let [table, resource_type, column, read, write, role] =
        ["documents", "document", "id", "doc.read", "doc.edit", "app"].map(str::to_owned);
    let fields = set::COLUMNS.map(|(field, column)| (field.to_owned(), column.to_owned())).into();
    let protect =
        Protect { table, resource_type, column, fields, read, write, insert: None, update: None, delete: None, role };
    Store::new(database.cluster.options()).session().await.unwrap().protect(&protect, true).await.unwrap();
    pages::protected(report, &database, &server).await;

    drop(server);
    pages::listed(report, &database).await;
    database.stop().await;
}
