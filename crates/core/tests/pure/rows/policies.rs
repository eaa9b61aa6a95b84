//! Policies whose fields no request could answer are refused, with the cause.

use rolegate_core::model::PolicySource;
use rolegate_core::policy::Policy;
use test_support::contains;

#[test]
fn a_mistake_with_fields_is_named() {
    for (doc, cause) in [
        ("fields: {author: usr}", "did you mean \"user\""),
        ("fields: {id: string}", "the resource's own id"),
        ("fields: {parent: org}", "one of the types under \"parent\""),
        ("fields: {org: string}", "its kind must be org"),
        ("fields: {viewer: user}", "the name of a role"),
        ("fields: {is_open: bool}", "the name of a condition"),
        ("fields: {'a b': bool}", "letters, digits and underscores"),
        ("fields: {public: bool}, permissions: {read: {when: public}}", "a flag alone would allow everyone"),
        ("fields: {status: string}, permissions: {read: {when: viewer and status}}", "neither true nor false"),
        ("fields: {status: int}, permissions: {read: {when: viewer and is_open}}", "so it must be int"),
        (
            "fields: {author: user}, permissions: {read: {when: author or read from parent}}",
            "also read from other resources",
        ),
        (
            "fields: {status: string}, permissions: {read: {when: (viewer or read from parent) and is_open}}",
            "the field status",
        ),
    ] {
        let text = format!(
            "conditions: {{is_open: {{parameters: {{status: string}}, when: status == 'open'}}}}
types:
  user: {{}}
  org: {{tenant: true}}
  project: {{parent: [org]}}
  doc: {{parent: [project, doc], roles: {{viewer: {{}}}}, {doc}}}"
        );
        contains(&Policy::compile(&PolicySource::new("policy", &text)).unwrap_err().to_string(), &[cause]);
    }
}
