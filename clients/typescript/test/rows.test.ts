/** A row reaches the server, and a filter is asked for as any decision is. The server is a stand-in. */

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { promisify } from "node:util";

import type { DescMessage, MessageInitShape, MessageShape } from "@bufbuild/protobuf";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import * as grpc from "@grpc/grpc-js";
import { createClient } from "rolegate";
import { Fields } from "rolegate/drizzle";
import { AccessService, DecisionService, type PlanFilterRequest } from "rolegate/v1";

const server = new grpc.Server();
const plans: PlanFilterRequest[] = [];

/** With no reply, the call is UNAVAILABLE. */
function serve<In extends DescMessage, Out extends DescMessage>(
  method: { name: string; parent: { typeName: string }; input: In; output: Out },
  answer: (request: MessageShape<In>) => MessageInitShape<Out> | undefined,
) {
  const handle: grpc.handleUnaryCall<MessageShape<In>, MessageInitShape<Out>> = ({ request }, done) => {
    const reply = answer(request);
    done(reply ? null : { code: grpc.status.UNAVAILABLE }, reply);
  };
  const encode = (reply: MessageInitShape<Out>) => Buffer.from(toBinary(method.output, create(method.output, reply)));
  const decode = (bytes: Buffer) => fromBinary(method.input, bytes);
  server.register(`/${method.parent.typeName}/${method.name}`, handle, encode, decode, "unary");
}

serve(DecisionService.method.check, ({ row }) => ({ allowed: row?.author === "ann" && row.team === null }));
serve(AccessService.method.assignRole, () => ({ revision: "5.1" }));
serve(DecisionService.method.planFilter, (request) => {
  plans.push(request);
  return plans.length === 1
    ? undefined
    : { filter: { kind: { case: "constant" as const, value: false } }, revision: "9.1" };
});
const port = await promisify(server.bindAsync.bind(server))("127.0.0.1:0", grpc.ServerCredentials.createInsecure());
const client = createClient(`127.0.0.1:${port}`);
after(() => server.forceShutdown());

test("a row goes with a check, unless a number in it may have been rounded", async () => {
  const asked = ["user:ann", "doc.read", "document:7"] as const;
  assert.equal(await client.check(...asked), false);
  assert.equal(await client.check(...asked, { row: { author: "ann", team: null } }), true);
  await assert.rejects(client.check(...asked, { row: { size: 2 ** 53 } }), { field: "row.size" });
  await assert.rejects(client.batchCheck({ checks: [{ row: { size: 2 ** 53 } }] }), { field: "checks[0].row.size" });
});

test("a filter is asked for again, and reads the last write", async () => {
  const allowed = () => new Fields({}).allowed(client, "user:ann", "doc.read", "document", { within: "org:acme" });
  await client.assignRole({});
  await allowed();
  await allowed();
  const asked = plans.map(({ within, consistency }) => [within, consistency?.requirement.value]);
  assert.deepEqual(asked, Array(3).fill(["org:acme", "5.1"]));
});
