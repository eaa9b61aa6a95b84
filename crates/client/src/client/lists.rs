//! Lists, as streams over all their pages.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::{fmt, mem};

use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt, TryStreamExt};

use super::checks::Client;
use super::error::Error;
use super::sending::Call;
use crate::v1;

/// Entries that arrive as they are asked for. It is also a [`Stream`]. After an error there are no more.
#[must_use = "nothing is asked until it is read"]
pub struct Entries<T>(pub(super) BoxStream<'static, Result<T, Error>>);

impl<T> Entries<T> {
    /// The next entry, or `None` after the last.
    pub async fn try_next(&mut self) -> Result<Option<T>, Error> {
        self.0.try_next().await
    }

    /// All that are left.
    pub async fn all(self) -> Result<Vec<T>, Error> {
        self.0.try_collect().await
    }
}

impl<T> Stream for Entries<T> {
    type Item = Result<T, Error>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.poll_next_unpin(context)
    }
}

impl<T> fmt::Debug for Entries<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entries").finish_non_exhaustive()
    }
}

/// Someone who has a permission.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subject {
    /// Such as `user:ann`, or `user:*` for everyone who is not `excluded`.
    pub subject: String,
    /// Beside a wildcard, all those whom it does not cover.
    pub excluded: Vec<String>,
}

/// A resource that lies directly in another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Child {
    /// As `type:id`.
    pub resource: String,
    /// Its label, or empty.
    pub name: String,
}

trait Paged: Call {
    /// Moves on to the page after `reply`, unless that was the last.
    fn turn(self, reply: &Self::Reply) -> Option<Self>;
}

macro_rules! paged {
    ($($request:ident),*) => {$(
        impl Paged for v1::$request {
            fn turn(self, reply: &Self::Reply) -> Option<Self> {
                (!reply.next_page_token.is_empty()).then(|| Self { page_token: reply.next_page_token.clone(), ..self })
            }
        }
    )*};
}

paged!(
    ListResourcesRequest,
    ListSubjectsRequest,
    ListMembersRequest,
    ListMembershipsRequest,
    ListChildrenRequest,
    ListInvitesRequest,
    ListRolesRequest,
    ListAuditEventsRequest,
    ReadRelationshipsRequest
);

/// Each page has a deadline of its own.
impl Client {
    fn entries<R: Paged, T: Send + 'static>(
        &self,
        first: R,
        mut read: impl FnMut(R::Reply) -> Vec<T> + Send + 'static,
    ) -> Entries<T> {
        let pages = stream::try_unfold((self.clone(), Some(first)), |(client, request)| async move {
            let Some(request) = request else { return Ok::<_, Error>(None) };
            let page = client.send(request.clone()).await?;
            let next = request.turn(&page);
            Ok(Some((page, (client, next))))
        });
        Entries(pages.map_ok(move |page| stream::iter(read(page)).map(Ok)).try_flatten().boxed())
    }

    /// The resources of one type on which a subject has a permission.
    pub fn resources(&self, request: v1::ListResourcesRequest) -> Entries<String> {
        self.entries(request, |page| page.resources)
    }

    /// The subjects of one type that have a permission. A wildcard comes last, once all its exceptions are known.
    pub fn subjects(&self, request: v1::ListSubjectsRequest) -> Entries<Subject> {
        let everyone = format!("{}:*", request.subject_type);
        let mut is_open = false;
        let mut excluded = Vec::new();
        self.entries(request, move |mut page| {
            is_open |= page.subjects.contains(&everyone);
            excluded.append(&mut page.excluded);
            let named = page.subjects.into_iter().filter(|subject| *subject != everyone);
            let wildcard = (is_open && page.next_page_token.is_empty())
                .then(|| Subject { subject: everyone.clone(), excluded: mem::take(&mut excluded) });
            named.map(|subject| Subject { subject, excluded: Vec::new() }).chain(wildcard).collect()
        })
    }

    /// Who is given which role on a resource.
    pub fn members(&self, request: v1::ListMembersRequest) -> Entries<v1::Member> {
        self.entries(request, |page| page.members)
    }

    /// A subject's roles.
    pub fn memberships(&self, request: v1::ListMembershipsRequest) -> Entries<v1::Membership> {
        self.entries(request, |page| page.memberships)
    }

    /// The resources that lie directly in a resource.
    pub fn children(&self, request: v1::ListChildrenRequest) -> Entries<Child> {
        self.entries(request, |mut page| {
            let child = |resource| Child { name: page.names.remove(&resource).unwrap_or_default(), resource };
            page.resources.into_iter().map(child).collect()
        })
    }

    /// The invitations to a resource, or to an address.
    pub fn invites(&self, request: v1::ListInvitesRequest) -> Entries<v1::Invitation> {
        self.entries(request, |page| page.invites)
    }

    /// The roles that can be given in a scope.
    pub fn roles(&self, request: v1::ListRolesRequest) -> Entries<v1::Role> {
        self.entries(request, |page| page.roles)
    }

    /// The audit log, newest first.
    pub fn audit_events(&self, request: v1::ListAuditEventsRequest) -> Entries<v1::AuditEvent> {
        self.entries(request, |page| page.events)
    }

    /// The stored relationships that match a filter.
    pub fn relationships(&self, request: v1::ReadRelationshipsRequest) -> Entries<v1::Relationship> {
        self.entries(request, |page| page.relationships)
    }
}
