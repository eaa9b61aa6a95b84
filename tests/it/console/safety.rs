//! A session reaches only what its actor may, where it may, while it may.

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;

use super::tab::{Tab, dialog, encode, send};
use super::{ACME, ANN, BO, CREW, CY, EVE, GLOBEX, LAB, OLGA, Site, TOKENS, VAULT, sheet};
use crate::harness::{
    Authority, Postgres, Process, Scratch, Server, command, contains, eventually, free_address, json, run,
};

async fn replica(postgres: &Postgres, flags: &[&str]) -> Site {
    let address = free_address();
    Site::of(
        Server::on(&postgres.url(), &[&["--policy", "workspaces", "--http-listen", &address], flags].concat()).await,
        &address,
    )
}

#[tokio::test]
async fn a_link_works_once_on_any_replica_and_only_its_hash_is_stored() {
    let postgres = Postgres::start().await;
    let sites = [
        replica(&postgres, &["--tokens", TOKENS, "--prune-interval", "1s"]).await,
        replica(&postgres, &["--tokens", TOKENS]).await,
    ];
    sites[0].fill().await;
    let link = sites[0].link(OLGA, ACME).await;
    let token = link.split_once("token=").unwrap().1;
    let as_cookie =
        Tab { base: sites[0].base.clone(), cookie: format!("rolegate_session={token}"), csrf: String::new() };
    assert_eq!(as_cookie.get("members").await.status, 401);
    assert_eq!(send(|client| client.head(&link)).await.status, 405);

    let tries = (0..16).map(|n| format!("{}/enter?token={token}", sites[n % 2].base));
    let replies = futures_util::future::join_all(tries.map(|url| send(move |client| client.get(url)))).await;
    let (won, lost): (Vec<_>, Vec<_>) = replies.into_iter().partition(|reply| reply.status == 303);
    assert!(won.len() == 1 && lost.iter().all(|it| it.status == 401 && it.body.contains("This link no longer works")));
    contains(won[0].header("set-cookie"), &["HttpOnly", "SameSite=Lax", "Path=/console;"]);
    assert!(!won[0].header("set-cookie").contains("Secure"));

    let tab = Tab::admitted(&sites[1].base, &won[0]).await;
    let secret = tab.cookie.split_once('=').unwrap().1;
    let elsewhere = Tab { base: sites[0].base.clone(), ..tab.clone() };
    assert_eq!(send(|client| client.get(format!("{}/enter?token={secret}", tab.base))).await.status, 401);
    assert_eq!(elsewhere.post(&dialog("suspend", ACME, BO, "guest"), &[]).await.status, 303);
    contains(&tab.get("members").await.body, &["Suspended"]);
    let dump = run(postgres.tool("pg_dump").arg(postgres.url())).await.ok();
    contains(&dump, &["COPY rolegate.console_sessions"]);
    for text in [dump, sites[0].server.process.log(), sites[1].server.process.log()] {
        assert!(!text.contains(&token[4..]) && !text.contains(&secret[4..]));
    }
    contains(elsewhere.post("sign-out", &[]).await.header("set-cookie"), &["rolegate_session=;", "Max-Age=0"]);
    assert_eq!(tab.get("members").await.status, 401);

    let [unused, used] = [sites[0].link(OLGA, ACME).await, sites[0].link(OLGA, ACME).await];
    let tab = Tab::enter(&used).await;
    postgres.execute("UPDATE rolegate.console_sessions SET expires_at = now() - interval '1 second'").await;
    assert_eq!([send(|client| client.get(unused)).await.status, tab.get("members").await.status], [401, 401]);
    eventually("they are pruned", async || postgres.count("rolegate.console_sessions").await == 0).await;
    sites[0].app.ok("CreateSession", json!({"actor": OLGA, "resource": ACME})).await;
    assert_eq!(
        postgres
            .count("rolegate.console_sessions WHERE expires_at - now() BETWEEN '13 minutes' AND '15 minutes'")
            .await,
        1
    );
}

#[tokio::test]
async fn authority_is_judged_on_each_request_and_a_session_ends_with_its_credential_or_its_actor() {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let site =
        replica(&postgres, &["--tokens-file", &files.file("tokens", "shop:write:w\nops:admin:a\nops:admin:old")]).await;
    site.fill().await;
    site.admin.assign(&format!("{ANN} admin {ACME}")).await;
    let ann = Tab::enter(&site.link(ANN, ACME).await).await;
    let promote = async || ann.post(&dialog("change", ACME, BO, "guest"), &[("role", "admin")]).await;
    let statuses = async || {
        futures_util::future::join_all(
            ["members", "audit", "audit.csv", "access-review.csv", "roles"]
                .map(async |page| ann.get(page).await.status),
        )
        .await
    };
    assert_eq!(statuses().await, [200; 5]);

    site.app.ok("SuspendMember", json!({"actor": OLGA, "subject": ANN, "resource": ACME})).await;
    assert_eq!((statuses().await, promote().await.status), (vec![403; 5], 403));
    contains(&ann.get("").await.body, &["You have no access here"]);
    site.app.ok("ReinstateMember", json!({"actor": OLGA, "subject": ANN, "resource": ACME})).await;
    site.app.ok("CreateRole", json!({"actor": OLGA, "scope": ACME, "name": "Looker", "resource_type": "tenant", "permissions": ["account:view"]})).await;
    site.admin.assign(&format!("{ANN} Looker {ACME}")).await;
    assert_eq!(statuses().await, [200, 403, 403, 200, 200]);
    for page in ["members", "roles"] {
        let links = ann.get(page).await.between("href=\"", "\"");
        assert!(
            links.iter().all(|link| !link.contains("audit")
                && !link.contains("invitations")
                && (!link.contains("do=") || link.contains("Looker"))),
            "{links:?}"
        );
    }
    let refused = promote().await;
    contains(
        &refused.body,
        &["That is not allowed", "Ann Okafor may not give the role admin on Acme", "<option value=\"admin\" selected>"],
    );
    assert_eq!((refused.status, site.roles(BO, ACME).await), (403, vec!["guest".to_owned()]));
    site.admin.ok("DeleteSubject", json!({"subject": ANN})).await;
    assert_eq!(ann.get("members").await.status, 401);

    let olga = Tab::enter(&site.link(OLGA, ACME).await).await;
    let kept = Tab::sign_in(&site.base, "a").await;
    let leaked = Tab::sign_in(&site.base, "old").await;
    files.file("tokens", "shop:check:w\nops:admin:a");
    eventually("the old token's session ends", async || leaked.get("policy").await.status == 401).await;
    assert_eq!([olga.get("members").await.status, kept.get("policy").await.status], [401, 200]);
}

#[tokio::test]
async fn every_link_and_session_ends_with_the_very_token_that_made_it() {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let kept = "shop:write:w\nops:admin:a\n";
    let tokens = files.file("tokens", format!("{kept}shop:write:old-w\nops:admin:old-a\nops:admin:lowered"));
    let site = replica(&postgres, &["--tokens-file", &tokens]).await;
    site.fill().await;
    let as_olga = json!({"actor": OLGA, "resource": ACME});
    let as_operator = json!({"as_operator": true, "resource": ACME});
    let mut made = Vec::new();
    for (token, request, lasts) in [
        ("w", &as_olga, true),
        ("a", &as_operator, true),
        ("old-w", &as_olga, false),
        ("old-a", &as_operator, false),
        ("old-a", &json!({"as_operator": true}), false),
        ("lowered", &as_operator, false),
    ] {
        let link = async || {
            let reply = site.server.with_token(token).ok("CreateSession", request.clone()).await;
            reply["url"].as_str().unwrap().to_owned()
        };
        made.push((token, Tab::enter(&link().await).await, link().await, lasts));
    }

    files.file("tokens", format!("{kept}ops:write:lowered"));
    site.server.process.logs("reloaded the credentials").await;
    for (token, tab, unused, lasts) in made {
        let statuses = [tab.get(&format!("members?at={ACME}")).await.status, send(|it| it.get(unused)).await.status];
        assert_eq!(statuses, if lasts { [200, 303] } else { [401, 401] }, "{token}");
    }
}

#[tokio::test]
async fn signing_in_again_ends_the_earlier_session_so_that_signing_out_leaves_none() {
    let site = Site::acme().await;
    let elsewhere = Tab::sign_in(&site.base, "a").await;
    let first = Tab::sign_in(&site.base, "a").await;
    assert_eq!(first.post("sign-in", &[("token", "mistyped")]).await.status, 401);
    assert_eq!(first.get("policy").await.status, 200);
    let second = Tab::admitted(&site.base, &first.post("sign-in", &[("token", "a")]).await).await;
    let link = site.link(OLGA, ACME).await;
    let entered = send(|client| client.get(link).header("cookie", &second.cookie)).await;
    let third = Tab::admitted(&site.base, &entered).await;
    assert_eq!(third.post("sign-out", &[]).await.status, 303);
    for tab in [first, second, third] {
        assert_eq!(tab.get(&format!("members?at={ACME}")).await.status, 401);
    }
    assert_eq!(elsewhere.get("policy").await.status, 200);
}

#[tokio::test]
async fn failed_sign_ins_are_limited_and_logged_and_lock_nobody_out() {
    let site = Site::acme().await;
    let sign_in = async |token: &str, client: &str| {
        let url = format!("{}/sign-in", site.base);
        send(|it| it.post(url).header("x-forwarded-for", client).body(encode(&[("token", token)]))).await
    };
    // What a request says of its own address does not get it round the limit.
    for number in 0..10 {
        assert_eq!(sign_in("mistyped", &format!("192.0.2.{number}")).await.status, 401);
    }
    let limited = sign_in("mistyped", "192.0.2.99").await;
    assert_eq!(limited.status, 429);
    contains(&limited.body, &["Too many sign-ins have failed"]);
    assert_eq!(sign_in("a", "192.0.2.99").await.status, 303);

    // More than may wait, from one client of a proxy. Another of its clients gets a turn long before they are through.
    let mut flood: FuturesUnordered<_> = (0..100).map(|_| sign_in("mistyped", "192.0.2.1")).collect();
    assert_eq!(flood.next().await.unwrap().status, 429);
    tokio::select! {
        reply = sign_in("a", "192.0.2.2") => assert_eq!(reply.status, 303),
        _ = flood.count() => panic!("the operator waited for the whole flood"),
    }
    assert!(site.allows(OLGA, "admin", ACME).await);
    let log = site.server.process.log();
    assert!((11..80).contains(&log.matches("a sign-in to the console failed").count()), "{log}");
    contains(&log, &["address=\"127.0.0.1\" forwarded_for=192.0.2.99"]);
    assert!(!log.contains("mistyped"));
}

#[tokio::test]
async fn nothing_outside_the_session_or_the_actors_sight_is_read_named_or_changed() {
    let site = Site::acme().await;
    site.admin.assign(&format!("{OLGA} admin {GLOBEX}")).await;
    let invite = site
        .app
        .ok("Invite", json!({"actor": OLGA, "resource": ACME, "role": "guest", "email": "dee@example.test"}))
        .await;
    site.app.ok("CreateRole", json!({"actor": OLGA, "scope": ACME, "name": "Own", "resource_type": "workspace", "permissions": ["table:view"]})).await;
    let acme = Tab::enter(&site.link(OLGA, ACME).await).await;
    let lab = Tab::enter(&site.link(OLGA, LAB).await).await;
    let guest = Tab::enter(&site.link(BO, ACME).await).await;
    let stranger = Tab::enter(&site.link("user:stranger", ACME).await).await;
    let revision =
        async || site.admin.ok("GetRevision", json!({"consistency": {"latest": true}})).await["revision"].take();
    let before = revision().await;

    for (tab, hidden) in [(&acme, GLOBEX), (&acme, VAULT), (&lab, ACME), (&lab, CREW), (&guest, CREW), (&stranger, LAB)]
    {
        for page in
            ["", "members", "invitations", "roles", "audit", "why", "resources", "audit.csv", "access-review.csv"]
        {
            let real = tab.get(&format!("{page}?at={hidden}")).await;
            let none = tab.get(&format!("{page}?at=workspace:none")).await;
            assert_eq!((real.status, &real.body), (404, &none.body), "{page} of {hidden}");
        }
        assert_eq!(
            tab.post(&format!("invitations?at={hidden}&do=link"), &[("role", "viewer"), ("unlimited", "on")])
                .await
                .status,
            404
        );
    }
    for page in [
        "",
        "members",
        "invitations",
        "roles",
        "audit",
        "why",
        "resources?type=workspace",
        "roles?do=new",
        "roles?do=edit&id=Own",
        "members?do=add",
    ] {
        let body = stranger.get(page).await.body;
        assert!(["Acme", "Olga", "Lab", "Own"].iter().all(|name| !body.contains(name)), "{page}: {body}");
    }
    let id = invite["invite_id"].as_str().unwrap();
    for (page, fields) in [
        (format!("invitations?do=revoke&id={id}"), vec![]),
        (format!("invitations?do=resend&id={id}"), vec![]),
        ("roles?do=delete&id=Own".to_owned(), vec![]),
        (
            "roles?do=new".to_owned(),
            vec![("name", "More"), ("resource_type", "workspace"), ("permissions:workspace", "table:view")],
        ),
        (dialog("suspend", LAB, BO, "contributor"), vec![]),
        ("members?do=add".to_owned(), vec![("subject", ANN), ("role", "viewer")]),
    ] {
        let reply = lab.post(&page, &fields).await;
        assert!(
            (400..500).contains(&reply.status) && !reply.body.contains("dee@") && !reply.body.contains("Okafor"),
            "{page}"
        );
    }

    // Eve has a label, but nothing to do with Acme.
    let replies = [
        acme.post("members?do=add", &[("subject", EVE), ("role", "guest")]).await,
        acme.post("members?do=add", &[("search", EVE), ("find", "1")]).await,
        acme.post(&dialog("change", ACME, BO, "guest"), &[("role", &format!("x {EVE} x"))]).await,
        acme.post(&dialog("remove", ACME, BO, "guest"), &[("successor", EVE)]).await,
        acme.get(&format!("why?subject={EVE}&permission=admin")).await,
        acme.get(&format!("audit?by={EVE}")).await,
        acme.get("audit").await,
        guest.get(&format!("why?subject={CY}&permission=guest")).await,
    ];
    assert!(
        replies
            .iter()
            .all(|it| !it.body.contains("Globex") && !it.body.contains("eve@") && !it.body.contains("Allowed"))
    );
    contains(&guest.get("why?permission=workspace:view").await.body, &["Allowed", "Bo Silva"]);
    assert_eq!(revision().await, before);
}

#[tokio::test]
async fn a_form_from_another_site_or_session_changes_nothing() {
    let site = Site::acme().await;
    let tab = Tab::enter(&site.link(OLGA, ACME).await).await;
    let other = Tab::enter(&site.link(OLGA, ACME).await).await;
    let page = dialog("suspend", ACME, BO, "guest");
    let own = site.base.replace("/console", "");
    let forgeries: [(&str, &[(&str, &str)]); 6] = [
        ("", &[]),
        (&other.csrf, &[]),
        (&tab.csrf, &[("sec-fetch-site", "cross-site")]),
        (&tab.csrf, &[("sec-fetch-site", "same-site"), ("origin", &own)]),
        (&tab.csrf, &[("origin", "http://127.0.0.1:1")]),
        (&tab.csrf, &[("origin", "null")]),
    ];
    for (csrf, headers) in forgeries {
        for page in [page.as_str(), "sign-out"] {
            assert_eq!(tab.post_with(page, &[("csrf", csrf)], headers).await.status, 403, "{headers:?}");
        }
    }
    assert_eq!(tab.post_with("sign-in", &[("token", "a")], &[("origin", "http://127.0.0.1:1")]).await.status, 403);
    let read = tab.get(&format!("{page}&csrf={}", tab.csrf)).await;
    assert!(site.allows(BO, "guest", ACME).await);
    let policy = read.header("content-security-policy");
    contains(policy, &["default-src 'none'", "script-src 'self';", "frame-ancestors 'none'", "form-action 'self'"]);
    assert_eq!((policy.contains("unsafe"), read.header("cache-control")), (false, "no-store"));

    // A real page on another port, to which the browser would send even a `SameSite` cookie.
    let files = Scratch::new();
    let address = free_address();
    let form = format!("<form method=post action='{}/{page}'><button>Win a prize</button></form>", site.base);
    let mut python = command("python3");
    python.args([
        "-um",
        "http.server",
        "--bind",
        "127.0.0.1",
        &address[10..],
        "--directory",
        &files.file("site/index.html", form).replace("index.html", ""),
    ]);
    let elsewhere = Process::spawn(&mut python);
    elsewhere.logs("Serving").await;
    let browser = site.browser(OLGA, ACME).await;
    assert_eq!(browser.run("return document.cookie", json!([])).await, "");
    browser.open(&format!("http://{address}/")).await;
    browser.follow("Win a prize").await;
    contains(&browser.text().await, &["This form is from another site"]);
    assert!(site.allows(BO, "guest", ACME).await);
    // The way in, though, is from the application's own site.
    files.file("site/index.html", format!("<a href='{}'>Settings</a>", site.link(OLGA, LAB).await));
    browser.open(&format!("http://localhost{}/", &address[9..])).await;
    browser.follow("Settings").await;
    assert_eq!(browser.texts("h1").await, ["Lab"]);
    assert_eq!(tab.post_with(&page, &[("csrf", &tab.csrf)], &[("origin", &own)]).await.status, 303);
}

#[tokio::test]
async fn ids_labels_and_reasons_stay_text_in_pages_and_in_csv() {
    const MARKUP: &str = "=1+1\"'><img src=x onerror=alert(1)></title><script>alert(1)</script>{subject}";
    let site = Site::acme().await;
    let odd = format!("user:{MARKUP} & %41?/\u{202e}{}", "x".repeat(300));
    let role = format!("@{MARKUP}");
    let define = json!({"actor": OLGA, "scope": ACME, "name": role, "description": MARKUP, "resource_type": "tenant", "permissions": ["account:view"]});
    site.app.ok("CreateRole", define).await;
    site.app.ok("AssignRole", json!({"actor": OLGA, "subject": odd, "role": role, "resource": ACME, "reason": format!("{MARKUP};-2\r\n+3")})).await;
    site.app.ok("Invite", json!({"actor": OLGA, "resource": ACME, "role": role, "reason": MARKUP})).await;
    for object in [ACME, LAB, OLGA, BO] {
        site.label(object, MARKUP).await;
    }
    let browser = site.browser(OLGA, ACME).await;
    let why = format!("why?{}", encode(&[("subject", &odd), ("permission", "account:view")]));
    let search = format!("members?{}", encode(&[("search", MARKUP)]));
    for page in [
        &search,
        "invitations",
        "roles",
        "resources?type=workspace",
        "audit",
        &why,
        &dialog("remove", ACME, &odd, &role),
    ] {
        browser.open(&format!("{}/{page}", site.base)).await;
        contains(&browser.texts("main, form").await.concat(), &[MARKUP]);
        let foreign = "return document.querySelectorAll('body script, main img, [onerror]').length";
        assert_eq!(browser.run(foreign, json!([])).await, 0, "{page}");
        browser.inspect(&format!("markup-{}", &page[..3])).await;
    }
    browser.follow("Remove").await;
    assert_eq!(site.roles(&odd, ACME).await, [""; 0]);

    let tab = Tab::enter(&site.link(OLGA, ACME).await).await;
    for file in ["audit.csv", "access-review.csv"] {
        let cells: Vec<String> =
            sheet(&tab.get(file).await.body).into_iter().flat_map(|row| row.into_values()).collect();
        assert!(cells.contains(&format!("'{MARKUP}")), "{file}");
        assert!(
            !cells.iter().flat_map(|cell| cell.split(';')).any(|piece| piece.starts_with(['=', '+', '-', '@'])),
            "{file}"
        );
    }
    let long = "x".repeat(5000);
    for bad in ["%00", "%ff%fe", &long, "-1", "99999999999999999999", "a:b%23c%23d"] {
        for (page, names) in [
            ("members", "at search only sort after before page do subject"),
            ("audit", "by about action first_day last_day after"),
            ("why", "search subject permission"),
            ("resources", "type after"),
        ] {
            for name in names.split(' ') {
                let status =
                    tab.get(&format!("{page}?{name}={bad}&permission=admin&type=group&subject={BO}")).await.status;
                assert!(status < 500, "{page} {name} {bad}");
            }
        }
    }
    let refused = tab.post(&dialog("suspend", ACME, BO, "guest"), &[("reason", &long)]).await;
    contains(&refused.body, &["over the limit of 4096", &long, "aria-invalid"]);
}

#[tokio::test]
async fn behind_tls_the_cookie_is_secure_and_links_keep_the_public_path() {
    let address = free_address();
    let token = "0123456789abcdef";
    let tokens = format!("--tokens=shop:write:{token}");
    let public = "--http-public-url=https://example.com/authz/";
    let server = Server::alone(&["--policy=workspaces", "--http-listen", &address, &tokens, public]).await;
    let proxied = Site { app: server.with_token(token), ..Site::of(server, &address) };
    proxied.fill().await;
    let link = proxied.link(OLGA, ACME).await;
    let token = link.strip_prefix("https://example.com/authz/console/enter?token=").unwrap();
    let entered = send(|client| client.get(format!("{}/enter?token={token}", proxied.base))).await;
    contains(entered.header("set-cookie"), &["Secure", "Path=/authz/console;"]);
    let tab = Tab::admitted(&proxied.base.replace("/console", "/authz/console"), &entered).await;
    let page = tab.get("members").await;
    assert!(
        [page.between("href=\"", "\""), page.between("action=\"", "\"")]
            .concat()
            .iter()
            .all(|it| it.starts_with("/authz/console/") || it == "#content")
    );
    let headers = [("origin", "https://example.com")];
    assert_eq!(
        tab.post_with(&dialog("suspend", ACME, BO, "guest"), &[("csrf", &tab.csrf)], &headers).await.status,
        303
    );

    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let address = free_address();
    let authority = Authority::new(&files, "ca");
    let (certificate, key) = authority.issue(&files, "server", "spiffe://test/server");
    let server = Server::launch(
        &["--database-url", &postgres.url(), "--http-listen", &address, "--tls-cert", &certificate, "--tls-key", &key],
        &[],
    );
    server.process.logs(&format!("The console is at https://{address}/console/")).await;
    let mut curl = command("curl");
    curl.args([
        "-si",
        "--noproxy",
        "*",
        "--cacert",
        &authority.file,
        "-d",
        "",
        &format!("https://{address}/console/sign-in"),
    ]);
    contains(&run(&mut curl).await.ok(), &["303", "HttpOnly; SameSite=Lax; Secure"]);
}

#[tokio::test]
async fn a_server_or_a_sidecar_with_no_console_says_so() {
    let bare = Server::alone(&[]).await;
    let site = Site::acme().await;
    let address = free_address();
    bare.cli(&["console", ACME, "--actor", OLGA]).await.error(&["FAILED_PRECONDITION", "--http-listen"]);
    Server::refused(&["--http-listen", &address, "--invite-url", "https://example.com/join"], &[])
        .await
        .error(&["{token}"]);
    let sidecar =
        Server::launch(&["--upstream", &site.server.address, "--upstream-token", "a", "--http-listen", &address], &[])
            .ready()
            .await;
    contains(&send(|client| client.get(format!("http://{address}/console/"))).await.body, &["This is a sidecar"]);
    let link = sidecar.cli(&["console", ACME, "--actor", OLGA, "--token", "w"]).await.ok();
    contains(&Tab::enter(link.trim()).await.get("").await.body, &["Ann Okafor"]);
}
