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
        ("fields: {parent: project}", "its own place must be stored"),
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

#[test]
fn a_row_cannot_say_where_it_lies_if_something_stored_would_then_disagree() {
    for (project, doc, cause) in [
        ("", "parent: [org], fields: {org: org}", "call this field parent"),
        (
            "rules: {custom_roles: {needs: owner, types: [doc]}}",
            "parent: [project], fields: {parent: project}",
            "on the tenant",
        ),
        ("", "parent: [project], fields: {parent: project}, rules: {mask: {from: [project], owner: owner}}", "a mask"),
        (
            "links: {charter: [doc]}, permissions: {read: {when: read from charter}}",
            "parent: [project], fields: {parent: project}, permissions: {read: {when: owner from parent}}",
            "also read from other resources",
        ),
    ] {
        let text = format!(
            "types:
  user: {{}}
  org: {{tenant: true}}
  project: {{parent: [org], roles: {{owner: {{}}}}, {project}}}
  doc: {{roles: {{owner: {{}}}}, {doc}}}"
        );
        contains(&Policy::compile(&PolicySource::new("policy", &text)).unwrap_err().to_string(), &[cause]);
    }
}
