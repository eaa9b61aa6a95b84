//! A row passes the filter exactly when a check with that row allows, and both agree with a naive reference.
//!
//! `SEEDS=2000 scripts/test -p rolegate-core law` runs more than CI does.

use rolegate_core::eval::{PageRequest, Rows};
use rolegate_core::model::{Filter, ObjectRef, Reason, SubjectRef};
use test_support::rows::{Case, PERMISSIONS, Spelling, USERS, org_of, rows};
use test_support::{Witness, setting};

fn cases(seeds: u64) -> impl Iterator<Item = (Case, Witness)> {
    let rows = rows(60);
    (0..setting("SEEDS", seeds)).map(move |seed| {
        let case = Case::generate(seed, Spelling::ALL[seed as usize % 3], &rows);
        let witness = Witness(format!("seed {seed}\n{}", case.describe()));
        (case, witness)
    })
}

/// Nothing is left that a reader could simplify at a glance.
fn assert_simple(filter: &Filter) {
    let (Filter::Any(parts) | Filter::All(parts)) = filter else { return };
    let is_plain = |part: &Filter| {
        !matches!(part, Filter::Constant(_)) && std::mem::discriminant(part) != std::mem::discriminant(filter)
    };
    assert!(parts.len() > 1 && parts.iter().all(is_plain), "{filter:?}");
    parts.iter().for_each(assert_simple);
}

#[test]
fn a_row_passes_exactly_when_a_check_and_the_reference_allow() {
    let rows = rows(60);
    let mut answers = [0; 2];
    for (case, _witness) in cases(60) {
        let world = case.world();
        for (user, permission) in USERS.into_iter().flat_map(|user| ["p0", "p1", "p2", "note"].map(|it| (user, it))) {
            let subject = case.spelling.name("user", user);
            let filter = case.filter(&world, &subject, permission, None).unwrap();
            assert_simple(&filter);
            for row in &rows {
                let wanted = case.reference(user, permission, row);
                let checked = case.check(&world, &subject, permission, row);
                let is_about_the_row = |reason| [Reason::ConditionFailed, Reason::InvalidField].contains(&reason);
                assert!(checked.as_ref().err().is_none_or(|error| is_about_the_row(error.reason())), "{checked:?}");
                assert_eq!(checked == Ok(true), wanted, "check {user} {permission} {row:?}: {checked:?}");
                assert_eq!(row.passes(&filter, case.spelling), wanted, "{user} {permission} {row:?}: {filter:?}");
                answers[usize::from(wanted)] += 1;
            }
        }
    }
    assert!(answers[1] * 20 > answers[0], "too few are allowed to show anything: {answers:?}");
}

#[test]
fn within_keeps_the_allowed_rows_that_lie_there() {
    let rows = rows(60);
    for (case, _witness) in cases(40) {
        let world = case.world();
        for (user, permission) in USERS.into_iter().flat_map(|user| PERMISSIONS.map(|it| (user, it))) {
            for (ty, place) in [("org", 1), ("org", 2), ("project", 3), ("project", 4), ("doc", 1)] {
                let within = case.spelling.name(ty, place);
                let filter = case.filter(&world, &case.spelling.name("user", user), permission, Some(&within)).unwrap();
                for row in &rows {
                    let parents_org = row.parent.and_then(|parent| org_of("project", parent));
                    let lies_in = match ty {
                        "org" if case.rules.has_org_field => row.org,
                        "org" => parents_org,
                        "project" => row.parent,
                        _ => Some(row.id),
                    };
                    // Only the tenant of `within` is looked at, which cannot settle a row that claims to lie in two.
                    let is_torn = case.rules.has_org_field && row.org != parents_org && parents_org.is_some();
                    let home = case.stored_org(ty, place);
                    let has_left = ty == "doc" && home.is_some() && row.org.or(parents_org) != home;
                    if lies_in != Some(place) || !(is_torn || has_left) {
                        let wanted = lies_in == Some(place) && case.reference(user, permission, row);
                        assert_eq!(
                            row.passes(&filter, case.spelling),
                            wanted,
                            "{user} {permission} {within} {row:?}: {filter:?}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn the_law_holds_for_a_set_for_everyone_and_for_a_custom_role() {
    let rows = rows(60);
    for (case, _witness) in cases(40) {
        let world = case.world();
        let subjects = [case.spelling.name("team", 1) + "#member", "user:*".to_owned(), case.spelling.name("user", 1)];
        for (subject, permission) in
            subjects.iter().flat_map(|it| ["p1", "p2", "viewer", "Noter"].map(|name| (it, name)))
        {
            let filter = match case.filter(&world, subject, permission, None) {
                Err(error) if permission == "Noter" && error.reason() == Reason::UnknownName => Filter::NEVER,
                filter => filter.unwrap(),
            };
            for row in &rows {
                let allowed = case.check(&world, subject, permission, row) == Ok(true);
                assert_eq!(row.passes(&filter, case.spelling), allowed, "{subject} {permission} {row:?}: {filter:?}");
            }
        }
    }
}

#[test]
fn listings_and_explanations_of_a_row_agree_with_its_checks() {
    let rows = rows(60);
    for (case, _witness) in cases(25) {
        let world = case.world();
        let is_stored = |id: u32| case.stored.iter().any(|(stored, _)| *stored == id);
        for row in rows.iter().filter(|row| row.id <= 5 || is_stored(row.id)) {
            let values = case.values(row);
            let eval = world.eval().with_rows(Rows::Asked(&values));
            let name = case.spelling.name("doc", row.id);
            let resource = ObjectRef::parse(&name).unwrap();
            for (user, permission) in USERS.into_iter().flat_map(|user| PERMISSIONS.map(|it| (user, it))) {
                let name = case.spelling.name("user", user);
                let subject = SubjectRef::parse(&name).unwrap();
                let Ok(allowed) = eval.check(subject, permission, resource) else { continue };
                let what = format!("{user} {permission} {row:?}");
                if let Ok(page) = eval.subjects(resource, permission, "user", &PageRequest::ALL) {
                    let has_everyone = page.entries.contains(&"user:*".to_owned()) && !page.excluded.contains(&name);
                    assert_eq!(page.entries.contains(&name) || has_everyone, allowed, "{what}: {page:?}");
                }
                if let Ok(access) = eval.access(subject, resource) {
                    assert_eq!(access.permissions.contains(&permission), allowed, "{what}");
                }
                if user == 1 {
                    assert_eq!(
                        eval.explain(subject, permission, resource).map(|why| why.allowed),
                        Ok(allowed),
                        "{what}"
                    );
                }
            }
        }
    }
}

#[test]
fn leaving_a_field_out_never_allows_what_some_value_of_it_denies() {
    let rows = rows(60);
    for (case, _witness) in cases(25) {
        let world = case.world();
        for (row, user) in rows.iter().flat_map(|row| USERS.map(|user| (row, user))) {
            let mut values = case.values(row);
            let left_out = values.keys().nth((row.id + user) as usize % values.len()).unwrap().clone();
            values.remove(&left_out);
            let [subject, resource] = [case.spelling.name("user", user), case.spelling.name("doc", row.id)];
            let eval = world.eval().with_rows(Rows::Asked(&values));
            let answer = eval.check(SubjectRef::parse(&subject).unwrap(), "p2", ObjectRef::parse(&resource).unwrap());
            let is_torn = case.rules.has_org_field && row.org != row.parent.and_then(|it| org_of("project", it));
            if answer == Ok(true) && !is_torn {
                assert!(case.reference(user, "p2", row), "{user} without {left_out} {row:?}");
            }
        }
    }
}
