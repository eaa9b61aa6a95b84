/** What only the TypeScript client has to get right. ROLEGATE_ENDPOINT names a server with the default policy. */

import assert from "node:assert/strict";
import { test } from "node:test";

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
