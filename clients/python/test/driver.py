"""Does with a Python client what each line of its input says. tests/it/clients/driver.rs has the orders."""

import asyncio
import inspect
import json
import sys
import threading
from typing import Annotated

import grpc
import uvicorn
from fastapi import FastAPI, Header
from fastapi.responses import PlainTextResponse
from opentelemetry import context, propagate

from rolegate import AsyncClient, Client, RolegateError, v1
from rolegate.fastapi import require

SHOWN = {
    "resources": str,
    "subjects": lambda it: " ".join([it.subject, *it.excluded]),
    "members": lambda it: it.subject,
    "memberships": lambda it: it.resource,
    "children": lambda it: f"{it.resource}={it.name}",
    "invites": lambda it: it.email,
    "roles": lambda it: it.name,
    "audit_events": lambda it: it.id,
    "relationships": lambda it: it.subject,
}
TYPES = {
    "resources": {"resource_type": "doc"},
    "children": {"resource_type": "doc"},
    "subjects": {"subject_type": "user"},
}
WRITES = {"create": "create_resource", "assign": "assign_role", "revoke": "revoke_role"}


async def call(method, *args, **fields):
    if inspect.iscoroutinefunction(method):
        return await method(*args, **fields)
    return await asyncio.to_thread(method, *args, **fields)


async def each_of(entries):
    if inspect.isasyncgen(entries):
        async for entry in entries:
            yield entry
    else:
        for entry in entries:
            yield entry


def connect(endpoint, ca=None, cert="", key="", timeout_ms=None, **options):
    if ca:
        options["tls"] = grpc.ssl_channel_credentials(ca.encode(), key.encode(), cert.encode())
    if timeout_ms:
        options["timeout"] = timeout_ms / 1000
    return (AsyncClient if sys.argv[1] == "async" else Client)(endpoint, **options)


def serve(client, http, **_):
    app = FastAPI()

    def user(x_user: Annotated[str | None, Header()] = None):
        return x_user

    for permission in ["read", "raed"]:
        guard = require(client, permission, "doc:{id}", subject=user)
        app.get(f"/{permission}/{{id}}", dependencies=[guard])(lambda: PlainTextResponse("served"))
    host, port = http.split(":")
    server = uvicorn.Server(uvicorn.Config(app, host=host, port=int(port), log_level="warning"))
    threading.Thread(target=server.run, daemon=True).start()


async def run(client, do="check", headers=None, tenant="", span="", timeout_ms=None, each=(), **fields):
    context.attach(propagate.extract({"traceparent": span}, context.Context()))
    client = client.with_headers(headers or {}).with_tenant(tenant)
    if timeout_ms:
        client = client.with_timeout(timeout_ms / 1000)
    match do:
        case "check":
            if "mfa" in fields:
                fields["context"] = {"mfa": fields.pop("mfa")}
            if fields.pop("latest", False):
                fields["consistency"] = {"latest": True}
            return await call(client.check, **fields)
        case "together":
            return await asyncio.gather(*(outcome(run(client, **order)) for order in each))
        case "create" | "assign" | "revoke":
            return (await call(getattr(client, WRITES[do]), **fields)).revision
        case "invite":
            return (await call(client.invite, **fields)).invite_id
        case "batch":
            return (await call(client.batch_write, steps=[{"assign_role": step} for step in each], **fields)).revision
        case "import":
            parts = [v1.ImportRequest(rows=[{"change": {"write": row}}]) for row in each]
            return (await call(client.import_, [*parts, v1.ImportRequest(last=True)])).revision
        case "watch":
            return (await anext(each_of(client.watch(**fields)))).revision
        case "list":
            name = fields.pop("list")
            entries = getattr(client, name)(page_size=2, **TYPES.get(name, {}), **fields)
            return [SHOWN[name](entry) async for entry in each_of(entries)]
        case _:
            return serve(client, **fields)


async def outcome(work):
    try:
        return {"ok": await work}
    except RolegateError as error:
        facts = {"code": error.code.name, "reason": error.reason, "field": error.field, "message": error.message}
        return {**facts, "step": error.metadata.get("step"), "outage": error.is_outage}


async def main():
    client = None
    while line := await asyncio.to_thread(sys.stdin.readline):
        order, reply = json.loads(line), {"ok": None}
        if order["do"] != "connect":
            reply = await outcome(run(client, **order))
        else:
            del order["do"]
            try:
                client = connect(**order)
            except ValueError as error:
                reply = {"message": str(error)}
        print(json.dumps(reply), flush=True)


asyncio.run(main())
