# Incident reporting at events, after Conducky's permission matrix: a responder works only on the
# incidents assigned to them. Only the named permission guards a write, so the escalation guard is off.
description: Incident reports at events, where a responder sees only assigned and public ones

types:
  user: {}

  system:
    description: The whole installation. Its admins inherit nothing beneath it.
    permissions:
      organizations.create: Create an organization and name its first admin
      organizations.view_all: See the list of all organizations
      system.settings.manage: Change global settings
      system.audit.view: Read the system's audit log
    roles:
      system_admin:
        description: Runs the platform, with no access to organizations or incidents
        keep: 1
        grants: [organizations.create, organizations.view_all, system.settings.manage, system.audit.view]
    rules:
      assign: system_admin
      list_children: organizations.view_all
      audit: system.audit.view
      escalation: false

  organization:
    description: The tenant
    tenant: true
    parent: [system]
    permissions:
      organization.view: See the organization's details and its list of events
      organization.members.manage: Add and remove members
      organization.invites.create: Create invitation links
      organization.settings.manage: Change the organization's settings
      organization.audit.view: Read the organization's audit log
      events.create: Create an event
      events.manage: Manage the organization's events
    roles:
      org_admin:
        description: Runs the organization, and is event admin of all its events
        keep: 1
        grants: [organization.view, organization.members.manage, organization.invites.create,
          organization.settings.manage, organization.audit.view, events.create, events.manage]
      org_viewer:
        description: Sees the organization and its incidents, without reporter details or internal comments
        grants: [organization.view]
    rules:
      create: {needs: organizations.create from parent, creator_gets: [org_admin], names_owner: true}
      assign: organization.members.manage
      remove: organization.members.manage
      invite: organization.invites.create
      list_members: organization.view
      member_details: organization.members.manage
      list_children: organization.view
      audit: organization.audit.view
      escalation: false

  event:
    parent: [organization]
    permissions:
      incidents.create: Submit a report
      event.users.manage: Add and remove team members
      event.invites.create: Create invitation links
      event.settings.manage: Change the event's settings
      event.audit.view: Read the event's audit log
      event.delete:
        description: Delete the event and its incidents
        when: events.manage from parent
    roles:
      event_admin:
        description: Runs the event, its team and all its incidents
        inherited: org_admin from parent
        includes: [responder]
        grants: [event.users.manage, event.invites.create, event.settings.manage, event.audit.view]
      responder:
        description: Handles the incidents assigned to them, and public ones
        includes: [reporter]
      reporter:
        description: Submits reports and follows their own
        grants: [incidents.create]
    rules:
      create: events.create from parent
      assign: event.users.manage
      remove: event.users.manage
      invite: event.invites.create
      audit: event.audit.view
      delete: event.delete
      escalation: false

  incident:
    description: One report. An anonymous one has no author.
    parent: [event]
    permissions:
      incident.respond:
        description: Work on the report as a responder
        when: event_admin from parent or assignee or (public and responder from parent)
        implies: [incident.view, incident.edit, incident.comment, incident.files.view, incident.files.upload,
          incident.status.change, incident.reporter_details.view, incident.internal_comments.view,
          incident.internal_comments.add]
      incident.view: {description: Read the report and its public updates, when: org_viewer from organization}
      incident.edit: Edit the report
      incident.comment: Add an external comment
      incident.files.view: Open attached files
      incident.files.upload: Attach a file
      incident.status.change: Change its status
      incident.reporter_details.view: {description: See how to reach the reporter, audited: true}
      incident.internal_comments.view: Read the team's comments
      incident.internal_comments.add: Add a comment for the team
      incident.assign: {description: Assign it or make it public, when: event_admin from parent}
      incident.delete: {description: Delete the report, when: event_admin from parent}
    roles:
      author:
        description: Whoever submitted it
        assign: nobody
        grants: [incident.view, incident.edit, incident.comment, incident.files.view, incident.files.upload]
      former_author:
        description: An author who was removed from the event. It counts again while they have a role there.
        includes: [author]
        requires: reporter from parent
        assign: nobody
      assignee:
        description: Responds to this one report, for as long as they have a role in the event
        requires: reporter from parent
      public:
        description: Given to user:*, it opens the report to all the event's responders
        subjects: ["user:*"]
        requires: responder from parent
    rules:
      create: {needs: incidents.create from parent, creator_gets: [author], anonymous: true}
      assign: incident.assign
      member_details: incident.reporter_details.view
      list_children: incident.internal_comments.view
      delete: incident.delete
      escalation: false

  comment:
    description: An internal comment on an incident
    parent: [incident]
    permissions:
      comment.view: {description: Read the comment, when: incident.internal_comments.view from parent}
      comment.share: {description: Show it to the reporter, when: incident.internal_comments.add from parent}
      comment.delete: {description: Delete it, when: incident.delete from parent}
    roles:
      shared_with:
        description: The reporter, who may then read this one comment
        eligible: author from parent
        requires: author from parent
        grants: [comment.view]
    rules:
      create: incident.internal_comments.add from parent
      assign: comment.share
      delete: comment.delete
      escalation: false
