"""The FastAPI guard checks the id that the handler gets. ROLEGATE_ENDPOINT names a server with the default policy."""

import enum
import os
import unittest
from datetime import date
from decimal import Decimal
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends, FastAPI, Header, Path
from fastapi.testclient import TestClient
from pydantic import AfterValidator

from rolegate import Client
from rolegate.fastapi import require

client = Client(os.environ["ROLEGATE_ENDPOINT"], token=os.environ["ROLEGATE_TOKEN"])
ID = "6f1c2f4e-0000-4000-8000-00000000abcd"


class Plan(enum.IntEnum):
    BASIC = 1


class Region(enum.Enum):
    EUROPE = "eu"


def user(x_user: Annotated[str | None, Header()] = None) -> str:
    return f"user:{x_user}"


guard = require(client, "billing.manage", "tenant:{tenant}", subject=user)


def as_owner_of(tenant: str, app: FastAPI, path: str) -> int:
    """The status that someone gets who owns that tenant, and no other."""
    name = f"owner-{tenant.encode().hex()}"
    client.assign_role(as_operator=True, subject=f"user:{name}", role="owner", resource=f"tenant:{tenant}")
    return TestClient(app).get(path, headers={"x-user": name}).status_code


def app_taking(kind: object, path: str = "/{tenant}") -> FastAPI:
    app = FastAPI()

    @app.get(path, dependencies=[guard])
    def page(tenant: kind) -> None: ...

    return app


class Guard(unittest.TestCase):
    def test_another_spelling_of_an_id_lets_nobody_in(self):
        for kind, usual, others in [
            (int, "7", ["007", "+7", "7.0", "0_7"]),
            (UUID, ID, [ID.upper(), ID.replace("-", ""), f"urn:uuid:{ID}"]),
            (float, "1.5", ["1.50", "15e-1"]),
            (Decimal, "1.5", ["1.50"]),
            (bool, "True", ["yes", "1", "on"]),
            (Plan, "1", ["01"]),
            (Region, "eu", ["EU"]),
            (date, "2030-01-02", ["2030-01-02T00:00:00"]),
            (Annotated[str, AfterValidator(str.lower)], "acme", ["ACME"]),
        ]:
            app = app_taking(kind)
            self.assertEqual(as_owner_of(usual, app, f"/{usual}"), 200, usual)
            for other in others:
                self.assertEqual(as_owner_of(other, app, f"/{other}"), 400, other)
                self.assertEqual(as_owner_of(other, app, f"/{usual}"), 403, other)

    def test_text_is_checked_as_it_is(self):
        self.assertEqual(as_owner_of("007", app_taking(str), "/007"), 200)
        self.assertEqual(as_owner_of("7", app_taking(str), "/007"), 403)

    def test_a_converter_of_the_path_decides_the_id(self):
        app = app_taking(int, "/{tenant:int}")
        self.assertEqual([as_owner_of(tenant, app, "/007") for tenant in ["7", "007"]], [200, 403])

    def test_an_alias_a_dependency_and_a_router_count_too(self):
        def load(tenant: int) -> None: ...

        def aliased(number: Annotated[int, Path(alias="tenant")]) -> None: ...

        app = FastAPI()
        app.get("/alias/{tenant}", dependencies=[guard])(aliased)
        app.get("/dependency/{tenant}", dependencies=[guard, Depends(load)])(lambda tenant: None)
        typed = APIRouter()
        typed.get("")(load)
        app.include_router(typed, prefix="/router/{tenant}", dependencies=[guard])
        untyped = APIRouter()
        untyped.get("")(lambda: None)
        app.include_router(untyped, prefix="/included/{tenant}", dependencies=[guard, Depends(load)])
        for way in ["alias", "dependency", "router", "included"]:
            self.assertEqual([as_owner_of(it, app, f"/{way}/{it}") for it in ["7", "007"]], [200, 400], way)

    def test_under_a_mount_the_query_cannot_name_another_tenant(self):
        app = FastAPI()
        app.mount("/{tenant}", app_taking(str, "/page"))
        for query, status in [("tenant=mine", 200), ("tenant=other", 400), ("tenant=mine&tenant=other", 400)]:
            self.assertEqual(as_owner_of("mine", app, f"/mine/page?{query}"), status, query)

    def test_a_missing_or_empty_value_names_nothing(self):
        def from_query(tenant: str | None = None) -> str:
            return f"tenant:{tenant}"

        app = FastAPI()
        app.get("/misnamed/{id}", dependencies=[guard])(lambda: None)
        app.get("/query", dependencies=[require(client, "owner", from_query, subject=user)])(lambda: None)
        app.get("/rest/{tenant:path}", dependencies=[require(client, "owner", "tenant:t{tenant}", subject=user)])(
            lambda: None
        )
        with self.assertLogs("rolegate") as log:
            self.assertEqual(as_owner_of("7", app, "/misnamed/7"), 500)
        self.assertIn("no parameter tenant", log.output[0])
        self.assertEqual(as_owner_of("None", app, "/query"), 400)
        self.assertEqual(as_owner_of("t", app, "/rest/"), 400)

        client.assign_role(as_operator=True, subject="user:None", role="owner", resource="tenant:7")
        self.assertEqual(TestClient(app_taking(int)).get("/7").status_code, 401)


if __name__ == "__main__":
    unittest.main()
