/** Does with the TypeScript client what each line of its input says. tests/it/clients/driver.rs has the orders. */

import { createInterface } from "node:readline";

import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { ROOT_CONTEXT, context, propagation } from "@opentelemetry/api";
import { W3CTraceContextPropagator } from "@opentelemetry/core";
import express from "express";
import { type Client, RolegateError, createClient } from "rolegate";
import { guard } from "rolegate/express";

type Texts =
  | "do"
  | "list"
  | "endpoint"
  | "token"
  | "ca"
  | "cert"
  | "key"
  | "tenant"
  | "span"
  | "http"
  | "after"
  | "actor"
  | "subject"
  | "permission"
  | "role"
  | "relation"
  | "resource"
  | "parent"
  | "scope"
  | "email"
  | "outcome"
  | "request_id";
type Order = Record<Texts, string> &
  Partial<Record<"read_your_writes" | "dry_run" | "latest" | "mfa", boolean>> & {
    timeout_ms?: number;
    headers?: Record<string, string>;
    each: Order[];
  };

async function show<T>(entries: AsyncIterable<T>, text: (entry: T) => string) {
  const shown = [];
  for await (const entry of entries) shown.push(text(entry));
  return shown;
}

function list(client: Client, { list, actor, subject, permission, resource, scope, outcome }: Order) {
  const pageSize = 2;
  switch (list) {
    case "resources":
      return show(client.resources({ subject, permission, resourceType: "doc", pageSize }), String);
    case "subjects":
      return show(client.subjects({ resource, permission, subjectType: "user", pageSize }), (it) =>
        [it.subject, ...it.excluded].join(" "),
      );
    case "members":
      return show(client.members({ actor, resource, pageSize }), (it) => it.subject);
    case "memberships":
      return show(client.memberships({ actor, subject, pageSize }), (it) => it.resource);
    case "children":
      return show(
        client.children({ actor, resource, resourceType: "doc", pageSize }),
        (it) => `${it.resource}=${it.name}`,
      );
    case "invites":
      return show(client.invites({ actor, resource, pageSize }), (it) => it.email);
    case "roles":
      return show(client.roles({ actor, scope, pageSize }), (it) => it.name);
    case "audit_events":
      return show(client.auditEvents({ actor, resource, outcome, pageSize }), (it) => it.id);
    default:
      return show(client.relationships({ resource, pageSize }), (it) => it.subject);
  }
}

function serve(client: Client, address: string) {
  const guarded = guard<{ permission: string; id: string }>(client, (request) => ({
    subject: request.get("x-user"),
    permission: request.params.permission,
    resource: `doc:${request.params.id}`,
  }));
  const app = express().get("/:permission/:id", guarded, (_, response) => void response.send("served"));
  app.listen(Number(address.split(":")[1]), "127.0.0.1").unref();
}

async function run(client: Client, order: Order): Promise<unknown> {
  const { actor, subject, permission, role, resource, parent, email, each } = order;
  const options = { headers: order.headers, tenant: order.tenant, timeoutMs: order.timeout_ms };
  switch (order.do) {
    case "together":
      return Promise.all(each.map((one) => outcome(run(client, one))));
    case "create":
      return (await client.createResource({ actor, resource, parent }, options)).revision;
    case "assign":
      return (await client.assignRole({ actor, subject, role, resource, dryRun: order.dry_run }, options)).revision;
    case "revoke":
      return (await client.revokeRole({ actor, subject, role, resource }, options)).revision;
    case "invite":
      return (await client.invite({ actor, resource, email, requestId: order.request_id }, options)).inviteId;
    case "batch":
      return (
        await client.batchWrite({ actor, steps: each.map((value) => ({ write: { case: "assignRole", value } })) })
      ).revision;
    case "import": {
      const parts = each.map((value) => ({ rows: [{ change: { kind: { case: "write" as const, value } } }] }));
      return (await client.import([...parts, { last: true }])).revision;
    }
    case "watch":
      for await (const reply of client.watch({ after: order.after })) return reply.revision;
      return null;
    case "list":
      return list(client, order);
    case "serve":
      serve(client, order.http);
      return null;
    default:
      return client.check(subject, permission, resource, {
        ...options,
        context: order.mfa === undefined ? undefined : { mfa: order.mfa },
        consistency: order.latest ? { requirement: { case: "latest", value: true } } : undefined,
      });
  }
}

async function outcome(work: Promise<unknown>) {
  try {
    return { ok: await work };
  } catch (error) {
    if (!(error instanceof RolegateError)) return { message: String(error) };
    const { code, reason, field, message } = error;
    return { code, reason, field, message, step: error.metadata.step, outage: error.isOutage };
  }
}

context.setGlobalContextManager(new AsyncLocalStorageContextManager());
propagation.setGlobalPropagator(new W3CTraceContextPropagator());
let client: Client;
async function obey(order: Order) {
  if (order.do !== "connect") {
    return context.with(propagation.extract(ROOT_CONTEXT, { traceparent: order.span }), () => run(client, order));
  }
  const { token, ca, cert, key } = order;
  const tls = ca ? { ca, cert, key } : undefined;
  client = createClient(order.endpoint, {
    token,
    tls,
    timeoutMs: order.timeout_ms,
    readYourWrites: order.read_your_writes,
  });
  return null;
}
for await (const line of createInterface(process.stdin)) {
  console.log(JSON.stringify(await outcome(obey(JSON.parse(line)))));
}
