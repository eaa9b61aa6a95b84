"""Shares of one document. They are only in Rolegate, which hears of a document with its first share.

Each handler locks the row, though it changes no column. A document that was moved or deleted meanwhile would otherwise
be shared by a right that its sharer no longer has.
"""

from uuid import UUID

from fastapi import APIRouter

from .dependencies import CurrentUser, Database, Rolegate, UserInPath
from .rows import FIELDS, lock_document

router = APIRouter()


@router.put("/documents/{document_id}/shares/{reader}", status_code=204)
def share(document_id: UUID, reader: UserInPath, user: CurrentUser, session: Database, client: Rolegate) -> None:
    document = lock_document(session, document_id)
    client.assign_role(
        actor=f"user:{user}",
        subject=f"user:{reader}",
        role="viewer",
        resource=f"document:{document.id}",
        row=FIELDS.row(document),
    )
    session.commit()


@router.delete("/documents/{document_id}/shares/{reader}", status_code=204)
def unshare(document_id: UUID, reader: UserInPath, user: CurrentUser, session: Database, client: Rolegate) -> None:
    document = lock_document(session, document_id)
    actor = f"user:{user}"
    subject = f"user:{reader}"
    resource = f"document:{document.id}"
    row = FIELDS.row(document)
    shares = client.members(actor=actor, resource=resource, row=row)
    is_last = all(share.subject == subject for share in shares)
    client.revoke_role(actor=actor, subject=subject, role="viewer", resource=resource, row=row)
    if is_last:
        # Only the link to its project is left. The lock keeps a new share from being deleted with it.
        client.delete_resource(actor=actor, resource=resource, row=row, reason="its last share is gone")
    session.commit()
