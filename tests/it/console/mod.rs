//! The console: in a real browser, as its users have it, and over plain HTTP where a browser would not do the wrong thing.

mod discretion;
mod edges;
mod keyboard;
mod lists;
mod operator;
mod policies;
mod safety;
mod screens;
mod tab;

use crate::harness::{Browser, Client, Server, Value, free_address, json};

const TOKENS: &str = "shop:write:w,ops:admin:a,gateway:check:c";
const INVITE_URL: &str = "https://app.example.com/join?token={token}";

const ACME: &str = "tenant:7d2c3a9e-1b4f-4e8a-a6c5-90e1d2f3b402";
const GLOBEX: &str = "tenant:11c5f0aa-6d0e-4b57-8c3e-2f6a7e9b1c44";
const LAB: &str = "workspace:5a1e8c27-93bd-4f06-b7a2-c4d9e0f1a365";
const VAULT: &str = "workspace:9e4b7d10-2c6f-48a3-95e1-7b0a3d8c6f52";
const CREW: &str = "group:3c8d2e61-7f4a-4190-ae5b-68b1c0d7e923";
const OLGA: &str = "user:0b9f6c1e-52d7-4c53-9d0a-3f1f0e6a7b01";
const ANN: &str = "user:f2a47b90-1e3c-4d68-8b57-0c9e6a2d4f18";
const BO: &str = "user:6d03e5f8-b9a1-42c7-9f34-e81c7a5b0d26";
const CY: &str = "user:a81f4c3d-60e2-47b9-b2d8-5f7e9c1a3e04";
/// The admin of Globex, and a stranger to Acme.
const EVE: &str = "user:47e9b2a6-d8c0-4f13-a769-1d3b5e0f8c72";

struct Site {
    server: Server,
    /// With no final slash.
    base: String,
    app: Client,
    admin: Client,
}

impl Site {
    fn of(server: Server, address: &str) -> Self {
        Self {
            base: format!("http://{address}/console"),
            app: server.with_token("w"),
            admin: server.with_token("a"),
            server,
        }
    }

    async fn start(flags: &[&str]) -> Self {
        let address = free_address();
        let own = ["--http-listen", &address, "--tokens", TOKENS, "--invite-url", INVITE_URL];
        Self::of(Server::alone(&[&own, flags].concat()).await, &address)
    }

    async fn acme() -> Self {
        let site = Self::start(&["--policy", "workspaces"]).await;
        site.fill().await;
        site
    }

    /// Olga runs Acme. Ann is a builder there, and Bo and Cy are guests. Cy views the Lab through the Crew.
    async fn fill(&self) {
        for (actor, resource, parent) in
            [(OLGA, ACME, ""), (OLGA, LAB, ACME), (OLGA, CREW, ACME), (EVE, GLOBEX, ""), (EVE, VAULT, GLOBEX)]
        {
            self.app.ok("CreateResource", json!({"actor": actor, "resource": resource, "parent": parent})).await;
        }
        let crew = format!("{CREW}#member");
        let grants = [
            (ANN, "builder", ACME),
            (BO, "guest", ACME),
            (CY, "guest", ACME),
            (CY, "member", CREW),
            (&crew, "viewer", LAB),
            (BO, "contributor", LAB),
        ];
        for (subject, role, resource) in grants {
            self.app
                .ok("AssignRole", json!({"actor": OLGA, "subject": subject, "role": role, "resource": resource}))
                .await;
        }
        for (object, name) in
            [(ACME, "Acme"), (GLOBEX, "Globex"), (LAB, "Lab"), (VAULT, "Globex vault"), (CREW, "Crew")]
        {
            self.label(object, name).await;
        }
        for (object, name) in
            [(OLGA, "Olga Petrova"), (ANN, "Ann Okafor"), (BO, "Bo Silva"), (CY, "Cy Wei"), (EVE, "Eve Globex")]
        {
            let email = format!("{}@example.test", name.split(' ').next().unwrap().to_lowercase());
            self.app.ok("SetLabels", json!({"labels": [{"object": object, "name": name, "email": email}]})).await;
        }
    }

    async fn label(&self, object: &str, name: &str) {
        self.app.ok("SetLabels", json!({"labels": [{"object": object, "name": name}]})).await;
    }

    async fn link(&self, actor: &str, resource: &str) -> String {
        let request = json!({"actor": actor, "resource": resource, "expires_in": "3600s"});
        self.app.ok("CreateSession", request).await["url"].as_str().unwrap().to_owned()
    }

    async fn browser(&self, actor: &str, resource: &str) -> Browser {
        let browser = Browser::start().await;
        browser.open(&self.link(actor, resource).await).await;
        browser
    }

    /// The grants to `subject` on `resource`, as gRPC has them.
    async fn grants(&self, subject: &str, resource: &str) -> Value {
        self.admin
            .all("ListMembers", json!({"as_operator": true, "resource": resource, "subject": subject}), "members")
            .await
    }

    async fn roles(&self, subject: &str, resource: &str) -> Vec<String> {
        crate::harness::pluck(&self.grants(subject, resource).await, "role")
    }

    async fn allows(&self, subject: &str, permission: &str, resource: &str) -> bool {
        self.app.check_with(&format!("{subject} {permission} {resource}"), json!({"latest": true})).await.unwrap()
    }
}

/// The rows of a download, each by the names of its columns.
fn sheet(text: &str) -> Vec<std::collections::HashMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}
