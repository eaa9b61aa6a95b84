//! Headless Chromium, used as a person would: by what things are called. `SCREENSHOTS=DIR` keeps a picture of each
//! screen that is inspected.

use std::os::unix::process::CommandExt;

use fantoccini::actions::{InputSource, KeyAction, KeyActions};
use fantoccini::elements::Element;
use fantoccini::key::Key;
use fantoccini::wd::WebDriverCompatibleCommand;
use fantoccini::{Client, ClientBuilder};
use hyper_util::client::legacy::connect::HttpConnector;
use nix::sys::signal::{Signal, killpg};

use super::{Process, Scratch, Value, command, eventually, free_address, json};

/// The part of the page that can be used, and the name by which a person knows an element of it.
const HELPERS: &str = "
    const root = document.querySelector('dialog[open]') ?? document.body;
    const tidy = (text) => text.replace(/\\s+/g, ' ').trim();
    const nameOf = (it) => tidy(it.getAttribute('aria-label') ?? it.labels?.[0]?.innerText ?? it.innerText ?? '');
    const find = (kinds, name) => {
        const shown = [...root.querySelectorAll(kinds)].filter((it) => it.checkVisibility());
        return shown.find((it) => nameOf(it) === name) ?? shown.find((it) => nameOf(it).includes(name));
    };";

/// A command of ChromeDriver's own.
#[derive(Debug)]
struct Vendor(&'static str, Value);

impl WebDriverCompatibleCommand for Vendor {
    fn endpoint(&self, base: &reqwest::Url, session: Option<&str>) -> Result<reqwest::Url, url::ParseError> {
        base.join(&format!("session/{}/{}", session.unwrap(), self.0))
    }

    fn method_and_body(&self, _: &reqwest::Url) -> (http::Method, Option<String>) {
        (http::Method::POST, Some(self.1.to_string()))
    }
}

pub struct Browser {
    pub client: Client,
    driver: Process,
    files: Scratch,
    /// The widths and colours in which each screen is inspected. It is used in the last.
    looks: [(u32, &'static str); 2],
}

impl Drop for Browser {
    fn drop(&mut self) {
        killpg(nix::unistd::Pid::from_raw(self.driver.id().cast_signed()), Signal::SIGKILL).ok();
    }
}

impl Browser {
    pub async fn start() -> Self {
        let address = free_address();
        let files = Scratch::new();
        let mut driver = command("chromedriver");
        let driver = Process::spawn(
            driver
                .arg(address.replace("127.0.0.1:", "--port="))
                .env("TMPDIR", files.path(""))
                .env("LANGUAGE", "en_US")
                .process_group(0),
        );
        driver.logs("started successfully").await;
        let mut flags = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-dev-shm-usage",
            "--no-proxy-server",
            "--lang=en-US",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
        ];
        flags.extend(nix::unistd::geteuid().is_root().then_some("--no-sandbox"));
        let options = json!({"args": flags, "prefs": {"download.default_directory": files.path("downloads")}});
        let wanted = json!({"goog:chromeOptions": options, "goog:loggingPrefs": {"browser": "ALL"}, "timeouts": {"script": 120_000}});
        let mut builder = ClientBuilder::new(HttpConnector::new());
        let client =
            builder.capabilities(wanted.as_object().unwrap().clone()).connect(&format!("http://{address}")).await;
        let browser = Self { client: client.unwrap(), driver, files, looks: [(360, "dark"), (1200, "light")] };
        // A headless window is not always the one in front, and then nothing in it has the focus.
        browser.devtools("Emulation.setFocusEmulationEnabled", json!({"enabled": true})).await;
        browser.show_as(1200, "light").await;
        browser
    }

    pub async fn on_a_phone(mut self) -> Self {
        self.looks = [(1200, "dark"), (360, "light")];
        self.show_as(360, "light").await;
        self
    }

    pub async fn devtools(&self, name: &str, parameters: Value) {
        self.client.issue_cmd(Vendor("goog/cdp/execute", json!({"cmd": name, "params": parameters}))).await.unwrap();
    }

    async fn show_as(&self, width: u32, scheme: &str) {
        let screen = json!({"width": width, "height": 860, "deviceScaleFactor": 1, "mobile": false});
        self.devtools("Emulation.setDeviceMetricsOverride", screen).await;
        let media = json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]});
        self.devtools("Emulation.setEmulatedMedia", media).await;
    }

    pub async fn run(&self, script: &str, arguments: Value) -> Value {
        self.client.execute(&format!("{HELPERS}\n{script}"), arguments.as_array().unwrap().clone()).await.unwrap()
    }

    pub async fn open(&self, url: &str) {
        self.client.goto(url).await.unwrap();
    }

    /// Of the dialog, if one is open.
    pub async fn text(&self) -> String {
        self.run("return tidy(root.innerText)", json!([])).await.as_str().unwrap().to_owned()
    }

    pub async fn texts(&self, selector: &str) -> Vec<String> {
        let script = "return [...root.querySelectorAll(arguments[0])].map((it) => tidy(it.textContent))";
        super::strings(&self.run(script, json!([selector])).await)
    }

    async fn find(&self, kinds: &str, name: &str) -> Element {
        let found = self.run("return find(...arguments)", json!([kinds, name])).await;
        let id = found.as_object().and_then(|it| it.values().next()?.as_str());
        let Some(id) = id else { panic!("no {kinds} is called {name:?} in: {}", self.text().await) };
        Element::from_element_id(self.client.clone(), id.to_owned().into())
    }

    /// Waits for the page that `action` leads to.
    pub async fn leave(&self, action: impl Future<Output = ()>) {
        self.run("window.isLeft = true", json!([])).await;
        action.await;
        let script = "return !window.isLeft && document.readyState === 'complete'";
        eventually("the next page has loaded", async || {
            self.client.execute(script, Vec::new()).await.is_ok_and(|it| it == true)
        })
        .await;
    }

    /// For what stays on the page.
    pub async fn press(&self, name: &str) {
        self.find("a, button, summary, input[type=checkbox]", name).await.click().await.unwrap();
    }

    pub async fn follow(&self, name: &str) {
        self.leave(self.press(name)).await;
    }

    /// Opens the menu of `what`, and follows `item`.
    pub async fn act(&self, what: &str, item: &str) {
        self.press(&format!("Actions for {what}")).await;
        self.leave(async { self.find(".menu[open] a", item).await.click().await.unwrap() }).await;
    }

    pub async fn menu(&self, what: &str) -> Vec<String> {
        let script =
            "return [...find('summary', arguments[0]).parentNode.querySelectorAll('a')].map((it) => it.textContent)";
        super::strings(&self.run(script, json!([format!("Actions for {what}")])).await)
    }

    pub async fn fill(&self, label: &str, text: &str) {
        let input = self.find("input", label).await;
        input.clear().await.unwrap();
        input.send_keys(text).await.unwrap();
    }

    /// The first option that starts with `text`.
    pub async fn choose(&self, label: &str, text: &str) {
        let script = "return [...find('select', arguments[0]).options].find((it) => !it.matches(':disabled') && it.text.startsWith(arguments[1]))";
        let option = self.run(script, json!([label, text])).await;
        let id = option
            .as_object()
            .and_then(|it| it.values().next()?.as_str())
            .unwrap_or_else(|| panic!("{label} has no {text:?}"));
        Element::from_element_id(self.client.clone(), id.to_owned().into()).click().await.unwrap();
    }

    pub async fn value(&self, label: &str) -> String {
        self.find("input, select", label).await.prop("value").await.unwrap().unwrap()
    }

    pub async fn keys(&self, keys: &str) {
        let strokes = keys.chars().flat_map(|value| [KeyAction::Down { value }, KeyAction::Up { value }]);
        self.client.perform_actions(strokes.fold(KeyActions::new("keys".to_owned()), KeyActions::then)).await.unwrap();
    }

    /// The name of what has the focus, which must show that it has.
    pub async fn focus(&self) -> String {
        let script = "const it = document.activeElement;
            return [nameOf(it), !it.matches('a, button, summary, input, select') || getComputedStyle(it).outlineStyle !== 'none']";
        let found = self.run(script, json!([])).await;
        assert_eq!(found[1], true, "the focus on {} does not show", found[0]);
        found[0].as_str().unwrap().to_owned()
    }

    pub async fn tab_to(&self, name: &str) {
        for _ in 0..80 {
            if self.focus().await.starts_with(name)
                && self.run("return document.activeElement.tabIndex", json!([])).await == 0
            {
                return;
            }
            self.keys(&Key::Tab).await;
        }
        panic!("the keyboard does not reach {name:?} in: {}", self.text().await);
    }

    /// Presses `name`, and returns the file that comes.
    pub async fn download(&self, name: &str) -> String {
        self.press(name).await;
        let done = || {
            let mut files = std::fs::read_dir(self.files.path("downloads")).ok()?.map(|it| it.unwrap().path());
            files.find(|path| {
                path.extension().is_some_and(|ending| ending == "csv") && path.metadata().is_ok_and(|it| it.len() > 0)
            })
        };
        eventually("the download has ended", async || done().is_some()).await;
        let text = std::fs::read_to_string(done().unwrap()).unwrap();
        std::fs::remove_file(done().unwrap()).unwrap();
        text
    }

    /// On a wide screen and on a phone, in light and in dark: axe-core finds nothing, and nothing sticks out. Nor has
    /// the page loaded anything from elsewhere, or run into its own security policy.
    pub async fn inspect(&self, screen: &str) {
        let axe = std::env::var("AXE_CORE").expect("scripts/test installs axe-core");
        self.client.execute(&std::fs::read_to_string(axe).unwrap(), Vec::new()).await.unwrap();
        let script = "
            const found = (await axe.run({ resultTypes: ['violations'], preload: false })).violations.map((it) => `${it.impact} ${it.id}: ${it.nodes[0].html}`);
            const wide = [document.documentElement, ...document.querySelectorAll('dialog .stack')].filter((it) => it.scrollWidth > it.clientWidth);
            const foreign = performance.getEntriesByType('resource').map((it) => it.name).filter((url) => !url.startsWith(location.origin));
            return [[...found, ...wide.map((it) => `${it.tagName} is too wide`), ...foreign], getComputedStyle(document.body).backgroundColor];";
        let mut grounds = Vec::new();
        for (width, scheme) in self.looks {
            self.show_as(width, scheme).await;
            let found = self.run(&format!("return (async () => {{ {script} }})()"), json!([])).await;
            assert_eq!(found[0], json!([]), "{screen}, {width} wide and {scheme}");
            grounds.push(found[1].clone());
            if let Ok(folder) = std::env::var("SCREENSHOTS") {
                std::fs::write(format!("{folder}/{screen}.{scheme}.png"), self.client.screenshot().await.unwrap())
                    .unwrap();
            }
        }
        assert_ne!(grounds[0], grounds[1], "{screen} has no dark form");
        let log = self.client.issue_cmd(Vendor("se/log", json!({"type": "browser"}))).await.unwrap();
        let complaints: Vec<&Value> =
            log.as_array().unwrap().iter().filter(|it| it["source"] != "network" && it["level"] == "SEVERE").collect();
        assert!(complaints.is_empty(), "{screen}: {complaints:?}");
    }
}
