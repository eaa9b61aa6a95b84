//! From the fields of a row, in whatever format they came, to what is imported.

use std::sync::Arc;

use rolegate_core::model::{
    Change, Condition, Context, Error, Grant, InField, Origin, Relationship, Restriction, Result, RowDetails, Subject,
    Terms, TransferRow, UnstatedTerms, quoted,
};
use rolegate_service::wire::convert;

use super::rounding::{IdColumn, check_numbers};
use super::unread::{UnreadColumns, yes_or_no};
use super::{DateOrder, Options, Sink, dates};

/// `None` is a column or a key that is absent, which is not the same as an empty one.
#[derive(Default)]
pub struct Fields {
    pub subject: String,
    pub role: String,
    pub resource: String,
    pub expires_at: Option<String>,
    pub condition: Option<String>,
    pub context: Option<Context>,
    pub suspended: String,
    /// The group through which the subject has the role, as an access review shows it.
    pub via: String,
    pub granted_by: Option<String>,
    pub granted_at: String,
    pub caller: Option<String>,
    pub reason: Option<String>,
}

impl Fields {
    /// The relationship or the restriction of the row.
    fn change(&self, order: Option<DateOrder>) -> Result<Change> {
        let Self { subject, role, resource, .. } = self;
        if ![Restriction::SUSPENDED, Restriction::SEATS].contains(&role.as_str()) {
            return self.relationship(order).map(Change::Write);
        }
        if self.expires_at.iter().any(|expiry| !expiry.is_empty()) || self.condition().field("condition")?.is_some() {
            return Err(Error::invalid(format!("{role} takes no expiry and no condition")).in_field("role"));
        }
        let grant = Grant::new(&convert::object(resource, "resource")?, role, convert::object(subject, "subject")?);
        let unreadable = || Error::invalid("is not a number of seats, such as *:25").in_field("subject");
        Restriction::spelled(&grant).map(Change::Impose).ok_or_else(unreadable)
    }

    /// Checked as a request's would be.
    pub fn relationship(&self, order: Option<DateOrder>) -> Result<Relationship> {
        let Self { subject, role, resource, .. } = self;
        let expiry = self.expires_at.as_deref().unwrap_or_default();
        let condition = self.condition().field("condition")?;
        let grant = convert::grant(resource, role, subject)?;
        let expires_at = convert::optional(expiry, "expires_at", |text, field| dates::parse(text, order).field(field))?;
        Ok(grant.on(Terms { expires_at, condition }))
    }

    fn condition(&self) -> Result<Option<Arc<Condition>>> {
        let name = self.condition.as_deref().unwrap_or_default();
        let context = self.context.clone().unwrap_or_default();
        if name.is_empty() && context.is_empty() {
            return Ok(None);
        }
        Condition::check_storable(&context)?;
        Ok(Some(Arc::new(Condition { name: convert::name(name, "name")?, context })))
    }

    fn unstated(&self) -> UnstatedTerms {
        UnstatedTerms {
            expiry: self.expires_at.is_none(),
            condition: self.condition.is_none(),
            context: self.context.is_none() && self.condition.as_ref().is_some_and(|name| !name.is_empty()),
        }
    }

    fn origin(&self, order: Option<DateOrder>) -> Result<Origin> {
        let granted_by = self.granted_by.as_deref().unwrap_or_default();
        if convert::optional(granted_by, "granted_by", convert::object).is_err() {
            let message =
                format!("{} is not type:id; write it so, or pass --ignore-column granted_by", quoted(granted_by));
            return Err(Error::invalid(message).in_field("granted_by"));
        }
        let time = |text: &str, field: &str| dates::parse(text, order).field(field);
        Ok(Origin {
            granted_by: self.granted_by.clone(),
            granted_at: convert::optional(&self.granted_at, "granted_at", time)?,
            caller: self.caller.as_deref().map(|caller| convert::text(caller, "caller")).transpose()?,
            reason: self.reason.as_deref().map(|reason| convert::text(reason, "reason")).transpose()?,
        })
    }

    /// The server puts it on the tenant that the resource lies in.
    fn suspension(&self, grant: &Grant) -> Result<Option<Restriction>> {
        let unclear = || Error::invalid(format!("{} is neither yes nor no", quoted(&self.suspended)));
        if self.suspended.is_empty() || !yes_or_no(&self.suspended).ok_or_else(unclear)? {
            return Ok(None);
        }
        if grant.subject.set.is_some() || grant.subject.view().is_wildcard() {
            return Err(Error::invalid(format!("{} is not one person; suspend each by name", grant.subject)));
        }
        Ok(Some(Restriction::Suspension {
            subject: grant.subject.object.clone(),
            resource: Some(grant.resource.clone()),
        }))
    }
}

/// Passes on the rows of one file, and keeps what can be judged only once all have been seen.
pub struct RowReader<'a, 'b> {
    pub options: &'a Options,
    pub unread: UnreadColumns,
    /// Whether the rows that now come are those of an export.
    pub is_export: bool,
    sink: &'a mut Sink<'b>,
    subjects: IdColumn,
    resources: IdColumn,
    rows_via_groups: u64,
}

impl<'a, 'b> RowReader<'a, 'b> {
    pub fn new(options: &'a Options, sink: &'a mut Sink<'b>) -> Self {
        Self {
            options,
            unread: UnreadColumns::default(),
            is_export: options.is_export,
            sink,
            subjects: IdColumn::default(),
            resources: IdColumn::default(),
            rows_via_groups: 0,
        }
    }

    pub fn send(&mut self, line: u64, row: Result<TransferRow>) -> anyhow::Result<()> {
        (self.sink)(line, row)
    }

    pub fn read(&mut self, line: u64, fields: Result<Fields>) -> anyhow::Result<()> {
        match fields.and_then(|fields| self.rows(line, &fields)) {
            Ok(rows) => rows.into_iter().flatten().try_for_each(|row| self.send(line, Ok(row))),
            Err(error) => self.send(line, Err(error)),
        }
    }

    /// The role and the suspension that `fields` give.
    fn rows(&mut self, line: u64, fields: &Fields) -> Result<[Option<TransferRow>; 2]> {
        // An export has what the store had, however odd it looks.
        if !self.is_export && !self.options.has_exact_ids {
            self.subjects.check(line, &fields.subject).field("subject")?;
            self.resources.check(line, &fields.resource).field("resource")?;
        }
        if !self.is_export {
            fields.context.iter().flat_map(Context::values).try_for_each(check_numbers).field("condition_context")?;
        }
        let change = fields.change(self.options.date_order)?;
        let suspension = change.grant().map(|grant| fields.suspension(grant)).transpose().field("suspended")?.flatten();
        let details = RowDetails {
            unstated: fields.unstated(),
            origin: fields.origin(self.options.date_order)?,
            is_restored: self.is_export,
        };
        // Given directly, the role would outlast their place in the group.
        let is_via_group = Subject::parse(&fields.via).is_ok();
        if is_via_group {
            self.rows_via_groups += 1;
        } else if !fields.via.is_empty() {
            self.unread.see("via", line, &fields.via);
        }
        let role = (!is_via_group).then_some(TransferRow::Change(change, details));
        Ok([role, suspension.map(|suspension| Change::Impose(suspension).into())])
    }

    /// Returns notes on what was passed over. `noun` is what the format calls a column.
    pub fn finish(mut self, noun: &str) -> anyhow::Result<Vec<String>> {
        for (field, verdict) in [("subject", self.subjects.verdict()), ("resource", self.resources.verdict())] {
            if let Some((line, error)) = verdict {
                self.send(line, Err(error.in_field(field)))?;
            }
        }
        let mut notes = self.unread.verdict(noun)?;
        if self.rows_via_groups > 0 {
            let count = self.rows_via_groups;
            notes.push(format!("{count} rows show a role that is held via a group, and give no role of their own"));
        }
        Ok(notes)
    }
}
