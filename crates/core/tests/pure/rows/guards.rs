//! On random policies, no grant gives its receiver something on some row that its giver lacks there.

use rand::SeedableRng;
use rand::rngs::StdRng;
use rolegate_core::model::{Change, Object, Time};
use rolegate_core::rules::{self, Actor, Command, Invites, Write};
use test_support::rows::{Case, Holder, PERMISSIONS, Row, Spelling, org_of, rows};
use test_support::{Witness, World, setting};

/// As an application keeps it: in one org, with its project and its team.
fn is_consistent(row: &Row) -> bool {
    let org = row.parent.and_then(|parent| org_of("project", parent));
    org.is_some() && row.org == org && row.team.is_none_or(|team| org_of("team", team) == org)
}

#[test]
fn no_grant_escalates_on_a_row_that_was_not_seen() {
    let rows: Vec<Row> = rows(400).into_iter().filter(is_consistent).collect();
    let mut gifts = 0;
    for seed in 0..setting("SEEDS", 150) {
        let case = Case::generate(seed, Spelling::Integer, &rows);
        let _witness = Witness(format!("seed {seed}\n{}", case.describe()));
        let before = case.world();
        let rng = &mut StdRng::seed_from_u64(seed);
        for _ in 0..10 {
            let given = case.random_grant(rng);
            let (Holder::User(receiver @ 2..), Change::Write(new)) = (given.holder, case.change(&given, World::NOW))
            else {
                continue;
            };
            let named = rows.iter().find(|row| given.ty == "doc" && row.id == given.resource);
            let command = Command::AssignRole {
                grant: new.grant,
                expiry: None,
                condition: new.terms.condition,
                cascade: false,
                keep_current: false,
            };
            let write = Write {
                context: case.context(),
                row: named.map(|row| case.values(row)).unwrap_or_default(),
                ..Write::new(Actor::Subject(Object::parse("user:1").unwrap()), "", command)
            };
            let now = Time::from_micros(World::NOW);
            let Ok(effect) = rules::execute(&before.graph, &Invites::default(), &write, now) else { continue };
            let after = World { graph: effect.graph, context: case.context() };
            // The shared document keeps whom and what it names, and its other values change.
            let as_named = |row: &Row| match named {
                Some(it) => {
                    Row { id: it.id, parent: it.parent, org: it.org, author: it.author, team: it.team, ..row.clone() }
                }
                None => row.clone(),
            };
            // What the application gives by naming an author, or by moving a shared document, is no gift of the actor's.
            let is_in_place =
                |row: &Row| case.stored.iter().all(|(id, project)| *id != row.id || row.parent == Some(*project));
            let judged = rows
                .iter()
                .map(as_named)
                .filter(|row| row.author != Some(receiver) && (named.is_some() || is_in_place(row)));
            for (row, permission) in judged.flat_map(|row| PERMISSIONS.map(|it| (row.clone(), it))) {
                let has = |world: &World, user: u32| case.check(world, &format!("user:{user}"), permission, &row);
                if has(&after, receiver) == Ok(true) && has(&before, receiver) == Ok(false) {
                    // A null fails a condition for whoever's way leads through it.
                    assert_ne!(has(&before, 1), Ok(false), "{given:?} gives {permission} on {row:?}");
                    gifts += 1;
                }
            }
        }
    }
    assert!(gifts > 100, "too few grants passed to show anything: {gifts}");
}
