package rolegate

import (
	"context"
	"iter"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

// Subject is someone who has a permission.
type Subject struct {
	// Subject is a name such as user:ann, or user:* for everyone who is not excluded.
	Subject string
	// Excluded has, beside a wildcard, all those whom it does not cover.
	Excluded []string
}

// Child is a resource that lies directly in another.
type Child struct {
	// Resource is its type:id.
	Resource string
	// Name is its label, or empty.
	Name string
}

// entries goes through all pages, each with a deadline of its own. After an error there are no more.
func entries[Request proto.Message, Page interface{ GetNextPageToken() string }, Entry any](
	ctx context.Context,
	call func(context.Context, Request, ...grpc.CallOption) (Page, error),
	first Request,
	read func(Page) []Entry,
) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		for request := first; ; {
			page, err := call(ctx, request)
			if err != nil {
				var none Entry
				yield(none, err)
				return
			}
			for _, entry := range read(page) {
				if !yield(entry, nil) {
					return
				}
			}
			if page.GetNextPageToken() == "" {
				return
			}
			request = withField(first, "page_token", protoreflect.ValueOfString(page.GetNextPageToken()))
		}
	}
}

// Resources lists the resources of one type on which a subject has a permission.
func (c *Client) Resources(ctx context.Context, request *pb.ListResourcesRequest) iter.Seq2[string, error] {
	return entries(ctx, c.ListResources, request, (*pb.ListResourcesResponse).GetResources)
}

// Subjects lists the subjects of one type that have a permission. A wildcard comes last, once all its exceptions are
// known.
func (c *Client) Subjects(ctx context.Context, request *pb.ListSubjectsRequest) iter.Seq2[Subject, error] {
	return func(yield func(Subject, error) bool) {
		wildcard, isOpen := Subject{Subject: request.GetSubjectType() + ":*"}, false
		entries(ctx, c.ListSubjects, request, func(page *pb.ListSubjectsResponse) (found []Subject) {
			wildcard.Excluded = append(wildcard.Excluded, page.GetExcluded()...)
			for _, subject := range page.GetSubjects() {
				if subject == wildcard.Subject {
					isOpen = true
				} else {
					found = append(found, Subject{Subject: subject})
				}
			}
			if isOpen && page.GetNextPageToken() == "" {
				found = append(found, wildcard)
			}
			return found
		})(yield)
	}
}

// Members lists who is given which role on a resource.
func (c *Client) Members(ctx context.Context, request *pb.ListMembersRequest) iter.Seq2[*pb.Member, error] {
	return entries(ctx, c.ListMembers, request, (*pb.ListMembersResponse).GetMembers)
}

// Memberships lists a subject's roles.
func (c *Client) Memberships(ctx context.Context, request *pb.ListMembershipsRequest) iter.Seq2[*pb.Membership, error] {
	return entries(ctx, c.ListMemberships, request, (*pb.ListMembershipsResponse).GetMemberships)
}

// Children lists the resources that lie directly in a resource.
func (c *Client) Children(ctx context.Context, request *pb.ListChildrenRequest) iter.Seq2[Child, error] {
	return entries(ctx, c.ListChildren, request, func(page *pb.ListChildrenResponse) (found []Child) {
		for _, resource := range page.GetResources() {
			found = append(found, Child{Resource: resource, Name: page.GetNames()[resource]})
		}
		return found
	})
}

// Invites lists the invitations to a resource, or to an address.
func (c *Client) Invites(ctx context.Context, request *pb.ListInvitesRequest) iter.Seq2[*pb.Invitation, error] {
	return entries(ctx, c.ListInvites, request, (*pb.ListInvitesResponse).GetInvites)
}

// Roles lists the roles that can be given in a scope.
func (c *Client) Roles(ctx context.Context, request *pb.ListRolesRequest) iter.Seq2[*pb.Role, error] {
	return entries(ctx, c.ListRoles, request, (*pb.ListRolesResponse).GetRoles)
}

// AuditEvents lists the audit log, newest first.
func (c *Client) AuditEvents(ctx context.Context, request *pb.ListAuditEventsRequest) iter.Seq2[*pb.AuditEvent, error] {
	return entries(ctx, c.ListAuditEvents, request, (*pb.ListAuditEventsResponse).GetEvents)
}

// Relationships lists the stored relationships that match a filter.
func (c *Client) Relationships(ctx context.Context, request *pb.ReadRelationshipsRequest) iter.Seq2[*pb.Relationship, error] {
	return entries(ctx, c.ReadRelationships, request, (*pb.ReadRelationshipsResponse).GetRelationships)
}
