"""Organizations and their members. An organization is in both places, and its members are only in Rolegate."""

from typing import Annotated, Literal
from uuid import UUID, uuid4

from fastapi import APIRouter, Body

from .dependencies import CurrentUser, Database, Rolegate, UserInPath
from .tables import Org

router = APIRouter()


@router.post("/orgs", status_code=201)
def create_org(
    name: Annotated[str, Body(embed=True)], user: CurrentUser, session: Database, client: Rolegate
) -> dict[str, UUID]:
    org = Org(id=uuid4(), name=name)
    # Rolegate first. A crash then leaves an id there that no row has, and never a row with no admin.
    client.create_resource(actor=f"user:{user}", resource=f"org:{org.id}")
    session.add(org)
    session.commit()
    return {"id": org.id}


@router.put("/orgs/{org_id}/members/{member}", status_code=204)
def add_member(
    org_id: UUID,
    member: UserInPath,
    role: Annotated[Literal["admin", "member", "guest"], Body(embed=True)],
    user: CurrentUser,
    client: Rolegate,
) -> None:
    client.assign_role(actor=f"user:{user}", subject=f"user:{member}", role=role, resource=f"org:{org_id}")


@router.delete("/orgs/{org_id}/members/{member}", status_code=204)
def remove_member(org_id: UUID, member: UserInPath, user: CurrentUser, client: Rolegate) -> None:
    """Also takes away their roles on projects, and what was shared with them."""
    client.remove_member(actor=f"user:{user}", subject=f"user:{member}", resource=f"org:{org_id}")
