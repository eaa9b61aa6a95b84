//! Blocks, custom roles and `within` in large tenants: the answers are right, and the steps do not grow.

use std::collections::BTreeMap;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rolegate_core::eval::{PageRequest, Way};
use rolegate_core::model::{Change, CustomRole, Object, ObjectRef, Reason, Subject, SubjectRef, Time, effort};
use rolegate_core::rules::{Actor, Command, DryRuns, Invites};
use test_support::{World, relationship, setting};

use crate::costs::{SIZES, grant, grows_by, projects, refusal};

#[test]
fn a_guard_visits_only_the_children_that_have_a_block() {
    let view = "(reader or view from parent) but not hidden";
    for (blocked, outcome) in [("user:other", None), ("user:lead", Some(Reason::Escalation))] {
        let worlds = SIZES.map(|tasks| projects(view, tasks, &[&format!("{blocked} hidden task:1999")]));
        let command = Command::assign(grant("user:new viewer project:p"));
        grows_by(1.2, &worlds, outcome, |world| refusal(world, "user:lead", command.clone()));
    }
}

#[test]
fn so_it_does_among_folders_that_nest() {
    const POLICY: &str = "
types:
  user: {}
  project: {roles: {lead: {includes: [viewer]}, viewer: {}}, permissions: {view: {when: viewer}}, rules: {assign: lead}}
  folder: {parent: [project, folder], roles: {hidden: {}}, permissions: {view: {when: view from parent but not hidden}}}";
    for (blocked, outcome) in [("user:other", None), ("user:lead", Some(Reason::Escalation))] {
        let worlds = SIZES.map(|folders| {
            let tree = (1..folders).map(|n| format!("folder:{} parent folder:{n}", n / 10));
            let rest = ["user:lead lead project:p", "project:p parent folder:0"].map(str::to_owned);
            World::new(POLICY, tree.chain(rest).chain([format!("{blocked} hidden folder:1999")]))
        });
        let command = Command::assign(grant("user:new viewer project:p"));
        grows_by(1.2, &worlds, outcome, |world| refusal(world, "user:lead", command.clone()));
    }
}

#[test]
fn a_block_is_found_however_it_came_to_lie_beneath() {
    const POLICY: &str = "
types:
  user: {}
  project: {roles: {lead: {includes: [viewer]}, viewer: {}}, rules: {assign: lead}}
  task: {parent: [project], roles: {hidden: {}}, permissions: {view: {when: viewer from parent but not hidden}}}
  note: {parent: [task], roles: {hidden: {}}, permissions: {view: {when: view from parent but not hidden}}}";
    let mut refused = 0;
    for seed in 0..setting("SEEDS", 20) {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut world = World::new(POLICY, ["user:lead lead project:0", "user:lead lead project:1"]);
        let mut parents = BTreeMap::<String, String>::new();
        let mut blocks = Vec::<String>::new();
        for step in 0..100 {
            let (ty, above) = [("task", "project"), ("note", "task")][rng.random_range(0..2)];
            let child = format!("{ty}:{}", rng.random_range(0..4));
            let block = format!("user:lead hidden {child}");
            if let Some(place) = blocks.iter().position(|it| *it == child) {
                blocks.remove(place);
                assert!(world.graph.delete(&grant(&block)));
            } else if rng.random_bool(0.3) {
                world.graph.write(&relationship(&block)).unwrap();
                blocks.push(child.clone());
            }
            let child = format!("{ty}:{}", rng.random_range(0..4));
            if let Some(parent) = parents.remove(&child) {
                assert!(world.graph.delete(&grant(&format!("{parent} parent {child}"))));
            }
            if rng.random_bool(0.8) {
                let parent = format!("{above}:{}", rng.random_range(0..3));
                world.graph.write(&relationship(&format!("{parent} parent {child}"))).unwrap();
                parents.insert(child, parent);
            }
            for project in ["project:0", "project:1"] {
                let lies_there =
                    |block| std::iter::successors(Some(block), |it| parents.get(*it)).any(|it| it == project);
                let expected = blocks.iter().any(lies_there).then_some(Reason::Escalation);
                let command = Command::assign(grant(&format!("user:new viewer {project}")));
                assert_eq!(refusal(&world, "user:lead", command), expected, "seed {seed}, step {step}");
                refused += usize::from(expected.is_some());
            }
        }
    }
    assert!(refused > 500, "too little happened to show anything: {refused}");
}

#[test]
fn within_costs_no_more_than_half_as_much_again() {
    const POLICY: &str = "
types:
  user: {}
  org: {tenant: true, roles: {admin: {}}}
  folder: {parent: [org], permissions: {view: {when: admin from parent}}}
  doc: {parent: [folder], permissions: {view: {when: view from parent}}}";
    let folders = (0..20).map(|n| format!("org:o parent folder:{n}"));
    let documents = (0..20_000).map(|n| format!("folder:{} parent doc:{n}", n % 20));
    let world = World::new(POLICY, folders.chain(documents).chain(["user:ann admin org:o".to_owned()]));
    let all_pages = |within: Option<&str>| {
        let within = within.map(|name| ObjectRef::parse(name).unwrap());
        let subject = SubjectRef::parse("user:ann").unwrap();
        let mut request = PageRequest { after: None, size: 100 };
        let mut count = 0;
        loop {
            let page = world.eval().resources_by(Way::Cheapest, within, subject, "view", "doc", &request).unwrap();
            count += page.entries.len();
            request.after = page.next;
            if request.after.is_none() {
                return count;
            }
        }
    };
    let (all, plain) = effort::of(|| all_pages(None));
    for (within, expected) in [("org:o", all), ("folder:3", all / 20)] {
        let (count, steps) = effort::of(|| all_pages(Some(within)));
        assert_eq!((all, count), (20_000, expected));
        assert!(2 * steps <= 3 * plain, "{within}: {plain} steps became {steps}");
    }
}

#[test]
fn what_may_be_given_to_fifty_members_takes_no_dry_run_for_each_custom_role() {
    let permissions: Vec<String> = (0..10).map(|n| format!("p{n}")).collect();
    let policy = format!(
        "types: {{user: {{}}, org: {{tenant: true, permissions: {{{}}}, roles: {{admin: {{grants: [{}]}}}},
         rules: {{assign: admin, custom_roles: {{needs: admin, types: [org]}}}}}}}}",
        Vec::from_iter(permissions.iter().map(|name| format!("{name}: {{}}"))).join(", "),
        permissions[..9].join(", "),
    );
    let org = Object::parse("org:o").unwrap();
    for count in [100_usize, 1000] {
        let mut world = World::new(&policy, ["user:admin admin org:o"]);
        // A role has the permissions whose bits are set in its number, and the admin lacks the last.
        let numbers = (1..=count).map(|n| n * (1023 / count));
        for number in numbers.clone() {
            let own = permissions.iter().enumerate().filter(|(bit, _)| number >> bit & 1 == 1);
            let role = CustomRole {
                scope: org.clone(),
                name: format!("r{number}").into(),
                resource_type: "org".into(),
                description: String::new(),
                permissions: own.map(|(_, name)| name.into()).collect(),
            };
            world.graph.apply(&Change::WriteRole(role.into())).unwrap();
            world.graph.write(&relationship(&format!("user:{number} r{number} org:o"))).unwrap();
        }
        let roles = Vec::from_iter(numbers.clone().map(|number| format!("r{number}").into()));
        let actor = Actor::Subject(Object::parse("user:admin").unwrap());
        let invites = Invites::default();
        let list = |members: usize| {
            let mut dry_runs = DryRuns::new(world.eval(), &actor, &invites).unwrap();
            for number in numbers.clone().take(members) {
                let member = Subject::parse(&format!("user:{number}")).unwrap();
                let assignable = dry_runs.assignable(&member, &org, &roles).unwrap();
                assert_eq!(assignable, roles[..numbers.clone().filter(|number| *number < 512).count()]);
            }
        };
        // A check of a permission that the admin lacks looks at each role that has it. Nothing else does.
        let [one, fifty] = [1, 50].map(|members| effort::of(|| list(members)).1);
        assert!(one == fifty && fifty <= 5 * count as u64, "{count} roles: {one} steps became {fifty}");
    }
}

#[test]
fn an_admin_for_an_hour_is_offered_only_the_custom_role_that_they_have_for_good() {
    const POLICY: &str = "
types:
  user: {}
  group: {parent: [org], roles: {member: {}}}
  org:
    tenant: true
    subjects: [user, group#member]
    permissions: {read: {}}
    roles: {admin: {grants: [read]}}
    rules: {assign: admin, custom_roles: {needs: admin, types: [org]}}";
    let org = Object::parse("org:o").unwrap();
    let roles = ["a".into(), "b".into()];
    for held in &roles {
        let mut world = World::new(POLICY, ["org:o parent group:g", "user:tem member group:g"]);
        for name in &roles {
            let role = CustomRole {
                scope: org.clone(),
                name: Clone::clone(name),
                resource_type: "org".into(),
                description: String::new(),
                permissions: vec!["read".into()],
            };
            world.graph.apply(&Change::WriteRole(role.into())).unwrap();
        }
        let mut loan = relationship("user:tem admin org:o");
        loan.terms.expires_at = Some(Time::from_micros(World::NOW + 3_600_000_000));
        world.graph.write(&loan).unwrap();
        world.graph.write(&relationship(&format!("group:g#member {held} org:o"))).unwrap();
        let actor = Actor::Subject(Object::parse("user:tem").unwrap());
        let invites = Invites::default();
        let mut dry_runs = DryRuns::new(world.eval(), &actor, &invites).unwrap();
        let offered = dry_runs.assignable(&Subject::parse("user:tem").unwrap(), &org, &roles).unwrap();
        assert_eq!(offered, std::slice::from_ref(held));
    }
}
