"""What each thing is. No table says who has which role.

Every id is a random UUID that the application picks. None is used twice, so a new row inherits no role of an old one.
"""

from datetime import datetime
from uuid import UUID

from sqlalchemy import DateTime, ForeignKey, ForeignKeyConstraint, Index, UniqueConstraint
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column


class Table(DeclarativeBase):
    pass


class Org(Table):
    __tablename__ = "orgs"

    id: Mapped[UUID] = mapped_column(primary_key=True)
    name: Mapped[str]


class Project(Table):
    __tablename__ = "projects"
    __table_args__ = (UniqueConstraint("id", "org_id"),)

    id: Mapped[UUID] = mapped_column(primary_key=True)
    org_id: Mapped[UUID] = mapped_column(ForeignKey("orgs.id"))
    name: Mapped[str]


class Document(Table):
    __tablename__ = "documents"
    __table_args__ = (
        # A filter believes `org_id`, so it must never differ from the project's.
        ForeignKeyConstraint(["project_id", "org_id"], ["projects.id", "projects.org_id"]),
        Index("documents_by_date", "org_id", "updated_at", "id"),
    )

    id: Mapped[UUID] = mapped_column(primary_key=True)
    org_id: Mapped[UUID]
    project_id: Mapped[UUID] = mapped_column(index=True)
    author: Mapped[str] = mapped_column(index=True)
    public: Mapped[bool]
    title: Mapped[str]
    text: Mapped[str]
    updated_at: Mapped[datetime] = mapped_column(DateTime(timezone=True))
