//! Draws an explanation: each path as a line of boxes and arrows.

use maud::{Markup, html};
use rolegate_core::eval::Explanation;
use rolegate_core::model::{Object, Relationship, Subject};
use rolegate_service::service::visit::Names;

use crate::console::kit::{parts, words};
use crate::console::screen::Screen;

pub struct Drawing<'a> {
    pub screen: &'a Screen,
    pub names: &'a Names,
}

impl Drawing<'_> {
    fn node(&self, subject: &Subject) -> Markup {
        let name = words::subject(self.names.get(&subject.object), subject);
        let is_person = self.screen.visit.policy.holds_roles(&subject.object.ty);
        html! { li .node { (parts::avatar(&name, !is_person)) span { span .detail { (words::title(&subject.object.ty)) } bdi .name { (name) } } } }
    }

    fn edge(&self, Relationship { grant, terms }: &Relationship) -> Markup {
        let role = words::role(&self.screen.visit.policy, &grant.resource.ty, &grant.relation);
        html! {
            li .edge { span {
                @if grant.relation == "parent" { "contains" } @else { "is " strong { (role) } " of" }
                @if let Some(end) = terms.expires_at { span .detail { "until " (words::moment(end)) } }
                @if let Some(condition) = &terms.condition { span .detail { "only if " (words::noun(&condition.name)) } }
            } }
        }
    }

    /// Steps that follow from one another make one line. An `and` has several.
    fn chains(&self, steps: &[Relationship], tone: &str) -> Markup {
        html! {
            @for (place, chain) in steps.chunk_by(|a, b| a.grant.resource == b.grant.subject.object).enumerate() {
                @if place > 0 { p .and { "and" } }
                ol .path .(tone) {
                    (self.node(&chain[0].grant.subject))
                    @for step in chain { (self.edge(step)) (self.node(&step.grant.resource.clone().into())) }
                }
            }
        }
    }

    /// Each place where a role would allow it.
    fn gaps(&self, subject: &Subject, roles: &[(Object, String)]) -> Markup {
        html! {
            @for (place, same) in roles.chunk_by(|a, b| a.0 == b.0).enumerate() {
                @let names: Vec<String> = same.iter().map(|(it, role)| words::role(&self.screen.visit.policy, &it.ty, role)).collect();
                @if place > 0 { p .and { "or" } }
                ol .path .lacking {
                    (self.node(subject))
                    li .edge { span { "is not " strong { (words::either(&names)) } " of" } }
                    (self.node(&same[0].0.clone().into()))
                }
            }
        }
    }

    pub fn verdict(&self, subject: &Subject, permission: &str, why: &Explanation) -> Markup {
        let name = words::subject(self.names.get(&subject.object), subject);
        let has_no_cause = why.blocked_by.is_empty()
            && why.expired.is_empty()
            && why.missing.is_empty()
            && why.allowing_roles.is_empty();
        html! {
            .answer {
                h3 .verdict {
                    span .tag .(if why.allowed { "good" } else { "bad" }) { (if why.allowed { "Allowed" } else { "Denied" }) } " "
                    bdi { (name) } (if why.allowed { " has " } else { " lacks " }) code { (permission) } " on " bdi { (self.screen.name()) }
                }
                @if !why.path.is_empty() { h4 { "Because" } (self.chains(&why.path, "allows")) }
                @if why.allowed && why.path.is_empty() { p { "The policy gives it with no role that can be shown here." } }
                @if !why.blocked_by.is_empty() { h4 { "Blocked, because" } (self.chains(&why.blocked_by, "blocks")) }
                @if !why.expired.is_empty() { h4 { "This has expired" } (self.chains(&why.expired, "lacking")) }
                @if !why.missing.is_empty() {
                    h4 { "What is missing" }
                    ul .missing { @for need in &why.missing {
                        li { @if need.starts_with("the end of the suspension") { bdi { (name) } " is suspended, and needs reinstating" } @else { (words::with_names(need, self.names)) } }
                    } }
                }
                @if !why.allowing_roles.is_empty() { h4 { "One of these roles would allow it" } (self.gaps(subject, &why.allowing_roles)) }
                @if !why.allowed && has_no_cause { p { "No single role here would allow it." } }
            }
        }
    }
}
