//! Blocks, custom roles and `within` in large tenants: the answers are right, and the steps do not grow.

use std::collections::BTreeMap;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rolegate_core::eval::{PageRequest, Way};
use rolegate_core::model::{Change, CustomRole, Object, ObjectRef, Reason, Subject, SubjectRef, effort};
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
