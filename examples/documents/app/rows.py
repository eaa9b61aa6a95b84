"""A document as Rolegate sees it: the columns that the policy names, and a lock that keeps them true during a call."""

from uuid import UUID

from fastapi import HTTPException
from rolegate.sqlalchemy import Fields
from sqlalchemy import update
from sqlalchemy.orm import Session

from .tables import Document

FIELDS = Fields(
    id=Document.id,
    parent=Document.project_id,
    org=Document.org_id,
    author=Document.author,
    public=Document.public,
)


def lock_document(session: Session, document_id: UUID) -> Document:
    """Loads a document, which nobody else can then edit, move, share or delete until the transaction ends."""
    # SQLite ignores SELECT FOR UPDATE. An update that changes nothing takes the lock there too.
    lock = update(Document).where(Document.id == document_id).values(public=Document.public)
    document: Document | None = session.scalar(lock.returning(Document))
    if document is None:
        raise HTTPException(404, "no such document")
    return document
