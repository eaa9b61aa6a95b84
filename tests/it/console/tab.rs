//! A client with a cookie and no manners: it sends whatever it is told to.

use reqwest::header::{HeaderMap, LOCATION, SET_COOKIE};

#[derive(Clone)]
pub struct Tab {
    pub base: String,
    pub cookie: String,
    /// The proof in this session's forms.
    pub csrf: String,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

impl Reply {
    /// The text between each `start` and the next `end`.
    pub fn between(&self, start: &str, end: &str) -> Vec<String> {
        self.body.split(start).skip(1).map(|rest| rest.split(end).next().unwrap().replace("&amp;", "&")).collect()
    }

    pub fn header(&self, name: impl reqwest::header::AsHeaderName) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

pub async fn send(request: impl FnOnce(reqwest::Client) -> reqwest::RequestBuilder) -> Reply {
    // Making a client reads the system's certificates, which is slow. Each test has its own runtime, so none is kept open.
    static CLIENT: std::sync::LazyLock<reqwest::Client> = std::sync::LazyLock::new(|| {
        reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .pool_max_idle_per_host(0)
            .build()
            .unwrap()
    });
    let reply = request(CLIENT.clone()).send().await.unwrap();
    Reply { status: reply.status().as_u16(), headers: reply.headers().clone(), body: reply.text().await.unwrap() }
}

pub fn encode(pairs: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
}

/// The page of a dialog about the role `held` of `subject`.
pub fn dialog(action: &str, resource: &str, subject: &str, held: &str) -> String {
    format!("members?{}", encode(&[("at", resource), ("do", action), ("subject", subject), ("held", held)]))
}

impl Tab {
    pub async fn enter(link: &str) -> Self {
        Self::admitted(link.split("/enter").next().unwrap(), &send(|client| client.get(link)).await).await
    }

    pub async fn sign_in(base: &str, token: &str) -> Self {
        let reply = send(|client| client.post(format!("{base}/sign-in")).body(encode(&[("token", token)]))).await;
        Self::admitted(base, &reply).await
    }

    pub async fn admitted(base: &str, reply: &Reply) -> Self {
        assert_eq!(reply.status, 303, "{}", reply.body);
        let cookie = reply.header(SET_COOKIE).split(';').next().unwrap().to_owned();
        let tab = Self { base: base.to_owned(), cookie, csrf: String::new() };
        Self { csrf: tab.get("").await.between("name=\"csrf\" value=\"", "\"").remove(0), ..tab }
    }

    /// `page` is beneath the console, or a link that one of its pages had.
    fn url(&self, page: &str) -> String {
        format!("{}/{}", self.base, page.split_once("/console/").map_or(page, |(_, rest)| rest))
    }

    /// Follows redirects.
    pub async fn get(&self, page: &str) -> Reply {
        let mut reply = send(|client| client.get(self.url(page)).header("cookie", &self.cookie)).await;
        for _ in 0..4 {
            if reply.status == 303 {
                reply =
                    send(|client| client.get(self.url(reply.header(LOCATION))).header("cookie", &self.cookie)).await;
            }
        }
        reply
    }

    pub async fn post(&self, page: &str, fields: &[(&str, &str)]) -> Reply {
        self.post_with(page, &[fields, &[("csrf", &self.csrf)]].concat(), &[]).await
    }

    pub async fn post_with(&self, page: &str, fields: &[(&str, &str)], headers: &[(&str, &str)]) -> Reply {
        send(|client| {
            let post = client.post(self.url(page)).header("cookie", &self.cookie).body(encode(fields));
            headers.iter().fold(post, |post, (name, value)| post.header(*name, *value))
        })
        .await
    }
}
