//! The evaluator alone, in process, from strings to answer.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::time::Instant;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rolegate_core::eval::{Evaluator, PageRequest};
use rolegate_core::graph::Graph;
use rolegate_core::model::{Context, ObjectRef, SubjectRef, Time};
use rolegate_core::policy::builtin;

use crate::data;
use crate::data::{DOCUMENTS, Data, MILLION, Organization, Query, SETS, Set};
use crate::report::{RUNS, Report, Target, medians};

/// Nanoseconds for each item, all of which must pass `is_right`.
pub fn time<T>(items: &[T], is_right: impl Fn(&T) -> bool) -> f64 {
    let start = Instant::now();
    assert!(items.iter().all(|item| is_right(black_box(item))), "a wrong answer");
    start.elapsed().as_secs_f64() * 1e9 / items.len() as f64
}

pub fn eval<'a>(graph: &'a Graph, context: &'a Context) -> Evaluator<'a> {
    Evaluator::new(graph, Time::from_micros(0), context)
}

pub fn check(graph: &Graph, permission: &str, query: &Query) -> bool {
    let subject = SubjectRef::parse(&query.subject).unwrap();
    let resource = ObjectRef::parse(&query.resource).unwrap();
    eval(graph, &Context::new()).check(subject, permission, resource).unwrap() == query.allowed
}

type Scale = (Graph, Vec<Query>);

fn checks((graph, queries): &Scale) -> f64 {
    time(queries, |query| check(graph, "view", query))
}

pub fn run(report: &mut Report) {
    for set in SETS {
        let sizes = [1, 10].map(|millions| set.of(millions));
        let scales = sizes.each_ref().map(|data| (data::graph(data::POLICY, data.rows()), data.queries(1_000_000)));
        against_cedar(report, &sizes[0], &scales[0]);
        let [small, large] = medians(&[(); RUNS].map(|()| scales.each_ref().map(checks)));
        let name = sizes[0].title("The evaluator at 10M relationships, against 1M");
        report.ratio(&name, "ns", large, small, Some(Target::AtMost(1.25)));
        if set == Set::Even {
            first_pages(report, &scales);
        }
    }
    permissions(report);
}

fn first_pages(report: &mut Report, scales: &[Scale; 2]) {
    // The same users and the same answers at both scales, asked after the checks have emptied the caches.
    let listings: Vec<(String, Vec<String>)> =
        (0..MILLION * 10).map(|n| listing(&Organization::new(n * 7 % MILLION), 2 + n / MILLION)).collect();
    let page = PageRequest { after: None, size: 1000 };
    let lists = |scale: &Scale| {
        checks(scale);
        time(&listings, |(user, wanted)| {
            eval(&scale.0, &Context::new())
                .resources(SubjectRef::parse(user).unwrap(), "view", "document", &page)
                .unwrap()
                .entries
                == *wanted
        })
    };
    let [small, large] = medians(&[(); RUNS].map(|()| scales.each_ref().map(lists)));
    report.ratio(
        "First page of `ListResources` at 10M, against 1M",
        "µs",
        large / 1e3,
        small / 1e3,
        Some(Target::AtMost(1.7)),
    );
}

fn listing(organization: &Organization, user: usize) -> (String, Vec<String>) {
    let visible = (0..DOCUMENTS).filter(|document| organization.allows(user, *document));
    let visible: BTreeSet<String> = visible.map(|document| organization.name("document", document)).collect();
    (organization.name("user", user), visible.into_iter().collect())
}

const AGAINST_CEDAR: &str = "The evaluator at 1M, against Cedar";

#[cfg(feature = "cedar")]
fn against_cedar(report: &mut Report, data: &Data, scale: &Scale) {
    let cedar = crate::cedar::checker(data.rows());
    let [ours, theirs] =
        medians(&[(); RUNS].map(|()| [checks(scale), time(&scale.1, |query| cedar(query) == query.allowed)]));
    report.ratio(&data.title(AGAINST_CEDAR), "checks/s", 1e9 / ours, 1e9 / theirs, Some(Target::AtLeast(9.0)));
}

#[cfg(not(feature = "cedar"))]
fn against_cedar(report: &mut Report, data: &Data, _: &Scale) {
    report.skipped(&data.title(AGAINST_CEDAR), "the feature `cedar` is off");
}

/// On the built-in `workspaces`: 2,000 tenants of 50 guests, each of whom has a role on each of 9 workspaces.
fn permissions(report: &mut Report) {
    const ROLES: [(&str, usize); 4] = [("owner", 23), ("contributor", 19), ("viewer", 6), ("case_guest", 1)];
    let role = |user: usize, workspace: usize| ROLES[(user + workspace) % 4];
    let rows = (0..MILLION).flat_map(|tenant| {
        let row = move |resource: String, role: &str, user: usize| {
            [resource, role.to_owned(), data::name("user", (tenant, user))]
        };
        let workspace = move |index: usize| data::name("workspace", (tenant, index));
        let guests = (0..=50)
            .map(move |user| row(data::name("tenant", tenant), if user == 50 { "admin" } else { "guest" }, user));
        let parents = (0..9).map(move |index| [workspace(index), "parent".to_owned(), data::name("tenant", tenant)]);
        guests.chain(parents).chain((0..450).map(move |n| row(workspace(n / 50), role(n % 50, n / 50).0, n % 50)))
    });
    let graph = data::graph(&builtin::source("workspaces").unwrap().text, rows);
    let rng = &mut SmallRng::seed_from_u64(2);
    let query = |_| {
        let tenant = rng.random_range(0..MILLION);
        let user = rng.random_range(0..50);
        let workspace = rng.random_range(0..9);
        let count = role(user, workspace).1;
        (
            Query {
                subject: data::name("user", (tenant, user)),
                resource: data::name("workspace", (tenant, workspace)),
                allowed: count >= 19,
            },
            count,
        )
    };
    let queries: Vec<(Query, usize)> = (0..1_000_000).map(query).collect();
    let list = |(query, count): &(Query, usize)| {
        let subject = SubjectRef::parse(&query.subject).unwrap();
        let resource = ObjectRef::parse(&query.resource).unwrap();
        eval(&graph, &Context::new()).access(subject, resource).unwrap().permissions.len() == *count
    };
    let [all, one] = medians(
        &[(); RUNS]
            .map(|()| [time(&queries, list), time(&queries, |(query, _)| check(&graph, "workflow:edit", query))]),
    );
    report.ratio("`ListPermissions` of 24 in process, against one `Check`", "ns", all, one, Some(Target::AtMost(2.0)));
}
