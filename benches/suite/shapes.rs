//! Graphs that are hard on an evaluator, each at three sizes, to show how the cost of a check grows.

use crate::data::{self, Query, Row};
use crate::evaluator::{check, time};
use crate::report::{RUNS, Report, Target, figure, medians};

const POLICY: &str = "
types:
  user: {}
  group:
    roles: {member: {subjects: [user, group#member]}}
  folder:
    parent: [folder]
    roles: {viewer: {subjects: [user, group#member], inherited: viewer from parent}}
";

/// In each, `user:in` may view `folder:0`, and `user:out` may not. Every id becomes a UUID.
type Shape = (&'static str, [usize; 3], fn(usize) -> Vec<Row>);

fn row(resource: impl std::fmt::Display, relation: &str, subject: impl std::fmt::Display) -> Row {
    [with_uuid(&resource.to_string()), relation.to_owned(), with_uuid(&subject.to_string())]
}

fn with_uuid(name: &str) -> String {
    let (object, set) = name.split_at(name.find('#').unwrap_or(name.len()));
    let (ty, id) = object.split_once(':').unwrap();
    data::name(ty, id) + set
}

fn member(group: usize, subject: impl std::fmt::Display) -> Row {
    row(format_args!("group:{group}"), "member", subject)
}

fn views(group: usize) -> Row {
    row("folder:0", "viewer", format_args!("group:{group}#member"))
}

const SHARED_WITH_GROUPS: &str = "A resource shared with N groups, for a user in 5";

const SHAPES: [Shape; 8] = [
    ("A group of N members", [1000, 10_000, 100_000], |n| {
        (1..n).map(|user| member(0, format_args!("user:{user}"))).chain([member(0, "user:in"), views(0)]).collect()
    }),
    ("A user in N groups", [10, 100, 1000], |n| {
        (0..n)
            .flat_map(|group| [member(group, "user:in"), member(group + n, "user:out")])
            .chain([views(n - 1)])
            .collect()
    }),
    ("A resource with N grants to users", [100, 1000, 10_000], |n| {
        (1..n)
            .map(|user| row("folder:0", "viewer", format_args!("user:{user}")))
            .chain([row("folder:0", "viewer", "user:in")])
            .collect()
    }),
    (SHARED_WITH_GROUPS, [100, 1000, 10_000], |n| {
        let memberships = (0..5).flat_map(|k| [member(n - 1 + k, "user:in"), member(n + k, "user:out")]);
        (0..n).map(views).chain(memberships).collect()
    }),
    ("The same, for a user in N other groups", [100, 1000, 10_000], |n| {
        let memberships = (0..n).flat_map(|k| [member(n - 1 + k, "user:in"), member(n + k, "user:out")]);
        (0..n).map(views).chain(memberships).collect()
    }),
    ("A chain N folders deep", [1, 10, 100], |n| {
        (0..n)
            .map(|folder| row(format_args!("folder:{folder}"), "parent", format_args!("folder:{}", folder + 1)))
            .chain([row(format_args!("folder:{n}"), "viewer", "user:in")])
            .collect()
    }),
    ("Groups that all contain one another, N edges", [900, 10_000, 90_000], |n| {
        let size = n.isqrt();
        (0..n)
            .map(|pair| member(pair / size, format_args!("group:{}#member", pair % size)))
            .chain([member(size - 1, "user:in"), views(0)])
            .collect()
    }),
    ("Diamonds of groups, 10 wide, N edges", [200, 2000, 20_000], |n| {
        (0..n)
            .map(|edge| member(edge / 10, format_args!("group:{}#member", (edge / 100 + 1) * 10 + edge % 10)))
            .chain([member(n / 10, "user:in"), views(0)])
            .collect()
    }),
];

pub fn run(report: &mut Report) {
    let mut table = "| Shape | N | Allowed, µs | Denied, µs |\n|---|--:|--:|--:|\n".to_owned();
    for (name, sizes, rows) in SHAPES {
        let costs = sizes.map(|size| {
            let graph =
                data::graph(POLICY, rows(size).into_iter().chain([row("folder:elsewhere", "viewer", "user:out")]));
            let cost = |allowed: bool| {
                let query = Query {
                    subject: with_uuid(if allowed { "user:in" } else { "user:out" }),
                    resource: with_uuid("folder:0"),
                    allowed,
                };
                let ask = |count: usize| time(&vec![&query; count], |query| check(&graph, "viewer", query));
                ask((2e7 / ask(1)).clamp(5.0, 100_000.0) as usize) / 1e3
            };
            medians(&[(); RUNS].map(|()| [cost(true), cost(false)]))
        });
        if name == SHARED_WITH_GROUPS {
            let [[_, few], _, [_, many]] = costs;
            let name = "Denying on a resource shared with 10,000 groups, against 100";
            report.ratio(name, "µs", many, few, Some(Target::AtMost(3.0)));
        }
        let column = |cells: [String; 3]| cells.join(" / ");
        let allowed = column(costs.map(|cost| figure(cost[0])));
        let denied = column(costs.map(|cost| figure(cost[1])));
        table += &format!("| {name} | {} | {allowed} | {denied} |\n", column(sizes.map(|size| size.to_string())));
    }
    report.table(table);
}
