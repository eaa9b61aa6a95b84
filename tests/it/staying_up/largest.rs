//! Each RPC, with messages of the largest size that are filled in every way that its fields allow.

use prost::Message;
use prost::encoding::{WireType, encode_key, encode_varint};
use prost_reflect::{DynamicMessage, FieldDescriptor, Kind, MessageDescriptor, MethodDescriptor, Value};
use rolegate_core::model::limits;
use rolegate_service::wire::methods;
use tokio::time::timeout;
use tonic::Code;

use super::memory;
use super::raw::{Connection, plain};
use crate::harness::{Postgres, Server};

/// Leaves room for the lengths of the messages around a field.
const SIZE: usize = limits::MESSAGE_BYTES - 1000;
const UNKNOWN_FIELD: u32 = 2000;

/// A field with a length, as it is sent.
fn field_bytes(number: u32, content: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode_key(number, WireType::LengthDelimited, &mut bytes);
    encode_varint(content.len() as u64, &mut bytes);
    [&bytes, content].concat()
}

/// A message that a server would take, as far as the names of its fields tell, about the user `id`.
fn plausible(message: &MessageDescriptor, id: &str) -> DynamicMessage {
    let mut filled = DynamicMessage::new(message.clone());
    for field in message.fields().filter(|field| !field.is_list() && !field.is_map()) {
        let is_other_case = field.containing_oneof().is_some_and(|it| it.fields().any(|it| filled.has_field(&it)));
        let value = match (field.name(), field.kind()) {
            _ if is_other_case => continue,
            ("subject", Kind::String) => Value::String(format!("user:{id}")),
            ("resource", Kind::String) => Value::String("tenant:t".into()),
            ("role" | "relation" | "permission", Kind::String) => Value::String("owner".into()),
            ("as_operator" | "last", Kind::Bool) => Value::Bool(true),
            ("change" | "write" | "assign_role", Kind::Message(inner)) => Value::Message(plausible(&inner, id)),
            _ => continue,
        };
        filled.set_field(&field, value);
    }
    filled
}

/// The ways to fill `field`, each with a name.
fn fillings(field: &FieldDescriptor, depth: usize) -> Vec<(String, Vec<u8>)> {
    let entry = |content: &[u8]| field_bytes(field.number(), content);
    let is_many = field.is_list() || field.is_map();
    let mut ways = Vec::new();
    let mut add = |way: &str, bytes: Vec<u8>| ways.push((format!("{} {way}", field.name()), bytes));
    match field.kind() {
        Kind::Message(_) | Kind::String | Kind::Bytes if is_many => {
            // The most that fit, and then ever fewer, down past the most that are decoded.
            let most = SIZE / entry(&[]).len();
            (0..6).for_each(|step| {
                add(&format!("with 1/{} of the most", 3_usize.pow(step)), entry(&[]).repeat(most / 3_usize.pow(step)))
            });
        }
        _ if is_many => add("packed", entry(&vec![1; SIZE])),
        // A message would escape each of these.
        Kind::String | Kind::Bytes => add("of control characters", entry(&vec![1; SIZE])),
        _ => {}
    }
    let Kind::Message(inner) = field.kind() else { return ways };
    if field.is_list() {
        for count in [limits::STEPS, limits::BATCH] {
            let width = (SIZE / count - 60).min(limits::ID_BYTES);
            let entries =
                (0..count).map(|number| entry(&plausible(&inner, &format!("{number:0width$}")).encode_to_vec()));
            add(&format!("with {count} plausible entries"), entries.flatten().collect());
        }
    }
    let deeper = inner.fields().filter(|it| depth > 0 && (it.is_list() || it.is_map() || depth > 1));
    for (way, bytes) in deeper.flat_map(|it| fillings(&it, depth - 1)) {
        add(&way, entry(&bytes));
    }
    ways
}

/// The most that one request adds to a new server's memory, and which that is.
async fn costliest(method: &MethodDescriptor, url: &str) -> (usize, String) {
    let path = methods::path(method);
    let base = plausible(&method.input(), "ann").encode_to_vec();
    // What one request has freed must not hide what the next takes.
    let server = Server::launch(&["--database-url", url], &[("MIMALLOC_PURGE_DELAY", "0")]).ready().await;
    let connection = Connection::to(&server.address).await.unwrap();
    // A stream that was accepted never ends.
    let patience = std::time::Duration::from_millis(if method.is_server_streaming() { 300 } else { 90_000 });
    timeout(patience, connection.call(&path, plain(&base))).await.ok();

    let mut costliest = (0, String::new());
    let ways = method.input().fields().flat_map(|field| fillings(&field, 2)).collect::<Vec<_>>();
    for (way, bytes) in ways.into_iter().chain([("nothing known".to_owned(), Vec::new())]) {
        let padding = field_bytes(UNKNOWN_FIELD, &vec![0; SIZE.saturating_sub(bytes.len())]);
        let request = plain(&[&base[..], &bytes, &padding].concat());
        std::fs::write(format!("/proc/{}/clear_refs", server.process.id()), "5").unwrap();
        let before = memory(&server.process, "VmRSS");
        let outcome = timeout(patience, connection.call(&path, request)).await;
        let code = outcome.map(|status| status.map(|status| status.code()));
        let is_clear = matches!(code, Ok(Some(code)) if !matches!(code, Code::Internal | Code::Unknown));
        assert!(is_clear || method.is_server_streaming(), "{path}, {way}: {code:?}");
        costliest =
            costliest.max((memory(&server.process, "VmHWM").saturating_sub(before), format!("{way}: {code:?}")));
    }
    costliest
}

#[tokio::test]
async fn no_request_takes_more_than_eight_times_its_size() {
    let postgres = Postgres::start().await;
    Server::on(&postgres.url(), &[]).await.assign("user:ann owner tenant:t").await;
    let mut over = Vec::new();
    for method in methods::all() {
        let (bytes, way) = costliest(&method, &postgres.url()).await;
        let line = format!("{}: {:.1} times, for {way}", method.name(), bytes as f64 / limits::MESSAGE_BYTES as f64);
        println!("{line}");
        over.extend((bytes > 8 * limits::MESSAGE_BYTES).then_some(line));
    }
    assert!(over.is_empty(), "{over:#?}");
}
