//! What a filter costs, when it is refused, and the shapes that the random policies lack.

use rolegate_core::eval::{FilterQuery, Rows};
use rolegate_core::model::filter::Scalar;
use rolegate_core::model::{Filter, ObjectRef, Reason, Result, SubjectRef, effort, limits};
use test_support::model::{Features, IDS, Model, RELATIONS, TYPES, USERS};
use test_support::{Witness, World, contains, json, setting};

const POLICY: &str = "
types:
  user: {}
  org: {tenant: true, roles: {admin: {}}}
  project: {parent: [org], roles: {viewer: {inherited: admin from parent}}}
  doc:
    parent: [project]
    fields: {parent: project, org: org, author: user}
    roles: {viewer: {}}
    permissions:
      read: {when: viewer or author or viewer from parent or admin from org}
      browse: {when: viewer from parent}";

fn plan(world: &World, subject: &str, permission: &str, resource_type: &str, within: Option<&str>) -> Result<Filter> {
    let within = within.map(ObjectRef::parse).transpose()?;
    world.eval().plan_filter(FilterQuery { subject: SubjectRef::parse(subject)?, permission, resource_type, within })
}

fn among(field: &str, id: &str) -> Filter {
    Filter::among(field, [Scalar::Text(id.into())])
}

/// With `shared` documents in its first project, each shared with somebody else.
fn organization(projects: usize, shared: usize) -> World {
    let projects = (0..projects).map(|number| format!("org:o parent project:{number}"));
    let shares =
        (0..shared).flat_map(|it| [format!("project:0 parent doc:{it}"), format!("user:{it} viewer doc:{it}")]);
    let roles = ["user:ann admin org:o", "user:bo viewer project:0"].map(str::to_owned);
    World::new(POLICY, projects.chain(shares).chain(roles))
}

#[test]
fn an_admins_filter_lists_no_project() {
    let world = organization(50, 3);
    assert_eq!(plan(&world, "user:ann", "read", "doc", Some("org:o")), Ok(among("org", "o")));
    assert_eq!(
        plan(&world, "user:ann", "read", "doc", None),
        Ok(Filter::any([among("author", "ann"), among("org", "o")]))
    );
}

#[test]
fn a_filter_costs_the_same_however_much_is_shared_with_others() {
    for subject in ["user:ann", "user:bo", "user:1"] {
        let [few, many] = [100, 1000].map(|shared| organization(20, shared));
        let [few, many] = [few, many].map(|world| effort::of(|| plan(&world, subject, "read", "doc", None).unwrap()));
        assert_eq!(few, many, "{subject}");
    }
}

#[test]
fn past_the_limit_a_filter_is_an_error_and_not_cut_short() {
    let world = organization(limits::FILTER_VALUES, 0);
    let error = plan(&world, "user:ann", "browse", "doc", None).unwrap_err();
    assert_eq!(error.reason(), Reason::OverLimit);
    contains(error.message(), &["50001 values in a filter", "within"]);
    assert_eq!(plan(&world, "user:ann", "read", "doc", Some("org:o")), Ok(among("org", "o")));
}

#[test]
fn a_condition_that_the_operators_cannot_say_is_refused_by_name_whoever_asks() {
    for (when, cause) in [
        ("status.startsWith('a')", "stand alone"),
        ("size + 1 < 5", "stand alone"),
        ("size == other", "stand alone"),
        ("status < 'm'", "same order"),
        ("size < 1.5", "another type"),
        ("['a'].exists(it, it == status)", "stand alone"),
    ] {
        let policy = format!(
            "conditions: {{odd: {{parameters: {{status: string, size: int, other: int}}, when: \"{when}\"}}}}
types:
  user: {{}}
  doc: {{fields: {{status: string, size: int, other: int}}, roles: {{viewer: {{}}}}, permissions: {{read: {{when: viewer and odd}}}}}}"
        );
        let error = plan(&World::new::<&str>(&policy, []), "user:ann", "read", "doc", None).unwrap_err();
        assert_eq!(error.reason(), Reason::NotFilterable, "{when}");
        contains(error.message(), &["the condition odd", cause]);
    }
}

#[test]
fn a_time_between_two_microseconds_is_compared_exactly() {
    for operator in ["<", "<=", ">", ">=", "==", "!="] {
        let policy = format!(
            "conditions: {{soon: {{parameters: {{due: timestamp, now: timestamp}}, when: due {operator} now}}}}
types:
  user: {{}}
  doc: {{fields: {{due: timestamp, author: user}}, permissions: {{read: {{when: author and soon}}}}}}"
        );
        let mut world = World::new::<&str>(&policy, []);
        world.context.insert("now".to_owned(), json!("2030-01-01T00:00:00.0000015Z"));
        let filter = plan(&world, "user:ann", "read", "doc", None).unwrap();
        for due in ["2030-01-01T00:00:00.000001Z", "2030-01-01T00:00:00.000002Z"] {
            let row = json!({"due": due, "author": "ann"});
            let eval = world.eval().with_rows(Rows::Asked(row.as_object().unwrap()));
            let allowed =
                eval.check(SubjectRef::parse("user:ann").unwrap(), "read", ObjectRef::parse("doc:1").unwrap());
            let due = Scalar::Time(rolegate_core::model::Time::parse(due).unwrap());
            let field = |name: &str| if name == "due" { due.clone() } else { Scalar::Text("ann".into()) };
            assert_eq!(filter.passes(&field), allowed, "{operator} {due:?}");
        }
    }
}

/// These have loops among groups, links and `but not`.
#[test]
fn on_a_type_with_no_fields_the_filter_has_the_ids_that_checks_allow() {
    for seed in 0..setting("SEEDS", 150) {
        let (model, mut world) =
            Model::generate(seed, Features { native: seed % 2 == 0, expiry: true, conditions: true });
        let _witness = Witness(format!("seed {seed}\n{}", model.describe()));
        world.context.extend((seed % 3 != 0).then(|| ("lit".to_owned(), json!(seed % 3 == 1))));
        for subject in USERS.into_iter().chain(["group:1#r1", "doc:2#r0"]) {
            for (ty, relation) in TYPES.into_iter().flat_map(|ty| RELATIONS.map(|relation| (ty, relation))) {
                let checked = IDS.map(|id| world.check(subject, relation, &format!("{ty}:{id}")));
                match plan(&world, subject, relation, ty, None) {
                    Ok(filter) => {
                        let passed = IDS.map(|id| filter.passes(&|_| Scalar::Text(id.into())).unwrap());
                        assert_eq!(passed, checked.map(|it| it == Ok(true)), "{subject} {relation} {ty}: {filter:?}");
                    }
                    Err(error) => assert!(error.reason() == Reason::MissingContext && seed % 3 == 0, "{error}"),
                }
            }
        }
    }
}
