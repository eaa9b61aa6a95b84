//! What `policy diff`, `policy lint` and a dry run of `ApplyPolicy` say of a change to a policy.

use std::sync::Arc;

use rolegate_core::analysis::impact;
use rolegate_core::analysis::impact::Impact;
use rolegate_core::graph::Graph;
use rolegate_core::model::{PolicySource, Time, effort};
use rolegate_core::policy::{Policy, builtin};

use crate::harness::{Scratch, Server, Value, World, contains, json, pluck, rolegate};

const SHOP: &str = "
conditions:
  small: {parameters: {amount: int, currency: string}, when: amount < 100}
types:
  user: {}
  tenant:
    tenant: true
    permissions:
      read: Look
      edit: Change things and people
      pay: {when: payer and approver}
      refund: {when: payer and small}
    roles:
      admin: {keep: 1, includes: [manager]}
      manager: {includes: [guest], grants: [edit]}
      guest: {grants: [read]}
      payer: {}
      approver: {}
    rules:
      create: {needs: anyone, creator_gets: [admin]}
      assign: edit
      delete: admin
      audit: admin
      custom_roles: {needs: admin, types: [tenant]}
  order:
    parent: [tenant]
    permissions: {view: {when: read from parent}}
    rules: {create: edit from parent}
";

const NO_CHANGE: &str = "no change: no role gains or loses a permission or a right\n";

fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(text.to_owned(), |text, (from, to)| {
        assert!(text.contains(from), "{from}");
        text.replace(from, to)
    })
}

fn shop(from: &str, to: &str) -> String {
    edited(SHOP, &[(from, to)])
}

/// `edit` no longer covers people, and every role of the policy that had it gets the new permission.
fn split() -> String {
    let permission = ("edit: Change things and people", "edit: Change things\n      hire: Change people");
    edited(SHOP, &[permission, ("grants: [edit]", "grants: [edit, hire]"), ("assign: edit", "assign: hire")])
}

async fn diff(old: &str, new: &str) -> String {
    let files = Scratch::new();
    rolegate(&["policy", "diff", &files.file("old", old), &files.file("new", new)]).await.ok()
}

async fn lint(policy: &str) -> Vec<String> {
    let report = rolegate(&["policy", "lint", &Scratch::new().file("policy.yaml", policy)]).await.ok();
    report.lines().filter_map(|line| line.strip_prefix("destructive: ")).map(str::to_owned).collect()
}

#[tokio::test]
async fn diff_shows_who_gains_and_loses_a_right() {
    assert_eq!(
        diff(SHOP, &shop("delete: admin", "delete: guest")).await,
        "tenant (changed)\n  - rules.delete: admin\n  + rules.delete: guest\n\
         tenant#guest (changed)\n  + right to delete on tenant\n\
         tenant#manager (changed)\n  + right to delete on tenant\n"
    );
    for (from, to, wanted) in [
        ("delete: admin", "delete: anyone", "anyone (changed)\n  + right to delete on tenant\n"),
        ("delete: admin", "delete: small", "anyone (changed)\n  + right to delete on tenant (conditional)\n"),
        ("needs: anyone", "needs: nobody", "anyone (changed)\n  - right to create on tenant\n"),
        ("create: edit from", "create: read from", "tenant#guest (changed)\n  + right to create order on tenant\n"),
        (
            "audit: admin",
            "audit: admin\n      escalation: false",
            "tenant#manager (changed)\n  + right to skip the escalation guard on tenant\n",
        ),
        ("keep: 1, ", "", "  - keep: 1\n  + right to leave no admin on tenant\n"),
        ("keep: 1", "keep: 1, rank: 1", "tenant#manager (changed)\n  - right to assign admin on tenant\n"),
        ("payer: {}", "payer: {leave: false}", "  + leave: false\n  - right to give up payer on tenant\n"),
        ("payer: {}", "payer: {requires: guest}", "tenant#payer (changed)\n  + requires: guest\n"),
        (
            "rules: {create",
            "rules: {audit: nobody, create",
            "tenant#admin (changed)\n  - right to read the audit log on order\n",
        ),
        (
            "payer and approver",
            "payer and guest",
            "tenant#pay (changed)\n  - when: approver and payer\n  + when: guest and payer\n",
        ),
        ("< 100", "< 1000", "condition small (changed)\n  - when: amount < 100\n  + when: amount < 1000\n"),
        ("amount: int", "amount: double", "  - parameters.amount: int\n  + parameters.amount: double\n"),
        ("user: {}", "user: {takes_seat: false}", "user (changed)\n  + takes_seat: false\n"),
        (
            "audit: admin",
            "audit: admin\n      member_details: admin",
            "tenant#manager (changed)\n  - right to see members' details on tenant\n",
        ),
        ("payer: {}", "payer: {subjects: []}", "  + subjects: []\n"),
        ("audit: admin", "audit: admin\n      list_children: {}", "  + rules.list_children: {}\n"),
    ] {
        contains(&diff(SHOP, &shop(from, to)).await, &[wanted]);
    }
    assert!(!diff(SHOP, &shop("delete: admin", "delete: anyone")).await.contains("tenant#admin"));
}

#[tokio::test]
async fn diff_shows_what_a_custom_role_loses_when_a_permission_is_split() {
    let report = diff(SHOP, &split()).await;
    contains(
        &report,
        &[
            "a custom role with edit on tenant (changed)\n  - right to assign admin on tenant\n",
            "tenant#hire (added; no custom role has it yet)\n",
            "tenant#manager (changed)\n  + hire on tenant\n",
        ],
    );
    let implied = edited(&split(), &[("edit: Change things", "edit: {implies: [hire]}")]);
    let report = diff(SHOP, &implied).await;
    contains(&report, &["tenant#hire (added)\n"]);
    assert!(!report.contains("- right"), "{report}");
}

#[tokio::test]
async fn another_way_to_write_the_same_is_no_change() {
    for (from, to) in [
        ("delete: admin", "delete: {needs: (admin), keep_contents: false} # Only they."),
        ("read: Look", "read: {description: See, implies: [], audited: false}"),
        ("payer: {}", "payer:"),
        ("user: {}", "user: {takes_seat: true}"),
        ("approver: {}", "approver: {keep: 0, leave: true, renamed_from: long_gone}"),
        ("audit: admin", "audit: admin\n      escalation: true\n      remove: nobody"),
        ("payer and approver", "(approver)  and payer"),
        (
            "amount: int, currency: string}, when: amount < 100",
            "currency: string, amount: int}, when: '(amount<100) // Cents.'",
        ),
    ] {
        assert_eq!(diff(SHOP, &shop(from, to)).await, NO_CHANGE, "{to}");
    }
    let spaced = |text: &str| shop("amount < 100", &format!("currency == '{text}'"));
    assert_ne!(diff(&spaced("a b"), &spaced("a  b")).await, NO_CHANGE);

    let model = |relations: &str, body: &str| {
        format!("model\n  schema 1.1\ntype user\ntype doc\n  relations\n{relations}\ncondition c(x: int) {{{body}}}\n")
    };
    let old = model("define a: [user, user with c]\ndefine b: [user]\ndefine d: [user]\ndefine v: a and b", "x < 1");
    let same = "# Who\n define v: b and a\ndefine d: [user]\ndefine b: [user]\ndefine a: [user with c, user]";
    assert_eq!(diff(&old, &model(same, "\n x<1 # Small\n")).await, NO_CHANGE);
    contains(
        &diff(&old, &old.replace("a and b", "a and d")).await,
        &["doc#v (changed)\n  - define: a and b\n  + define: a and d\n"],
    );
    contains(&diff(&old, &old.replace("x < 1", "x < 2")).await, &["condition c (changed)"]);
}

#[tokio::test]
async fn lint_finds_a_low_role_that_may_destroy() {
    assert_eq!(lint(SHOP).await, [""; 0]);
    let governor = [("assign: edit", "assign: approver"), ("delete: admin", "delete: approver")];
    assert_eq!(lint(&edited(SHOP, &governor)).await, [""; 0]);
    let unearned = "tenant#guest has the right to delete on tenant, though it may not even assign a role there";
    for rule in ["delete: guest", "delete: read"] {
        assert_eq!(lint(&shop("delete: admin", rule)).await, [unearned]);
    }
    for (from, to, wanted) in [
        ("delete: admin", "delete: anyone", "anyone has the right to delete on tenant, with no role at all"),
        ("delete: admin", "remove: guest", "tenant#guest has the right to remove members on tenant"),
        (
            "delete: admin",
            "revoke: guest\n      escalation: false",
            "tenant#guest has the right to revoke admin on tenant",
        ),
        (
            "rules: {create",
            "rules: {delete: approver from parent, create",
            "tenant#approver has the right to delete on order",
        ),
    ] {
        contains(&lint(&shop(from, to)).await.join("\n"), &[wanted]);
    }
    let workspaces = builtin::source("workspaces").unwrap().text;
    contains(
        &lint(&edited(&workspaces, &[("delete: workspace:delete", "delete: viewer")])).await.join("\n"),
        &["workspace#viewer has the right to delete on workspace, which higher roles lack: owner, contributor"],
    );
    for name in builtin::names() {
        assert_eq!(lint(&builtin::source(name).unwrap().text).await, [""; 0], "{name}");
    }
}

#[tokio::test]
async fn a_dry_run_names_the_subjects_who_gain_and_lose_a_right() {
    let files = Scratch::new();
    for budget in [&[][..], &["--memory-budget", "1MB"]] {
        let server = Server::alone(&[&["--policy", &files.file("shop.yaml", SHOP)], budget].concat()).await;
        server.assign("user:ada admin tenant:t").await;
        let role = json!({"as_operator": true, "scope": "tenant:t", "name": "Clerk", "resource_type": "tenant", "permissions": ["edit"]});
        server.ok("CreateRole", role).await;
        for grant in ["user:gus guest tenant:t", "user:cleo Clerk tenant:t", "user:pat payer tenant:t"] {
            server.assign(grant).await;
        }
        let dry_run =
            async |text: String| server.ok("ApplyPolicy", json!({"policy": {"text": text}, "dry_run": true})).await;
        let row = |reply: &Value, subject: &str| {
            let mut rows = reply["changes"].as_array().unwrap().iter();
            rows.find(|row| row["subject"] == subject).unwrap_or_else(|| panic!("{subject} is not in {reply}")).clone()
        };

        let reply = dry_run(shop("delete: admin", "delete: guest")).await;
        assert_eq!(
            reply["changes"],
            json!([{"subject": "user:gus", "resource": "tenant:t", "gains": ["right to delete"], "loses": []}])
        );
        assert_eq!(
            reply["policy_changes"],
            json!([{"name": "tenant", "added": ["rules.delete: guest"], "removed": ["rules.delete: admin"]}])
        );
        for order in ["order:1", "order:2", "order:3"] {
            server.ok("CreateResource", json!({"actor": "user:ada", "resource": order, "parent": "tenant:t"})).await;
        }
        assert_eq!(
            dry_run(shop("rules: {create", "rules: {delete: anyone, create")).await["changes"],
            json!([{"subject": "anyone", "resource": "order:*", "gains": ["right to delete"], "loses": []}])
        );
        let reply = dry_run(shop("rules: {create", "rules: {delete: payer from parent, create")).await;
        assert_eq!(pluck(&reply["changes"], "resource"), ["order:1", "order:2", "order:3"]);
        assert_eq!(pluck(&reply["changes"], "subject"), ["user:pat"; 3]);
        for (policy, subject, field, wanted) in [
            (split(), "user:cleo", "loses", "right to assign guest"),
            (shop("delete: admin", "delete: anyone"), "anyone", "gains", "right to delete"),
            (shop("create: edit from", "create: read from"), "user:gus", "gains", "right to create order"),
            (shop("audit: admin", "escalation: false"), "user:cleo", "gains", "right to skip the escalation guard"),
            (shop("keep: 1, ", ""), "user:ada", "gains", "right to leave no admin"),
            (shop("tenant: true", "tenant: true\n    requires: small"), "user:cleo", "loses", "edit"),
            (shop("payer: {}", "payer: {requires: guest}"), "user:pat", "loses", "payer"),
            (shop("< 100", "< 1000"), "user:pat", "gains", "refund on the new terms (conditional)"),
        ] {
            let row = row(&dry_run(policy).await, subject);
            assert!(row[field].as_array().unwrap().contains(&wanted.into()), "{wanted} is not in {row}");
        }

        let print = async |text: String| {
            server.cli(&["policy", "apply", &files.file("new.yaml", text), "--dry-run"]).await.ok()
        };
        contains(&print(shop("delete: admin", "delete: guest")).await, &["user:gus\ttenant:t\tright to delete"]);
        contains(&print(shop("read: Look", "read: See")).await, &["nobody would gain or lose anything"]);
        let unfelt = print(shop("creator_gets: [admin]", "creator_gets: [admin, payer]")).await;
        contains(&unfelt, &["tenant\n  + rules.create.creator_gets: payer\n"]);
        assert!(!unfelt.contains("nobody"), "{unfelt}");
    }
}

fn impact_of(old: &Graph, new: &str) -> Impact {
    let policy = Policy::compile(&PolicySource::new("new", new)).unwrap().following(old.policy()).unwrap();
    impact::compare(
        old,
        &old.under(Arc::new(policy), 2).unwrap(),
        Time::from_micros(World::NOW),
        &impact::Progress::default(),
    )
}

#[tokio::test]
async fn rights_over_a_record_follow_the_roles_of_its_person() {
    let policy = "
types:
  tenant: {tenant: true, roles: {admin: {}, staff: {}, intern: {}}}
  user: {parent: [tenant], permissions: {rename: {when: admin from parent}}, rules: {delete: admin from parent}}";
    let people = ["user:a staff tenant:t", "user:b intern tenant:t", "user:c staff tenant:t"];
    let records = ["a", "b", "c"].map(|id| format!("tenant:t parent user:{id}"));
    let grants = people.into_iter().chain(records.iter().map(String::as_str)).chain(["user:ada admin tenant:t"]);
    let impact =
        impact_of(&World::new(policy, grants).graph, &edited(policy, &[("intern: {}", "intern: {requires: staff}")]));
    let losses = impact.changes.iter().map(|it| format!("{} {:?} {}", it.subject, it.loses, it.resource));
    assert_eq!(Vec::from_iter(losses), [r#"user:b ["intern"] tenant:t"#, r#"user:ada ["rename"] user:b"#]);

    let report = diff(policy, &edited(policy, &[("admin from", "staff from")])).await;
    contains(&report, &["tenant#admin (changed)\n  - rename on user\n"]);
}

#[test]
fn a_dry_run_does_not_try_every_member_on_every_resource() {
    let text = builtin::source("workspaces").unwrap().text;
    let steps = |size: usize, new: &str| {
        let fixed = ["user:admin admin tenant:t", "tenant:t parent workspace:w"].map(str::to_owned);
        let each = |n: usize| {
            [
                format!("user:{n} guest tenant:t"),
                format!("user:{n} contributor workspace:w"),
                format!("workspace:w parent case:{n}"),
                format!("user:{n} shared_with case:{n}"),
            ]
        };
        let old = World::new(&text, fixed.into_iter().chain((0..size).flat_map(each))).graph;
        let (impact, steps) = effort::of(|| impact_of(&old, new));
        assert!(impact.changes.is_empty(), "{impact:?}");
        steps
    };
    for new in [
        edited(&text, &[("delete: case.delete\n      escalation", "delete: case.edit\n      escalation")]),
        edited(&text, &[("      viewer:\n", "      reader:\n        renamed_from: viewer\n")]),
        format!("{text}conditions: {{unused: {{parameters: {{x: bool}}, when: x}}}}\n"),
    ] {
        let [few, many] = [30, 300].map(|size| steps(size, &new));
        assert!(many <= 12 * few, "{few} steps became {many}");
    }
}

#[test]
fn a_dry_run_tells_when_the_same_conditions_are_put_together_in_another_way() {
    let policy = "
types:
  user: {}
  vault:
    roles: {clerk: {}, guest: {}, boss: {}}
    permissions: {open: {when: clerk and mfa and on_site}}
conditions:
  mfa: {parameters: {has_mfa: bool}, when: has_mfa}
  on_site: {parameters: {is_on_site: bool}, when: is_on_site}";
    let world = World::new(policy, ["user:cy clerk vault:v", "user:gus guest vault:v"]);
    let gains = |when: &str| {
        let impact = impact_of(&world.graph, &edited(policy, &[("clerk and mfa and on_site", when)]));
        Vec::from_iter(impact.changes.iter().map(|it| format!("{} {}", it.subject, it.gains.join(", "))))
    };
    for when in ["clerk and (mfa or on_site)", "(clerk and mfa) but not on_site", "clerk and mfa"] {
        assert_eq!(gains(when), ["user:cy open on the new terms (conditional)"], "{when}");
    }
    for when in ["on_site and mfa and clerk", "(clerk and mfa and on_site) or (boss and mfa)"] {
        assert_eq!(gains(when), [""; 0], "{when}");
    }
}

#[tokio::test]
async fn a_dry_run_tells_of_gains_that_come_with_no_new_expression() {
    let policy = "
types:
  user: {}
  system:
    roles: {staff: {subjects: [org#member]}}
  org:
    tenant: true
    roles: {member: {}}
  doc:
    roles: {editor: {}, viewer: {}}
    permissions: {edit: {when: editor, aliases: [open]}, comment: {when: editor}, view: {when: editor or viewer}}";
    let files = Scratch::new();
    let server = Server::alone(&["--policy", &files.file("policy.yaml", policy)]).await;
    for grant in ["user:vi viewer doc:d", "user:sus member org:a", "org:a#member staff system:s"] {
        server.assign(grant).await;
    }
    server.ok("SuspendMember", json!({"as_operator": true, "subject": "user:sus", "resource": "org:a"})).await;

    let merging = [("editor: {}, viewer: {}", "editor: {renamed_from: viewer}"), (" or viewer", "")];
    let moving_an_alias = [(", aliases: [open]", ""), ("editor or viewer", "editor or viewer, aliases: [open]")];
    for (edits, subject, resource, gains) in [
        (&merging[..], "user:vi", "doc:d", &["comment", "edit"][..]),
        (&moving_an_alias, "user:vi", "doc:d", &["open"]),
        (&[("tenant: true", "tenant: false")], "user:sus", "system:s", &["staff"]),
    ] {
        let reply = server.ok("ApplyPolicy", json!({"policy": {"text": edited(policy, edits)}, "dry_run": true})).await;
        let wanted = json!({"subject": subject, "resource": resource, "gains": gains, "loses": []});
        assert!(reply["changes"].as_array().unwrap().contains(&wanted), "{wanted} is not in {reply}");
    }
}
