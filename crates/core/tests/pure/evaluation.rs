//! Faults of evaluation that other systems have shipped, and graphs that are hard to walk.

use rolegate_core::model::{Change, Condition, ObjectRef, Reason, SubjectRef, Terms, Time, limits};
use test_support::{World, contains, json, relationship};

const MODEL: &str = "
types:
  user: {}
  group:
    roles: {member: {subjects: [user, group#member]}}
  folder:
    subjects: [user, 'user:*', group#member]
    roles: {member: {}, banned: {}, staff: {}}
    permissions:
      view: {when: member but not banned}
      work: {when: (member but not banned) and staff}
      either: {when: (member but not banned) or staff}
  report:
    links: {folder: [folder]}
    permissions: {view: {when: view from folder}}
";

#[test]
fn a_ban_in_one_folder_leaves_the_other_open_in_either_order() {
    let mut grants = [
        "folder:a folder report:r",
        "folder:b folder report:r",
        "user:u member folder:a",
        "user:u member folder:b",
        "user:u banned folder:a",
    ];
    for _ in 0..2 {
        let world = World::new(MODEL, grants);
        assert_eq!(world.check("user:u", "view", "report:r"), Ok(true));
        assert_eq!(world.resources("user:u", "view", "report").unwrap(), ["report:r"]);
        grants.reverse();
    }
}

#[test]
fn check_and_both_listings_agree_on_someone_both_staff_and_blocked() {
    let world = World::new(
        MODEL,
        ["user:* member folder:f", "user:v banned folder:f", "user:v staff folder:f", "user:w staff folder:f"],
    );
    let page = |permission: &str| {
        world.subjects("folder:f", permission, "user").map(|page| (page.entries, page.excluded)).unwrap()
    };
    assert_eq!(world.check("user:v", "work", "folder:f"), Ok(false));
    assert!(world.resources("user:v", "work", "folder").unwrap().is_empty());
    assert_eq!(page("work"), (vec!["user:w".to_owned()], vec![]));
    assert_eq!(page("view"), (vec!["user:*".to_owned()], vec!["user:v".to_owned()]));
    assert_eq!(world.check("user:v", "either", "folder:f"), Ok(true));
    assert_eq!(world.resources("user:v", "either", "folder").unwrap(), ["folder:f"]);
    assert_eq!(page("either"), (["user:*", "user:v", "user:w"].map(str::to_owned).to_vec(), vec![]));
}

#[test]
fn groups_that_contain_each_other_have_the_same_members() {
    let cycle = ["group:a#member member group:b", "group:b#member member group:a", "user:u member group:a"];
    let world =
        World::new(MODEL, cycle.into_iter().chain(["user:* member folder:f", "group:a#member banned folder:f"]));
    for group in ["group:a", "group:b", "group:a"] {
        assert_eq!(world.check("user:u", "member", group), Ok(true));
        assert_eq!(world.check("user:outsider", "member", group), Ok(false));
    }
    assert_eq!(
        (world.check("user:u", "view", "folder:f"), world.check("user:outsider", "view", "folder:f")),
        (Ok(false), Ok(true))
    );
}

fn chain(length: u32) -> impl Iterator<Item = String> {
    (0..length)
        .map(|n| format!("group:{}#member member group:{n}", n + 1))
        .chain([format!("user:u member group:{length}")])
}

#[test]
fn check_and_listings_agree_at_the_depth_limit_and_fail_past_it() {
    for length in [limits::DEPTH - 1, limits::DEPTH] {
        let world = World::new(MODEL, chain(length));
        assert_eq!(
            (world.check("user:u", "member", "group:0"), world.check("user:x", "member", "group:0")),
            (Ok(true), Ok(false))
        );
        assert_eq!(world.resources("user:u", "member", "group").unwrap().len(), length as usize + 1);
        assert_eq!(world.subjects("group:0", "member", "user").unwrap().entries, ["user:u"]);
    }
    for length in [limits::DEPTH + 1, 20_000] {
        let world = World::new(MODEL, chain(length));
        let errors = [
            world.check("user:u", "member", "group:0").unwrap_err(),
            world.resources("user:u", "member", "group").unwrap_err(),
            world.subjects("group:0", "member", "user").unwrap_err(),
        ];
        assert!(
            errors.iter().all(|error| error.reason() == Reason::DepthExceeded && error.to_string().contains("256"))
        );
    }
}

#[test]
fn a_ban_that_lies_too_deep_to_see_never_allows() {
    let world = World::new(
        MODEL,
        chain(300).chain(
            ["user:u member folder:f", "group:0#member banned folder:f", "user:u staff folder:f"].map(String::from),
        ),
    );
    assert_eq!(world.check("user:u", "view", "folder:f").unwrap_err().reason(), Reason::DepthExceeded);
    assert_eq!(world.check("user:u", "either", "folder:f"), Ok(true));
}

/// Both graphs have more paths than there are atoms, so finishing at all shows that the cost is in the edges.
#[test]
fn dense_cycles_and_diamonds_cost_their_edges_not_their_paths() {
    let clique = (0..300)
        .flat_map(|a| (0..300).filter(move |b| *b != a).map(move |b| format!("group:{b}#member member group:{a}")));
    let layer = |n: usize| {
        (0..9).map(move |pair| format!("group:{}#member member group:{}", 3 * (n + 1) + pair % 3, 3 * n + pair / 3))
    };
    let ends = [
        "user:u member group:299",
        "group:0#member member folder:f",
        "group:1#member banned folder:g",
        "user:* member folder:g",
    ]
    .map(String::from);
    for world in
        [World::new(MODEL, clique.chain(ends.clone())), World::new(MODEL, (0..200).flat_map(layer).chain(ends))]
    {
        assert_eq!(
            (world.check("user:u", "view", "folder:f"), world.check("user:x", "view", "folder:f")),
            (Ok(true), Ok(false))
        );
        assert_eq!(
            (world.check("user:u", "view", "folder:g"), world.check("user:x", "view", "folder:g")),
            (Ok(false), Ok(true))
        );
        assert_eq!(world.resources("user:u", "view", "folder").unwrap(), ["folder:f"]);
        assert_eq!(world.subjects("folder:f", "view", "user").unwrap().entries, ["user:u"]);
        assert!(
            world
                .eval()
                .explain(SubjectRef::parse("user:u").unwrap(), "view", ObjectRef::parse("folder:f").unwrap())
                .unwrap()
                .allowed
        );
    }
}

#[test]
fn an_explanation_gives_the_path_or_what_stood_in_the_way() {
    let grants = [
        "user:u member group:g",
        "group:g#member member folder:f",
        "folder:f folder report:r",
        "user:b member folder:f",
        "user:b banned folder:f",
    ];
    let mut world = World::new(MODEL, grants);
    world
        .graph
        .write(
            &relationship("user:old member folder:f")
                .grant
                .on(Terms { expires_at: Some(Time::from_micros(World::NOW)), condition: None }),
        )
        .unwrap();
    let why = |subject: &str, permission: &str, resource: &str| {
        world
            .eval()
            .explain(SubjectRef::parse(subject).unwrap(), permission, ObjectRef::parse(resource).unwrap())
            .unwrap()
    };
    assert_eq!(
        why("user:u", "view", "report:r").path,
        grants[..3].iter().map(|grant| relationship(grant)).collect::<Vec<_>>()
    );
    assert_eq!(why("user:b", "view", "report:r").blocked_by, [relationship(grants[4])]);
    assert_eq!(why("user:u", "work", "folder:f").missing, ["staff on folder:f"]);
    contains(&why("user:old", "view", "report:r").summary, &["Expired: user:old is member of folder:f"]);
    contains(
        &why("user:x", "either", "folder:f").summary,
        &["Roles that would allow: member on folder:f; staff on folder:f."],
    );
}

#[test]
fn a_name_is_freed_with_its_last_relationship() {
    let mut world = World::new(MODEL, ["user:stays member folder:f"]);
    for round in 0..5000 {
        let grant = relationship(&format!("user:u{round} member folder:{round}")).grant;
        world.graph.write(&grant.clone().on(Terms { expires_at: Some(Time::FOREVER), condition: None })).unwrap();
        world.graph.apply(&Change::Delete(grant)).unwrap();
    }
    assert_eq!(
        (world.graph.name_count(), world.graph.relationship_count(), world.graph.with_terms().count()),
        (2, 1, 0)
    );
}

fn conditional(parameters: &str, body: &str, context: serde_json::Value) -> rolegate_core::model::Result<bool> {
    let model = format!(
        "model\n schema 1.1\ntype user\ntype doc\n relations\n  define viewer: [user with c]\ncondition c({parameters}) {{ {body} }}"
    );
    let mut world = World::new(&model, [""; 0]);
    let condition = Some(Condition { name: "c".into(), context: Default::default() }.into());
    world.graph.write(&relationship("user:u viewer doc:d").grant.on(Terms { expires_at: None, condition })).unwrap();
    world.context = context.as_object().unwrap().clone();
    world.check("user:u", "viewer", "doc:d")
}

#[test]
fn a_condition_never_allows_by_failing() {
    contains(&conditional("a: int, b: int", "a < b", json!({"a": 1})).unwrap_err().to_string(), &["needs \"b\""]);
    assert_eq!(conditional("a: bool, b: bool", "b || a", json!({"a": true})), Ok(true));
    for (parameters, body, context) in [
        ("n: int", "!(1 / n > 5)", json!({"n": 0})),
        ("n: int", "n + 1 != 0", json!({"n": i64::MAX})),
        ("n: int", "n != 0", json!({"n": 1.5})),
        ("n: uint", "n != 0u", json!({"n": -1})),
        ("m: map<string>", "m['absent'] != 'x'", json!({"m": {}})),
        ("s: string", "!s.matches(s)", json!({"s": "("})),
        ("ip: ipaddress", "!ip.in_cidr('10.0.0.0/8')", json!({"ip": "10.0.0.256"})),
        ("t: timestamp, d: duration", "t + d > t", json!({"t": "9999-12-31T00:00:00Z", "d": "2500000000h"})),
        ("x: any", "x", json!({"x": "true"})),
    ] {
        assert_eq!(
            conditional(parameters, body, context).map_err(|error| error.reason()),
            Err(Reason::ConditionFailed),
            "{body}"
        );
    }
    assert_eq!(conditional("ip: ipaddress", "ip.in_cidr('10.0.0.0/8')", json!({"ip": "::ffff:10.0.0.1"})), Ok(true));
}

#[test]
fn the_cost_of_a_condition_is_bounded() {
    let cubic = |size: usize| {
        conditional("l: list<int>", "l.all(a, l.all(b, l.all(c, a + b + c >= 0)))", json!({"l": vec![1; size]}))
    };
    assert_eq!(cubic(5), Ok(true));
    contains(&cubic(1000).unwrap_err().to_string(), &["over the limit of 1000000"]);
    assert_eq!(
        conditional("l: list<int>", "l.exists(a, a == 7)", json!({"l": (0..10_000).collect::<Vec<_>>()})),
        Ok(true)
    );
}

#[test]
fn a_missing_parameter_with_the_name_of_a_cel_type_is_still_missing() {
    for name in ["type", "bytes", "string", "list", "map", "int", "size", "duration"] {
        let outcome = conditional(&format!("{name}: string"), &format!("{name} != 'guest'"), json!({}));
        assert_eq!(outcome.map_err(|error| error.reason()), Err(Reason::MissingContext), "{name}");
    }
}

#[test]
fn times_and_durations_are_read_as_openfga_reads_them() {
    let noon_in_karachi = json!({"t": "2024-01-01T12:00:00+05:00"});
    assert_eq!(conditional("t: timestamp", "t.getHours() == 7", noon_in_karachi.clone()), Ok(true));
    assert_eq!(conditional("t: string", "[t].all(x, timestamp(x).getHours() == 7)", noon_in_karachi), Ok(true));
    assert_eq!(conditional("d: duration", "d == duration('500ms')", json!({"d": ".5s"})), Ok(true));
    assert!(conditional("d: duration", "d > duration('1s')", json!({"d": "1M"})).is_err());
}
