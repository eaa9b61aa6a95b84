/** What only the TypeScript client has to get right. ROLEGATE_ENDPOINT names a server with the default policy. */

import assert from "node:assert/strict";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { test } from "node:test";

import express from "express";
import { createClient } from "rolegate";
import { guard } from "rolegate/express";

const client = createClient(process.env.ROLEGATE_ENDPOINT ?? "", { token: process.env.ROLEGATE_TOKEN });
const grant = { asOperator: true, subject: "user:pat", role: "owner", resource: "tenant:requests" };

test("a field that would be passed over is an error, and nothing is written", async () => {
  for (const [field, stray] of [
    ["dry_run", { dry_run: true }],
    ["expires_in", { expiresIn: 3600 }],
    ["expires_at", { expiresAt: new Date() }],
    ["expires_in.hours", { expiresIn: { hours: 1 } }],
    ["as_operator", { asOperator: "false" }],
    ["subject", { subject: 7 }],
    ["subject", { subject: "user:\ud800" }],
    ["context.blocked", { context: { blocked: new Set(["pat"]) } }],
    ["context.times[0]", { context: { times: [new Date()] } }],
  ] as const) {
    await assert.rejects(client.assignRole({ ...grant, ...stray } as never), { reason: "INVALID_FIELD", field });
  }
  await assert.rejects(client.assignRole(grant, { dryRun: true } as never), /"dryRun" is no option/);
  const withGetter = new (class {
    get dryRun() {
      return true;
    }
  })();
  await assert.rejects(client.assignRole(Object.assign(withGetter, grant)), /must be a plain object/);
  assert.throws(() => createClient("127.0.0.1:1", { readYourWrite: true } as never), /"readYourWrite" is no option/);
  const question = ["user:pat", "owner", "tenant:requests"] as const;
  await assert.rejects(client.check(...question, { consistency: { latest: true } } as never), {
    field: "consistency.latest",
  });
  assert.equal(await client.check(...question), false);
});

test("a message from a reply can be sent back", async () => {
  await client.assignRole({ ...grant, resource: "tenant:again" });
  const { relationships } = await client.readRelationships({ resource: "tenant:again" });
  assert.equal(
    await client.check("user:pat", "owner", "tenant:again", { contextualRelationships: relationships }),
    true,
  );
});

test("a timeout may be endless, but must be a number", async () => {
  const ask = (timeoutMs: number) => client.check("user:pat", "owner", "tenant:requests", { timeoutMs });
  assert.deepEqual([await ask(Infinity), await ask(Number.MAX_SAFE_INTEGER)], [false, false]);
  await assert.rejects(ask(NaN), /timeoutMs is not a number/);
});

test("a guard leaves alone a request that has been answered", async () => {
  const touched: string[] = [];
  const response = { headersSent: true, status: () => touched.push("status") };
  const middleware = guard(client, () => ({ subject: undefined, permission: "owner", resource: "tenant:requests" }));
  middleware({} as never, response as never, () => touched.push("next"));
  await new Promise(setImmediate);
  assert.deepEqual(touched, []);
});

test("an aborted call is cancelled", async () => {
  const call = client.check("user:pat", "owner", "tenant:requests", { signal: AbortSignal.abort() });
  await assert.rejects(call, { code: "CANCELLED" });
});

test("nothing that a guard's function throws lets the request through", async () => {
  for (const thrown of [undefined, "route", new Error("no session")]) {
    const middleware = guard(client, () => Promise.reject(thrown));
    assert.ok((await new Promise((next) => middleware({} as never, {} as never, next))) instanceof Error);
  }
});

test("a number that may have been rounded is refused", async () => {
  const ask = (id: unknown) => client.check("user:pat", "owner", "tenant:requests", { context: { id } as never });
  assert.deepEqual([await ask(Number.MAX_SAFE_INTEGER), await ask(0.5)], [false, false]);
  for (const id of [2 ** 53, -(2 ** 53), 2n ** 53n + 1n, [{ id: 1e20 }]]) {
    await assert.rejects(ask(id), /send it as text/);
  }
});

test("a guard checks no name that was made of a missing or repeated value", async (context) => {
  for (const id of ["a", "undefined", "NaN", "a/undefined", "undefined-labs", "a,b", "[object Object]"]) {
    await client.assignRole({ ...grant, resource: `tenant:${id}` });
  }
  await client.assignRole({ ...grant, subject: "user:undefined", resource: "tenant:a" });
  const errors: string[] = [];
  const app = express();
  const route = (path: string, id: (request: express.Request) => unknown) => {
    const need = (request: express.Request) => ({
      subject: `user:${String(request.get("x-user"))}`,
      permission: "owner",
      resource: `tenant:${String(id(request))}`,
    });
    const guarded = guard(client, need, { onError: (error) => errors.push(error.message) });
    app.get(path, guarded, (_, response) => void response.send("served"));
  };
  route("/named/:tenant", ({ params }) => params.tenant);
  route("/misnamed/:id", ({ params }) => params.tenant);
  route("/joined/:tenant", ({ params }) => `${String(params.tenant)}/${String(params.team)}`);
  route("/either/:id", ({ params }) => params.tenant ?? params.id);
  route("/number/:tenant", ({ params }) => Number(params.tenant));
  route("/query", ({ query }) => query.tenant);
  route("/object", () => ({}));
  const server = app.listen(0, "127.0.0.1");
  context.after(() => server.close());
  await once(server, "listening");
  const status = async (path: string, headers: Record<string, string> = { "x-user": "pat" }) =>
    (await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`, { headers })).status;

  for (const [path, wanted] of [
    ["/named/a", 200],
    ["/named/undefined-labs", 200],
    ["/either/a", 200],
    ["/query?tenant=a,b", 200],
    ["/misnamed/other", 500],
    ["/joined/a", 500],
    ["/number/x", 400],
    ["/query", 400],
    ["/query?tenant=", 400],
    ["/query?tenant=a&tenant=b", 400],
    ["/object", 400],
  ] as const) {
    assert.equal(await status(path), wanted, path);
  }
  assert.equal(await status("/named/a", {}), 401);
  assert.deepEqual(errors, ["the path has no parameter tenant", "the path has no parameter team"]);
});
