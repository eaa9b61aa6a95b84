//! Stores suspensions and limits on seats.

use rolegate_core::graph::Graph;
use rolegate_core::model::{Change, Restriction};
use sqlx::PgConnection;

use crate::tenancy::tenant_of;
use crate::{StoreResult, with_timeout};

const AT_ONCE: usize = 4000;

/// One statement's worth of changes of one kind, as columns.
pub(crate) struct Restrictions {
    sql: &'static str,
    resources: Vec<String>,
    /// A subject, or a number of seats.
    values: Vec<String>,
    tenants: Vec<String>,
}

impl Restrictions {
    /// Those among `changes`, in their order. `after` is the graph that the whole batch leaves.
    pub fn of(changes: &[Change], after: &Graph) -> Vec<Self> {
        let mut statements: Vec<Self> = Vec::new();
        for change in changes {
            let (Change::Impose(restriction) | Change::Lift(restriction)) = change else { continue };
            let sql = statement(restriction, matches!(change, Change::Lift(_)));
            if statements.last().is_none_or(|last| last.sql != sql || last.values.len() == AT_ONCE) {
                statements.push(Self { sql, resources: Vec::new(), values: Vec::new(), tenants: Vec::new() });
            }
            statements.last_mut().into_iter().for_each(|last| last.push(restriction, after));
        }
        statements
    }

    fn push(&mut self, restriction: &Restriction, after: &Graph) {
        let resource = restriction.resource();
        self.resources.push(resource.map(ToString::to_string).unwrap_or_default());
        self.tenants.push(resource.map(|resource| tenant_of(after, resource)).unwrap_or_default());
        self.values.push(match restriction {
            Restriction::Suspension { subject, .. } => subject.to_string(),
            Restriction::SeatLimit { seats, .. } => seats.to_string(),
        });
    }

    pub async fn store(self, connection: &mut PgConnection) -> StoreResult<()> {
        let query = sqlx::query(self.sql).persistent(false).bind(self.resources).bind(self.values).bind(self.tenants);
        with_timeout(query.execute(connection)).await.map(drop)
    }
}

fn statement(restriction: &Restriction, is_lifted: bool) -> &'static str {
    match (restriction, is_lifted) {
        (Restriction::Suspension { .. }, false) => {
            "INSERT INTO rolegate.suspensions SELECT * FROM unnest($1::text[], $2::text[], $3::text[]) ON CONFLICT DO NOTHING"
        }
        (Restriction::Suspension { .. }, true) => {
            "DELETE FROM rolegate.suspensions WHERE (resource, subject) IN (SELECT * FROM unnest($1::text[], $2::text[]))"
        }
        (Restriction::SeatLimit { .. }, false) => {
            "INSERT INTO rolegate.seat_limits SELECT * FROM unnest($1::text[], $2::text[]::bigint[], $3::text[])
             ON CONFLICT (resource) DO UPDATE SET seats = excluded.seats"
        }
        (Restriction::SeatLimit { .. }, true) => "DELETE FROM rolegate.seat_limits WHERE resource = ANY ($1)",
    }
}
