"""Projects and their members. A project is in both places, since documents inherit its roles."""

from typing import Annotated, Literal, get_args
from uuid import UUID, uuid4

from fastapi import APIRouter, Body, HTTPException

from .dependencies import CurrentUser, Database, Rolegate, UserInPath
from .tables import Org, Project

Role = Literal["owner", "editor", "viewer"]

router = APIRouter()


@router.post("/orgs/{org_id}/projects", status_code=201)
def create_project(
    org_id: UUID, name: Annotated[str, Body(embed=True)], user: CurrentUser, session: Database, client: Rolegate
) -> dict[str, UUID]:
    if session.get(Org, org_id) is None:
        raise HTTPException(404, "no such organization")
    project = Project(id=uuid4(), org_id=org_id, name=name)
    # Rolegate first, since it may refuse. A crash then leaves an id there that no row has.
    client.create_resource(actor=f"user:{user}", resource=f"project:{project.id}", parent=f"org:{org_id}")
    session.add(project)
    session.commit()
    return {"id": project.id}


@router.put("/projects/{project_id}/members/{member}", status_code=204)
def add_member(
    project_id: UUID,
    member: UserInPath,
    role: Annotated[Role, Body(embed=True)],
    user: CurrentUser,
    client: Rolegate,
) -> None:
    client.assign_role(actor=f"user:{user}", subject=f"user:{member}", role=role, resource=f"project:{project_id}")


@router.delete("/projects/{project_id}/members/{member}", status_code=204)
def remove_member(project_id: UUID, member: UserInPath, user: CurrentUser, client: Rolegate) -> None:
    """Leaves what was shared with them. RemoveMember here would miss a document whose move was cut short."""
    grant = {"subject": f"user:{member}", "resource": f"project:{project_id}"}
    steps = [{"revoke_role": grant | {"role": role}} for role in get_args(Role)]
    client.batch_write(actor=f"user:{user}", steps=steps)
