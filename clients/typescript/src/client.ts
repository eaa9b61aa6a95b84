/** The client, and the one call that most services need. */

import type { JsonObject, MessageInitShape } from "@bufbuild/protobuf";

import { bind } from "./calls.js";
import { Connection } from "./connection.js";
import { RolegateError } from "./errors.js";
import { type AllCalls, type Lists, lists } from "./lists.js";
import type { CallOptions, ClientOptions } from "./options.js";
import { AccessService, AdminService, type ConsistencySchema, DecisionService, type RelationshipSchema } from "./v1.js";

export interface CheckOptions extends CallOptions {
  /** The values of the fields that the policy declares for the resource. */
  row?: JsonObject | undefined;
  /** Values for the parameters of conditions. */
  context?: JsonObject | undefined;
  /** How fresh the answer must be. */
  consistency?: MessageInitShape<typeof ConsistencySchema> | undefined;
  /** Relationships that count for this check only. */
  contextualRelationships?: MessageInitShape<typeof RelationshipSchema>[] | undefined;
}

/** A connection to Rolegate. Each RPC is a method, which rejects with a `RolegateError`. */
export interface Client extends Omit<AllCalls, "check">, Lists {
  /** May this subject do this to that resource? Await it: a promise is truthy, whatever the answer. */
  check: (subject: string, permission: string, resource: string, options?: CheckOptions) => Promise<boolean>;
  /** Calls `Check`, and returns its whole reply, which has the revision and any explanation. */
  decide: AllCalls["check"];
  /** Ends the connection. */
  close: () => void;
}

/**
 * Makes a client of `HOST:PORT`, `http://HOST:PORT`, `https://HOST:PORT` or `unix:PATH`. The first call connects, so
 * Rolegate need not be up yet. Calls are spread over all the addresses that the host has.
 */
export function createClient(endpoint: string, options: ClientOptions = {}): Client {
  const connection = new Connection(endpoint, options);
  const calls: AllCalls = {
    ...bind(DecisionService, connection),
    ...bind(AccessService, connection),
    ...bind(AdminService, connection),
  };
  return {
    ...calls,
    ...lists(calls),
    async check(subject, permission, resource, { tenant, headers, timeoutMs, signal, ...fields } = {}) {
      const reply = await calls.check(
        { ...fields, subject, permission, resource },
        { tenant, headers, timeoutMs, signal },
      );
      if (reply.allowed === undefined) throw new RolegateError("INTERNAL", "the reply has no answer");
      return reply.allowed;
    },
    decide: calls.check,
    close: () => connection.close(),
  };
}
