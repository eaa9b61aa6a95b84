/** Lists, as iterators over all their pages. Each page has a deadline of its own. */

import type { Calls } from "./calls.js";
import type { CallOptions } from "./options.js";
import type * as v1 from "./v1.js";

/** Someone who has a permission. */
export interface Subject {
  /** Such as `user:ann`, or `user:*` for everyone who is not `excluded`. */
  subject: string;
  /** Beside a wildcard, all those whom it does not cover. */
  excluded: string[];
}

/** A resource that lies directly in another. */
export interface Child {
  resource: string;
  /** Its label, or empty. */
  name: string;
}

export type AllCalls = Calls<typeof v1.DecisionService> &
  Calls<typeof v1.AccessService> &
  Calls<typeof v1.AdminService>;

type List<Rpc extends keyof AllCalls, Entry> = (
  request: Parameters<AllCalls[Rpc]>[0],
  options?: CallOptions,
) => AsyncIterable<Entry>;

export interface Lists {
  /** The resources of one type on which a subject has a permission. */
  resources: List<"listResources", string>;
  /** The subjects of one type that have a permission. A wildcard comes last, once all its exceptions are known. */
  subjects: List<"listSubjects", Subject>;
  /** Who is given which role on a resource. */
  members: List<"listMembers", v1.Member>;
  /** A subject's roles. */
  memberships: List<"listMemberships", v1.Membership>;
  /** The resources that lie directly in a resource. */
  children: List<"listChildren", Child>;
  /** The invitations to a resource, or to an address. */
  invites: List<"listInvites", v1.Invitation>;
  /** The roles that can be given in a scope. */
  roles: List<"listRoles", v1.Role>;
  /** The audit log, newest first. */
  auditEvents: List<"listAuditEvents", v1.AuditEvent>;
  /** The stored relationships that match a filter. */
  relationships: List<"readRelationships", v1.Relationship>;
}

function paged<Request, Page extends { nextPageToken: string }, Entry>(
  call: (request: Request, options?: CallOptions) => Promise<Page>,
  read: (page: Page) => Entry[],
): (first: Request, options?: CallOptions) => AsyncIterable<Entry> {
  return async function* (first, options) {
    for (let request = first; ;) {
      const page = await call(request, options);
      yield* read(page);
      if (!page.nextPageToken) return;
      request = { ...first, pageToken: page.nextPageToken };
    }
  };
}

export function lists(calls: AllCalls): Lists {
  return {
    resources: paged(calls.listResources, (page) => page.resources),
    async *subjects(request, options) {
      const wildcard: Subject = { subject: `${request.subjectType}:*`, excluded: [] };
      let isOpen = false;
      for await (const page of paged(calls.listSubjects, (whole) => [whole])(request, options)) {
        isOpen ||= page.subjects.includes(wildcard.subject);
        wildcard.excluded.push(...page.excluded);
        yield* page.subjects
          .filter((subject) => subject !== wildcard.subject)
          .map((subject) => ({ subject, excluded: [] }));
      }
      if (isOpen) yield wildcard;
    },
    members: paged(calls.listMembers, (page) => page.members),
    memberships: paged(calls.listMemberships, (page) => page.memberships),
    children: paged(calls.listChildren, (page) =>
      page.resources.map((resource) => ({ resource, name: page.names[resource] ?? "" })),
    ),
    invites: paged(calls.listInvites, (page) => page.invites),
    roles: paged(calls.listRoles, (page) => page.roles),
    auditEvents: paged(calls.listAuditEvents, (page) => page.events),
    relationships: paged(calls.readRelationships, (page) => page.relationships),
  };
}
