"""What a handler can ask for: who is calling, a transaction, and Rolegate."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import Depends, Header, Path, Request
from rolegate import Client
from sqlalchemy.orm import Session

USER_ID = r"^[a-z0-9_-]{1,64}$"


def pretend_login(x_pretend_user: Annotated[str, Header(pattern=USER_ID)]) -> str:
    """NOT A LOGIN: anyone can send any name. A real application takes the user from a verified session."""
    return x_pretend_user


def open_session(request: Request) -> Iterator[Session]:
    with Session(request.app.state.engine, expire_on_commit=False) as session:
        yield session


def shared_client(request: Request) -> Client:
    client: Client = request.app.state.client
    return client


CurrentUser = Annotated[str, Depends(pretend_login)]
UserInPath = Annotated[str, Path(pattern=USER_ID)]
Database = Annotated[Session, Depends(open_session)]
Rolegate = Annotated[Client, Depends(shared_client)]
