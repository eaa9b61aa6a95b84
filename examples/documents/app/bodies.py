"""The JSON of a document, in requests and in responses."""

from datetime import UTC, datetime
from uuid import UUID

from pydantic import BaseModel, ConfigDict, field_validator


class NewDocument(BaseModel, extra="forbid"):
    title: str
    text: str = ""
    public: bool = False


class DocumentChanges(BaseModel, extra="forbid"):
    title: str | None = None
    text: str | None = None
    public: bool | None = None


class DocumentSummary(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: UUID
    project_id: UUID
    author: str
    public: bool
    title: str
    updated_at: datetime

    @field_validator("updated_at")
    @classmethod
    def with_zone(cls, time: datetime) -> datetime:
        """Times are stored in UTC, and SQLite drops the zone."""
        return time if time.tzinfo else time.replace(tzinfo=UTC)


class WholeDocument(DocumentSummary):
    text: str


class Page(BaseModel):
    total: int
    documents: list[DocumentSummary]
