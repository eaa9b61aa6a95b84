"""A row reaches the server, and a filter is asked for as any decision is. The server is a stand-in."""

import asyncio
import unittest
from concurrent.futures import ThreadPoolExecutor

import grpc
import sqlalchemy as sa
from fastapi import FastAPI
from fastapi.testclient import TestClient

from rolegate import AsyncClient, Client, RolegateError, v1
from rolegate.fastapi import require
from rolegate.sqlalchemy import Fields

ASKED = ("user:ann", "doc.read", "document:7")


class Rows(unittest.TestCase):
    def setUp(self):
        self.plans = []
        server = grpc.server(ThreadPoolExecutor(1))
        for service, method, kind, answer in [
            ("Decision", "Check", v1.CheckRequest, self.check),
            ("Decision", "PlanFilter", v1.PlanFilterRequest, self.plan),
            ("Access", "AssignRole", v1.AssignRoleRequest, lambda *_: v1.AssignRoleResponse(revision="5.1")),
        ]:
            handler = grpc.unary_unary_rpc_method_handler(answer, kind.FromString, lambda it: it.SerializeToString())
            handlers = grpc.method_handlers_generic_handler(f"rolegate.v1.{service}Service", {method: handler})
            server.add_generic_rpc_handlers([handlers])
        self.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        server.start()
        self.addCleanup(server.stop, None)
        self.client = self.enterContext(Client(self.address))

    def check(self, request, _):
        return v1.CheckResponse(allowed=dict(request.row) == {"author": "ann", "team": None})

    def plan(self, request, context):
        self.plans.append(request)
        if len(self.plans) == 1:
            context.abort(grpc.StatusCode.UNAVAILABLE, "try again")
        return v1.PlanFilterResponse(filter={"constant": False}, revision="9.1")

    def test_a_row_goes_with_a_check_and_with_a_guard(self):
        row = {"author": "ann", "team": None}
        self.assertIs(self.client.check(*ASKED), False)
        self.assertIs(self.client.check(*ASKED, row=row), True)
        self.assertIs(asyncio.run(AsyncClient(self.address).check(*ASKED, row=row)), True)
        app = FastAPI()
        guard = require(self.client, "doc.read", "document:7", subject=lambda: "user:ann", row=lambda: row)
        app.get("/", dependencies=[guard])(lambda: None)
        self.assertEqual(TestClient(app).get("/").status_code, 200)

    def test_a_number_that_may_have_been_rounded_is_refused(self):
        with self.assertRaisesRegex(RolegateError, "row: .* send it as text"):
            self.client.check(*ASKED, row={"size": 2**53 + 1})
        with self.assertRaisesRegex(RolegateError, "send it as text"):
            self.client.batch_check(checks=[{"row": {"size": 2**53 + 1}}])

    def test_a_filter_is_asked_for_again_and_reads_the_last_write(self):
        documents = Fields(id=sa.column("id", sa.Integer))
        self.client.assign_role()
        for _ in range(2):
            documents.allowed(self.client, "user:ann", "doc.read", "document", within="org:acme")
        self.assertEqual([(it.within, it.consistency.at_least) for it in self.plans], [("org:acme", "5.1")] * 3)
        self.assertRaises(TypeError, documents.allowed, AsyncClient(self.address), "user:ann", "doc.read", "document")


if __name__ == "__main__":
    unittest.main()
