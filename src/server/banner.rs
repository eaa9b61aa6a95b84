//! What a person sees when the server is ready: where it listens, and a call that works.

use rolegate_api::listener::Address;
use rolegate_api::paths;
use rolegate_core::policy::Policy;

use super::config::Config;

pub fn banner(config: &Config, address: &Address, console: Option<&str>, policy: &Policy) -> String {
    let security = &config.security;
    let mut flags = vec![if security.tls_cert.is_some() { "-cacert \"$CA_FILE\"" } else { "-plaintext" }];
    flags.extend(
        (security.tls_client_ca.is_some() && !security.tls_client_optional)
            .then_some("-cert \"$CERT_FILE\" -key \"$KEY_FILE\""),
    );
    flags.extend(
        (security.tokens.is_some() || security.tokens_file.is_some())
            .then_some("-H \"authorization: Bearer $ROLEGATE_TOKEN\""),
    );
    let target = match address {
        Address::Tcp(own) => address.dial().unwrap_or(*own).to_string(),
        Address::Unix(path) => format!("-unix '{}'", path.display()),
    };
    let subject = policy.find_type("user").or(policy.types_as_written().next());
    let slot = policy
        .types_as_written()
        .flat_map(|ty| ty.permissions.first().or(ty.sorted.first()))
        .next()
        .map(|slot| &policy[*slot]);
    let call = match subject.zip(slot) {
        Some((subject, slot)) => format!(
            r#"-d '{{"subject": "{}:ann", "permission": "{}", "resource": "{}:acme"}}' {target} rolegate.v1.DecisionService/Check"#,
            subject.name, slot.name, policy[slot.ty].name
        ),
        None => format!("{target} list"),
    };
    let console = console.map(|url| format!("\nThe console is at {url}{}/\n", paths::CONSOLE)).unwrap_or_default();
    format!(
        "Rolegate is listening on {address}, with the policy {}. Try:\n\n  grpcurl {} {call}\n{console}",
        policy.source.name,
        flags.join(" ")
    )
}
