# Incident reporting at events, after Conducky's role definitions: the whole response team works on
# every incident. Only the named permission guards a write, so the escalation guard is off throughout.
description: Incident reports at events, where every responder sees every incident

types:
  user: {}

  system:
    description: The whole installation. Its admins inherit nothing beneath it.
    permissions:
      organizations.create: Create an organization and name its first admin
      organizations.view_all: See the list of all organizations and their metadata
      system.settings.manage: Change global settings
      system.analytics.view: See system statistics and health
      system.audit.view: Read the system's audit log
    roles:
      system_admin:
        description: Runs the platform, with no access to incidents
        keep: 1
        grants: [organizations.create, organizations.view_all, system.settings.manage,
          system.analytics.view, system.audit.view]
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
      organization.members.view: See the names and roles of members
      organization.members.manage: Add and remove members
      organization.invites.create: Create invitation links
      organization.settings.manage: Change the organization's settings
      organization.analytics.view: See analytics and reports
      organization.audit.view: Read the organization's audit log
      events.manage: Manage the organization's events
      events.create:
        description: Create an event
        when: events.manage or system_admin from parent
    roles:
      org_admin:
        description: Runs the organization, and is event admin of all its events
        keep: 1
        grants: [organization.view, organization.members.view, organization.members.manage,
          organization.invites.create, organization.settings.manage, organization.analytics.view,
          organization.audit.view, events.manage]
      org_viewer:
        description: Sees the organization, but none of its incidents
        grants: [organization.view, organization.members.view]
    rules:
      create: {needs: organizations.create from parent, creator_gets: [org_admin], names_owner: true}
      assign: organization.members.manage
      remove: organization.members.manage
      invite: organization.invites.create
      list_members: organization.members.view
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
      event.settings.manage: Change the code of conduct, notifications and other settings
      event.analytics.view: See analytics and reports
      event.audit.view: Read the event's audit log
      event.delete:
        description: Delete the event and its incidents
        when: events.manage from parent
    roles:
      event_admin:
        description: Runs the event and its team
        inherited: org_admin from parent
        includes: [responder]
        grants: [event.users.manage, event.invites.create, event.settings.manage, event.analytics.view,
          event.audit.view]
        # A system admin can hand an event to anyone else, even to another system admin.
        invite: event.invites.create or system_admin from system
      responder:
        description: Handles every incident of the event
        includes: [reporter]
      reporter:
        description: Submits reports and follows their own
        grants: [incidents.create]
    rules:
      create: events.create from parent
      assign: event.users.manage
      remove: event.users.manage
      invite: event.invites.create
      # Whoever assigns incidents picks from these.
      list_members: responder
      member_details: event.users.manage
      audit: event.audit.view
      delete: event.delete
      escalation: false

  incident:
    description: One report. An anonymous one has no author.
    parent: [event]
    permissions:
      incident.view: {description: Read the report and its external comments, when: responder from parent}
      incident.edit: {description: Edit the report, when: responder from parent}
      incident.comment: {description: Add an external comment, when: responder from parent}
      incident.files.view: {description: Open attached files, when: responder from parent}
      incident.files.upload: {description: Attach a file, when: responder from parent}
      incident.files.manage: {description: Remove attached files, when: responder from parent}
      incident.history.view: {description: See its history, when: responder from parent}
      incident.status.change: {description: Change its status or mark it for follow-up, when: responder from parent}
      incident.assign: {description: Assign it to a responder, when: responder from parent}
      incident.reporter_details.view:
        description: See how to reach the reporter
        when: responder from parent
        audited: true
      incident.internal_comments.view: {description: Read the team's comments, when: responder from parent}
      incident.internal_comments.add: {description: Add a comment for the team, when: responder from parent}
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
        description: The responder who is working on it
        eligible: responder from parent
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
      comment.delete: {description: Delete it, when: incident.delete from parent}
    rules:
      create: incident.internal_comments.add from parent
      delete: comment.delete
      escalation: false
