//! Tells from a message's bytes how much memory it will take once it is decoded.
//!
//! An empty entry of a list is two bytes on the wire, and hundreds in memory. The sizes here follow how prost lays a
//! message out, and come from the protos' descriptors, so a new field needs no code.

use std::sync::LazyLock;

use hashbrown::HashMap;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};
use prost_reflect::{DescriptorPool, FieldDescriptor, Kind, MessageDescriptor, MethodDescriptor};
use rolegate_core::model::{Error, Result, limits};
use rolegate_service::wire::methods;

/// A `String`, a `Vec` or a map, without what it points to.
const HANDLE_BYTES: usize = 24;
const SCALAR_BYTES: usize = 8;
/// What the allocator rounds a text up by.
const SLACK_BYTES: usize = 16;
/// Entries that a list and a map make room for at their first.
const FIRST_ENTRIES: (usize, usize) = (4, 11);
/// prost stops at the same.
const DEPTH: usize = 100;

/// What the gate has to know of an RPC.
pub struct Method {
    pub takes_stream: bool,
    pub gives_stream: bool,
    input: usize,
}

#[derive(Default)]
struct Shapes {
    methods: HashMap<String, Method>,
    /// Each message's fields, by their numbers.
    messages: Vec<Vec<Option<Field>>>,
    indexes: HashMap<String, usize>,
}

#[derive(Clone)]
struct Field {
    name: String,
    /// For a list or a map: the least that it takes, and what each entry does, with the room that is kept for growth.
    least_bytes: usize,
    entry_bytes: usize,
    content: Content,
}

#[derive(Clone, Copy)]
enum Content {
    Text,
    Message(usize),
    /// With the fewest bytes that one takes in a packed list.
    Number(usize),
}

static SHAPES: LazyLock<Shapes> = LazyLock::new(|| {
    let mut shapes = Shapes::default();
    let others = [
        crate::envoy::proto::DESCRIPTORS,
        tonic_health::pb::FILE_DESCRIPTOR_SET,
        tonic_reflection::pb::v1::FILE_DESCRIPTOR_SET,
        tonic_reflection::pb::v1alpha::FILE_DESCRIPTOR_SET,
    ];
    let pools: Vec<DescriptorPool> = others.into_iter().flat_map(DescriptorPool::decode).collect();
    let services = pools.iter().flat_map(DescriptorPool::services);
    let others = services.flat_map(|service| Vec::from_iter(service.methods()));
    methods::all().chain(others).for_each(|method| shapes.add_method(&method));
    shapes
});

pub fn method(path: &str) -> Option<&'static Method> {
    SHAPES.methods.get(path)
}

/// A message lies inside the one that has it, and the cases of a `oneof` share their place.
fn size_of_message(message: &MessageDescriptor) -> usize {
    let plain = message.fields().filter(|field| field.containing_oneof().is_none()).map(|it| size_of_field(&it));
    let oneofs = message.oneofs().filter_map(|oneof| oneof.fields().map(|it| SCALAR_BYTES + size_of_field(&it)).max());
    plain.chain(oneofs).sum()
}

fn size_of_field(field: &FieldDescriptor) -> usize {
    if field.is_list() || field.is_map() { HANDLE_BYTES } else { size_of_kind(&field.kind()) }
}

fn size_of_kind(kind: &Kind) -> usize {
    match kind {
        Kind::Message(message) => size_of_message(message),
        Kind::String | Kind::Bytes => HANDLE_BYTES,
        Kind::Bool => 1,
        _ => SCALAR_BYTES,
    }
}

impl Shapes {
    fn add_method(&mut self, method: &MethodDescriptor) {
        let input = self.add_message(&method.input());
        let shape =
            Method { takes_stream: method.is_client_streaming(), gives_stream: method.is_server_streaming(), input };
        self.methods.insert(methods::path(method), shape);
    }

    fn add_message(&mut self, message: &MessageDescriptor) -> usize {
        if let Some(index) = self.indexes.get(message.full_name()) {
            return *index;
        }
        let index = self.messages.len();
        self.indexes.insert(message.full_name().to_owned(), index);
        self.messages.push(Vec::new());
        let mut fields = vec![None; message.fields().map(|field| field.number() as usize + 1).max().unwrap_or(0)];
        for field in message.fields() {
            fields[field.number() as usize] = Some(self.field(&field));
        }
        self.messages[index] = fields;
        index
    }

    fn field(&mut self, field: &FieldDescriptor) -> Field {
        let content = match field.kind() {
            Kind::Message(message) => Content::Message(self.add_message(&message)),
            Kind::String | Kind::Bytes => Content::Text,
            Kind::Double | Kind::Fixed64 | Kind::Sfixed64 => Content::Number(8),
            _ => Content::Number(1),
        };
        let size = if field.is_list() || field.is_map() { size_of_kind(&field.kind()) } else { 0 };
        let first = if field.is_map() { FIRST_ENTRIES.1 } else { FIRST_ENTRIES.0 };
        Field { name: field.name().to_owned(), least_bytes: first * size, entry_bytes: 2 * size, content }
    }

    /// Adds to `total` what the fields in `bytes` take. The error names the outermost.
    fn weigh(&self, message: usize, mut bytes: &[u8], depth: usize, total: &mut usize) -> Result<()> {
        if depth > DEPTH {
            return Err(Error::over_limit(format!("is nested deeper than the limit of {DEPTH}")));
        }
        let mut last_number = 0;
        let mut paid_for = 0;
        while !bytes.is_empty() {
            let (number, content) = next_field(&mut bytes)?;
            let Some(Some(field)) = self.messages[message].get(number as usize) else { continue };
            if std::mem::replace(&mut last_number, number) != number {
                paid_for = field.least_bytes;
                *total += paid_for;
            }
            let entries = if let Content::Number(size) = field.content { 1 + content.len() / size } else { 1 };
            *total += (entries * field.entry_bytes).saturating_sub(paid_for);
            paid_for = paid_for.saturating_sub(entries * field.entry_bytes);
            let inner = match field.content {
                Content::Message(inner) => self.weigh(inner, content, depth + 1, total),
                Content::Text if !content.is_empty() => {
                    *total += content.len() + SLACK_BYTES;
                    Ok(())
                }
                Content::Text | Content::Number(_) => Ok(()),
            };
            let outcome = inner.and_then(|()| if *total > limits::DECODED_BYTES { Err(too_heavy()) } else { Ok(()) });
            outcome.map_err(|error| error.at_field(&field.name))?;
        }
        Ok(())
    }
}

fn too_heavy() -> Error {
    Error::over_limit(format!(
        "has so many entries that the message would be over the limit of {} bytes once it is decoded; send fewer",
        limits::DECODED_BYTES
    ))
}

/// Takes a field off `bytes`. Returns its number and, if it has a length, its content.
fn next_field<'a>(bytes: &mut &'a [u8]) -> Result<(u32, &'a [u8])> {
    let malformed = |error: prost::DecodeError| Error::invalid(error.to_string());
    let (number, wire_type) = decode_key(bytes).map_err(malformed)?;
    if wire_type != WireType::LengthDelimited {
        skip_field(wire_type, number, bytes, DecodeContext::default()).map_err(malformed)?;
        return Ok((number, &[]));
    }
    let length = decode_varint(bytes).map_err(malformed)?;
    let content = usize::try_from(length).ok().and_then(|length| bytes.split_off(..length));
    Ok((number, content.ok_or_else(|| Error::invalid("failed to decode Protobuf message: a field is cut short"))?))
}

impl Method {
    /// The bytes that a request takes, as it came and decoded. One that would take too many is refused.
    pub fn weigh(&self, request: &[u8]) -> Result<usize> {
        let mut total = request.len();
        SHAPES.weigh(self.input, request, 0, &mut total).map(|()| total)
    }

    /// Whether a request has something in the field of this `name`.
    pub fn sets(&self, mut request: &[u8], name: &str) -> bool {
        let fields = &SHAPES.messages[self.input];
        let mut is_set = false;
        loop {
            let before = request;
            let Ok((number, _)) = next_field(&mut request) else { return is_set };
            if fields.get(number as usize).is_some_and(|field| field.as_ref().is_some_and(|it| it.name == name)) {
                // What follows the key is a number or a length. The last that is given counts.
                let mut field = before;
                is_set = decode_key(&mut field).and_then(|_| decode_varint(&mut field)).is_ok_and(|value| value != 0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rolegate_client::v1;

    use super::*;

    #[test]
    fn no_entry_takes_much_more_than_is_reckoned() {
        let sizes = [
            ("WriteRelationships", "writes", size_of::<v1::Relationship>()),
            ("BatchCheck", "checks", size_of::<v1::BatchCheckItem>()),
            ("BatchWrite", "steps", size_of::<v1::BatchWriteStep>()),
            ("Import", "rows", size_of::<v1::ImportRow>()),
            ("ReportDenials", "denials", size_of::<v1::Denial>()),
        ];
        for (rpc, field, actual) in sizes {
            let input = methods::all().find(|method| method.name() == rpc).unwrap().input();
            let reckoned = size_of_kind(&input.get_field_by_name(field).unwrap().kind());
            assert!(reckoned.abs_diff(actual) <= actual / 4, "{field}: {reckoned} for {actual}");
        }
    }

    #[test]
    fn a_field_that_runs_past_its_message_is_refused_before_prost_follows_it() {
        let check = method("/rolegate.v1.DecisionService/Check").unwrap();
        // The context claims two bytes, and its one entry four.
        let error = check.weigh(&[0x32, 2, 0x0a, 4, 0x12, 2, 0x32, 0]).unwrap_err();
        assert_eq!(error.to_string(), "context: failed to decode Protobuf message: a field is cut short");
    }
}
