//! One scenario, through each language's client as it is installed from its package.

mod answers;
mod driver;
mod failures;
mod filters;
mod guards;
mod packages;
mod rollouts;
mod spy;
mod stage;

use futures_util::future::join_all;

use self::packages::Language;
use self::stage::Stage;

async fn scenario(language: Language) {
    let installed = packages::install(language).await;
    for program in installed.drivers() {
        let stage = &mut Stage::set(language, program).await;
        answers::checks_say_yes_no_or_why_not(stage).await;
        answers::refusals_have_their_reason_and_field(stage).await;
        answers::lists_go_through_all_pages(stage).await;
        answers::traces_and_hints_are_passed_on(stage).await;
        answers::each_kind_of_endpoint_works(stage).await;
        failures::only_what_is_safe_is_sent_again(stage).await;
        failures::every_call_has_a_deadline(stage).await;
        failures::a_client_can_read_its_own_writes(stage).await;
        if language.batches() {
            answers::concurrent_checks_go_together(stage).await;
        }
        guards::let_through_only_what_is_allowed(stage).await;
    }
    filters::adapters_keep_the_law(&installed, language).await;
    join_all(installed.drivers().map(rollouts::no_check_fails)).await;
    join_all(installed.drivers().map(rollouts::a_sidecar_is_reached_past_any_proxy)).await;
}

#[tokio::test]
async fn in_rust() {
    scenario(Language::Rust).await;
}

#[tokio::test]
async fn in_go() {
    scenario(Language::Go).await;
}

#[tokio::test]
async fn in_python_with_threads_and_with_asyncio() {
    scenario(Language::Python).await;
}

#[tokio::test]
async fn in_typescript() {
    scenario(Language::TypeScript).await;
}
