"""Documents. They live in the application's table, and each call about one carries its row.

A write locks the row, asks Rolegate, and only then commits. So a crash never leaves a change that was not allowed.
"""

from datetime import UTC, datetime
from typing import Annotated
from uuid import UUID, uuid4

from fastapi import APIRouter, Body, HTTPException, Query
from sqlalchemy import func, select

from .bodies import DocumentChanges, DocumentSummary, NewDocument, Page, WholeDocument
from .dependencies import CurrentUser, Database, Rolegate
from .rows import FIELDS, lock_document
from .tables import Document, Project

PAGE_SIZE = 50

router = APIRouter()


@router.get("/orgs/{org_id}/documents")
def list_documents(
    org_id: UUID,
    user: CurrentUser,
    session: Database,
    client: Rolegate,
    page: Annotated[int, Query(ge=1, le=1_000_000)] = 1,
) -> Page:
    """One call to Rolegate and one query, however many documents there are."""
    readable = FIELDS.allowed(client, f"user:{user}", "doc.read", "document", within=f"org:{org_id}")
    total = select(func.count()).select_from(Document).where(readable).scalar_subquery()
    newest = select(Document, total).where(readable).order_by(Document.updated_at.desc(), Document.id.desc())
    found = session.execute(newest.offset((page - 1) * PAGE_SIZE).limit(PAGE_SIZE)).all()
    if not found and page > 1:
        raise HTTPException(404, "no such page")
    documents = [DocumentSummary.model_validate(document) for document, _ in found]
    return Page(total=found[0][1] if found else 0, documents=documents)


@router.get("/documents/{document_id}")
def read_document(document_id: UUID, user: CurrentUser, session: Database, client: Rolegate) -> WholeDocument:
    document = session.get(Document, document_id)
    if document is None:
        raise HTTPException(404, "no such document")
    if not client.check(f"user:{user}", "doc.read", f"document:{document.id}", row=FIELDS.row(document)):
        raise HTTPException(404, "no such document")
    return WholeDocument.model_validate(document)


@router.post("/projects/{project_id}/documents", status_code=201)
def create_document(
    project_id: UUID, new: NewDocument, user: CurrentUser, session: Database, client: Rolegate
) -> WholeDocument:
    project = session.get(Project, project_id)
    if project is None:
        raise HTTPException(404, "no such project")
    document = Document(
        id=uuid4(),
        org_id=project.org_id,
        project_id=project.id,
        author=user,
        public=new.public,
        title=new.title,
        text=new.text,
        updated_at=datetime.now(UTC),
    )
    # A dry run applies the policy's rule `create`, and stores nothing.
    client.create_resource(
        actor=f"user:{user}",
        resource=f"document:{document.id}",
        parent=f"project:{project.id}",
        row=FIELDS.row(document),
        dry_run=True,
    )
    session.add(document)
    session.commit()
    return WholeDocument.model_validate(document)


@router.patch("/documents/{document_id}", status_code=204)
def edit_document(
    document_id: UUID, changes: DocumentChanges, user: CurrentUser, session: Database, client: Rolegate
) -> None:
    document = lock_document(session, document_id)
    # The policy reads `public`, so changing it is a way of sharing, and takes the same permission.
    permission = "doc.edit" if changes.public is None else "doc.manage"
    if not client.check(f"user:{user}", permission, f"document:{document.id}", row=FIELDS.row(document)):
        raise HTTPException(403, f"that needs {permission}")
    for column, value in changes.model_dump(exclude_none=True).items():
        setattr(document, column, value)
    document.updated_at = datetime.now(UTC)
    session.commit()


@router.put("/documents/{document_id}/project", status_code=204)
def move_document(
    document_id: UUID,
    project_id: Annotated[UUID, Body(embed=True)],
    user: CurrentUser,
    session: Database,
    client: Rolegate,
) -> None:
    """Moves it to another project of the same organization."""
    document = lock_document(session, document_id)
    if session.get(Project, project_id) is None:
        raise HTTPException(404, "no such project")
    old_row = FIELDS.row(document)
    # If the document is shared, this also moves its stored link. Decisions follow the row, so they wait for the commit.
    client.move_resource(
        actor=f"user:{user}", resource=f"document:{document.id}", parent=f"project:{project_id}", row=old_row
    )
    document.project_id = project_id
    session.commit()


@router.delete("/documents/{document_id}", status_code=204)
def delete_document(document_id: UUID, user: CurrentUser, session: Database, client: Rolegate) -> None:
    document = lock_document(session, document_id)
    # The shares go first. Without the row, nothing would be left to judge their deletion by.
    client.delete_resource(actor=f"user:{user}", resource=f"document:{document.id}", row=FIELDS.row(document))
    session.delete(document)
    session.commit()
