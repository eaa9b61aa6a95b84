//! The member whom a dialog is about.

use maud::{Markup, html};
use rolegate_core::model::{Error, Reason, Result, Subject};
use rolegate_service::service::visit::{Candidate, Row};

use crate::console::kit::{parts, words};
use crate::console::screen::Screen;

pub struct Target {
    pub row: Row,
    /// Their other roles here.
    pub others: Vec<Row>,
    pub person: Candidate,
    pub name: String,
    pub is_actor: bool,
}

impl Target {
    /// As they are now, which may not be as the list showed them.
    pub async fn find(screen: &Screen) -> Result<Self> {
        let gone = || Error::new(Reason::ResourceNotFound, "that member no longer has that role here");
        let subject = Subject::parse(screen.request.query.get("subject")).map_err(|_| gone())?;
        let held = screen.request.query.get("held");
        let mut others = screen.visit.roles_of(&subject).await?;
        let row = others.remove(others.iter().position(|row| row.grant().relation == held).ok_or_else(gone)?);
        Ok(Self {
            name: words::subject(Some(&row.line.listed.stored_label), &subject),
            is_actor: screen.request.visitor.is(&subject),
            person: Candidate { subject, stored_label: row.line.listed.stored_label.clone() },
            row,
            others,
        })
    }

    pub fn card(&self, screen: &Screen) -> Markup {
        let role =
            html! { span .tag { (screen.role_name(&self.row.grant().relation)) } (parts::terms(self.row.terms())) };
        html! { .subject { (parts::person(&self.person.stored_label, &self.person.subject, role)) } }
    }
}
