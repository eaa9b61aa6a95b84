//! What a request costs does not grow with its tenant. Steps are counted, so no clock comes into it.

use rolegate_core::eval::PageRequest;
use rolegate_core::model::{
    Change, CustomRole, Grant, Object, ObjectRef, PolicySource, Reason, Subject, SubjectRef, Time, effort,
};
use rolegate_core::policy::{Policy, builtin};
use rolegate_core::rules;
use rolegate_core::rules::{Actor, Command, Invites, Write};
use test_support::{World, relationship};

pub const SIZES: [usize; 2] = [2000, 20_000];

/// Asserts that `work` gives `expected` at both sizes, and takes at most `factor` times the steps at the larger.
#[track_caller]
pub fn grows_by<T: PartialEq + std::fmt::Debug>(
    factor: f64,
    worlds: &[World; 2],
    expected: T,
    work: impl Fn(&World) -> T,
) {
    let [(first, few), (second, many)] = worlds.each_ref().map(|world| effort::of(|| work(world)));
    assert_eq!([&first, &second], [&expected; 2]);
    assert!(many as f64 <= factor * few as f64, "{few} steps became {many}");
}

pub fn refusal(world: &World, actor: &str, command: Command) -> Option<Reason> {
    let write = Write::new(Actor::Subject(Object::parse(actor).unwrap()), "test", command);
    rules::execute(&world.graph, &Invites::default(), &write, Time::from_micros(World::NOW)).err().map(|it| it.reason())
}

pub fn grant(text: &str) -> Grant {
    relationship(text).grant
}

fn page(size: usize) -> PageRequest {
    PageRequest { after: None, size }
}

fn workspaces(cases: usize) -> World {
    let fixed = [
        "user:admin admin tenant:t",
        "tenant:t parent workspace:0",
        "tenant:t parent workspace:1",
        "tenant:t parent group:g",
        "user:1 case_guest workspace:0",
        "user:1 shared_with case:0",
        "user:2 viewer workspace:1",
        "workspace:1 parent case:lone",
    ];
    let each = |n: usize| [format!("user:{n} guest tenant:t"), format!("workspace:0 parent case:{n}")];
    World::new(
        &builtin::source("workspaces").unwrap().text,
        fixed.map(str::to_owned).into_iter().chain((0..cases).flat_map(each)),
    )
}

#[test]
fn adding_a_member_does_not_visit_the_shares_of_their_group() {
    let worlds = SIZES.map(|cases| {
        let mut world = workspaces(cases);
        let shares = (0..cases).map(|n| format!("group:g#member shared_with case:{n}"));
        let manager = CustomRole {
            scope: Object::parse("tenant:t").unwrap(),
            name: "manager".into(),
            resource_type: "tenant".into(),
            description: String::new(),
            permissions: vec!["account:edit".into(), "workspace:view".into()],
        };
        world.graph.apply(&Change::WriteRole(manager.into())).unwrap();
        for row in shares.chain(["user:boss manager tenant:t".into(), "user:boss contributor workspace:0".into()]) {
            world.graph.write(&relationship(&row)).unwrap();
        }
        world
    });
    grows_by(1.2, &worlds, None, |world| refusal(world, "user:boss", Command::assign(grant("user:7 member group:g"))));
}

#[test]
fn shares_that_are_judged_by_their_place_are_woken_only_by_one_who_has_them_all() {
    let policy = "types: {user: {}, group: {roles: {member: {}}},
        org: {roles: {hr: {includes: [staff]}, staff: {}, chief: {includes: [hr]}}, rules: {assign: hr}},
        doc: {parent: [org], roles: {reader: {subjects: [user, group#member], requires: staff from parent}},
              permissions: {read: {when: reader or chief from parent}}}}";
    let worlds = SIZES.map(|docs| {
        let each = |n: usize| [format!("org:o parent doc:{n}"), format!("group:g#member reader doc:{n}")];
        let fixed = ["user:ann member group:g", "user:hr hr org:o", "user:hr reader doc:0", "user:chief chief org:o"];
        World::new(policy, (0..docs).flat_map(each).chain(fixed.map(str::to_owned)))
    });
    let hire = || Command::assign(grant("user:ann staff org:o"));
    grows_by(1.2, &worlds, None, |world| refusal(world, "user:chief", hire()));
    assert_eq!(refusal(&worlds[0], "user:hr", hire()), Some(Reason::Escalation));
}

#[test]
fn a_page_costs_about_a_page() {
    let worlds = SIZES.map(workspaces);
    let cases = |world: &World, user: &str, page: &PageRequest| {
        world.eval().resources(SubjectRef::parse(user).unwrap(), "case.view", "case", page).unwrap()
    };
    for (user, count) in [("user:admin", 50), ("user:1", 1), ("user:2", 1), ("user:3", 0)] {
        grows_by(1.2, &worlds, count, |world| cases(world, user, &page(50)).entries.len());
    }
    for (resource, permission, count) in [("case:7", "case.edit", 1), ("tenant:t", "workspace:view", 50)] {
        let resource = ObjectRef::parse(resource).unwrap();
        grows_by(1.2, &worlds, count, |world| {
            world.eval().subjects(resource, permission, "user", &page(50)).unwrap().entries.len()
        });
    }
    grows_by(11.0, &worlds, (), |world| {
        let mut request = page(100);
        while let Some(after) = cases(world, "user:admin", &request).next {
            request.after = Some(after);
        }
    });
}

#[test]
fn a_resource_shared_with_many_groups_costs_what_the_subject_is_in() {
    let policy = "types: {user: {}, group: {roles: {member: {subjects: [user, 'user:*', group#member]}}},
                  doc: {subjects: [group#member], roles: {viewer: {}, banned: {}, reader: {}},
                        permissions: {view: {when: viewer but not banned}}}}";
    let worlds = SIZES.map(|size| {
        let shares =
            (0..size).flat_map(|n| ["viewer", "banned", "reader"].map(|it| format!("group:{it}{n}#member {it} doc:d")));
        let last = size - 1;
        let people = [
            format!("user:in member group:viewer{last}"),
            "user:nested member group:inner".to_owned(),
            format!("group:inner#member member group:viewer{last}"),
            format!("user:banned member group:viewer{last}"),
            format!("user:banned member group:banned{last}"),
            format!("user:* member group:reader{last}"),
        ];
        World::new(policy, shares.chain(people).chain((0..5).map(|n| format!("user:out member group:other{n}"))))
    });
    for (subject, permission, allowed) in [
        ("user:in", "view", true),
        ("user:nested", "view", true),
        ("group:inner#member", "viewer", true),
        ("user:stranger", "reader", true),
        ("user:banned", "view", false),
        ("user:out", "view", false),
        ("user:stranger", "view", false),
    ] {
        grows_by(1.0, &worlds, Ok(allowed), |world| world.check(subject, permission, "doc:d"));
    }
}

#[test]
fn a_group_that_is_too_deep_and_beside_the_point_gives_the_same_answer_wherever_it_stands_among_many() {
    let policy = "types: {user: {}, group: {roles: {member: {subjects: [user, group#member]}}},
                  doc: {roles: {viewer: {}, banned: {subjects: [group#member]}}, permissions: {view: {when: viewer but not banned}}}}";
    for deep in [0, 39] {
        let bans = (0..40).map(|n| format!("group:{n}#member banned doc:d"));
        let chain = (0..300).map(|n| format!("group:below{}#member member group:below{n}", n + 1));
        let rest = [format!("group:below0#member member group:{deep}"), "user:ann viewer doc:d".to_owned()];
        assert_eq!(World::new(policy, bans.chain(chain).chain(rest)).check("user:ann", "view", "doc:d"), Ok(true));
    }
}

#[test]
fn an_and_is_driven_by_its_smaller_side() {
    let policy = "types: {user: {}, org: {roles: {member: {}}}, doc: {parent: [org], roles: {cleared: {}},
                  permissions: {read: {when: member from parent and cleared}}}}";
    let worlds = SIZES.map(|size| {
        let each = |n: usize| [format!("user:{n} member org:o"), format!("org:o parent doc:{n}")];
        World::new(policy, (0..size).flat_map(each).chain(["user:999 cleared doc:999".to_owned()]))
    });
    let user = SubjectRef::parse("user:999").unwrap();
    let doc = ObjectRef::parse("doc:999").unwrap();
    grows_by(1.2, &worlds, 1, |world| world.eval().resources(user, "read", "doc", &page(10)).unwrap().entries.len());
    grows_by(1.2, &worlds, 1, |world| world.eval().subjects(doc, "read", "user", &page(10)).unwrap().entries.len());
}

pub fn projects(task_view: &str, tasks: usize, more: &[&str]) -> World {
    let policy = format!(
        "types:
  user: {{}}
  group: {{roles: {{member: {{}}, manager: {{}}}}, rules: {{assign: manager}}}}
  project:
    roles: {{lead: {{includes: [viewer]}}, viewer: {{}}, banned: {{}}}}
    permissions: {{view: {{when: viewer but not banned}}}}
    rules: {{assign: lead, remove: lead}}
  task:
    parent: [project]
    roles: {{reader: {{subjects: [user, group#member]}}, hidden: {{}}}}
    permissions: {{view: {{when: {task_view}}}}}"
    );
    let each = |n: usize| {
        [
            format!("project:p parent task:{n}"),
            format!("group:g#member reader task:{n}"),
            format!("user:busy reader task:{n}"),
        ]
    };
    let fixed = [
        "user:lead lead project:p",
        "user:lead manager group:g",
        "user:out manager group:g",
        "user:small lead project:q",
    ];
    World::new(&policy, (0..tasks).flat_map(each).chain(fixed.iter().chain(more).map(|it| (*it).to_owned())))
}

#[test]
fn a_guard_does_not_walk_what_lies_beneath() {
    let worlds = SIZES.map(|tasks| projects("reader or view from parent", tasks, &[]));
    let revoke = |text: &str| Command::RevokeRole { grant: grant(text), cascade: false };
    let remove = |resource: &str| Command::RemoveMember {
        handover: Default::default(),
        subject: Subject::parse("user:busy").unwrap(),
        resource: Object::parse(resource).unwrap(),
    };
    for (actor, command, outcome) in [
        ("user:lead", Command::assign(grant("user:new viewer project:p")), None),
        ("user:lead", Command::assign(grant("user:new banned project:p")), None),
        ("user:lead", Command::assign(grant("user:new member group:g")), None),
        ("user:out", Command::assign(grant("user:new member group:g")), Some(Reason::Escalation)),
        ("user:lead", revoke("user:lead lead project:p"), None),
        ("user:stranger", revoke("user:stranger viewer project:p"), None),
        ("user:stranger", remove("project:p"), Some(Reason::MissingPermission)),
        ("user:small", remove("project:q"), None),
    ] {
        println!("{actor}: {command:?}");
        grows_by(1.2, &worlds, outcome, |world| refusal(world, actor, command.clone()));
    }
}

#[test]
fn a_guard_still_finds_the_one_child_on_which_the_actor_is_blocked() {
    let view = "(reader or view from parent) but not hidden";
    for given in ["user:new viewer project:p", "user:new member group:g"] {
        let outcome = |more: &[&str]| refusal(&projects(view, 50, more), "user:lead", Command::assign(grant(given)));
        assert_eq!([outcome(&[]), outcome(&["user:lead hidden task:31"])], [None, Some(Reason::Escalation)]);
    }
    // A share that was moved out of the actor's project counts where it is now.
    let mut world = projects("reader or view from parent", 50, &["project:q parent task:31"]);
    assert!(world.graph.delete(&grant("project:p parent task:31")));
    assert_eq!(
        refusal(&world, "user:lead", Command::assign(grant("user:new member group:g"))),
        Some(Reason::Escalation)
    );
}

#[test]
fn a_move_a_restated_parent_and_a_new_description_cost_the_same_in_any_tenant() {
    let worlds = SIZES.map(workspaces);
    grows_by(1.2, &worlds, true, |world| {
        rules::overlay(world.eval(), vec![relationship("tenant:t parent workspace:0")]).is_ok()
    });
    let text = builtin::source("workspaces").unwrap().text.replace("See cases", "Look at cases") + "# A comment\n";
    let policy = std::sync::Arc::new(Policy::compile(&PolicySource::new("new", text)).unwrap());
    let write = Write::new(Actor::Operator, "test", Command::ApplyPolicy { policy, expected_version: None });
    grows_by(1.0, &worlds, 2, |world| {
        rules::execute(&world.graph, &Invites::default(), &write, Time::DAWN).unwrap().graph.policy_version()
    });

    let worlds = SIZES.map(|members| {
        let fixed = ["folder:a", "folder:b"]
            .map(|it| [format!("instance:i parent {it}"), format!("user:1 owner {it}")])
            .concat();
        let secret = ["folder:a parent secret:s", "user:2 owner secret:s", "user:1 read secret:s"].map(str::to_owned);
        let members = (0..members).map(|n| format!("user:{n} user instance:i"));
        World::new(&builtin::source("shared-vault").unwrap().text, members.chain(fixed).chain(secret))
    });
    let command = Command::MoveResource {
        resource: Object::parse("secret:s").unwrap(),
        parent: Object::parse("folder:b").unwrap(),
    };
    grows_by(1.2, &worlds, None, |world| refusal(world, "user:1", command.clone()));
}

#[test]
fn a_chain_of_exclusions_counts_every_round_that_it_takes_to_settle() {
    const POLICY: &str = "
types:
  user: {}
  group:
    roles: {listed: {}, banned: {subjects: [group#member]}}
    permissions: {member: {when: listed but not banned}}
  doc:
    roles: {viewer: {subjects: [group#member]}}
";
    // Each group bans the next, so whether the first has the user hangs on all the others.
    let link = |n: usize| {
        let group = format!("group:{n}");
        let next = format!("group:{}", n + 1);
        [
            format!("user:u listed {group}"),
            format!("{next}#member banned {group}"),
            format!("{group}#member viewer doc:d"),
        ]
    };
    let world = World::new(POLICY, (0..1000).flat_map(link));
    let subject = SubjectRef::parse("user:u").unwrap();
    let resource = ObjectRef::parse("doc:d").unwrap();
    let explain = || world.eval().explain(subject, "viewer", resource).unwrap().allowed;
    assert_eq!((effort::within(100_000, explain), explain()), (None, true));
    // A check can stop at the first group that is settled.
    assert_eq!(effort::within(100_000, || world.check("user:u", "viewer", "doc:d")), Some(Ok(true)));
}
