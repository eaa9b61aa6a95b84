//! A service that asks Rolegate before it acts.
//!
//!     cargo run --example calling_service -- user:olga tenant:acme
//!
//! It reads `ROLEGATE_ENDPOINT` and, if the server has credentials, `ROLEGATE_TOKEN`.

use std::env;
use std::error::Error;
use std::time::Duration;

use rolegate::v1::CheckRequest;
use rolegate::v1::decision_service_client::DecisionServiceClient;
use tonic::Request;

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [subject, resource]: [String; 2] = arguments.try_into().map_err(|_| "usage: calling_service SUBJECT TENANT")?;
    let endpoint: String = env::var("ROLEGATE_ENDPOINT").unwrap_or_else(|_| "http://127.0.0.1:50051".to_owned());

    // Connect once, and clone the client for each task.
    let mut client = DecisionServiceClient::connect(endpoint).await?;
    let mut request = Request::new(CheckRequest {
        subject,
        permission: "billing.manage".into(),
        resource,
        ..CheckRequest::default()
    });
    request.set_timeout(Duration::from_secs(5));
    if let Ok(token) = env::var("ROLEGATE_TOKEN") {
        request.metadata_mut().insert("authorization", format!("Bearer {token}").parse()?);
    }

    // An error is neither yes nor no: do not act, and pass it on.
    let allowed: bool = client.check(request).await?.into_inner().allowed();
    println!("{}", if allowed { "allowed: showing the invoices" } else { "denied" });
    Ok(())
}
