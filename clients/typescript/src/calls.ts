/** A method for each RPC of a service, typed by its proto. */

import type { DescMessage, DescService, MessageInitShape, MessageShape } from "@bufbuild/protobuf";

import type { Connection } from "./connection.js";
import type { CallOptions } from "./options.js";

type Method<M> = M extends {
  methodKind: infer Kind;
  input: infer In extends DescMessage;
  output: infer Out extends DescMessage;
}
  ? Kind extends "unary"
    ? (request: MessageInitShape<In>, options?: CallOptions) => Promise<MessageShape<Out>>
    : Kind extends "server_streaming"
      ? (request: MessageInitShape<In>, options?: CallOptions) => AsyncIterable<MessageShape<Out>>
      : (
          parts: Iterable<MessageInitShape<In>> | AsyncIterable<MessageInitShape<In>>,
          options?: CallOptions,
        ) => Promise<MessageShape<Out>>
  : never;

/** Only a sidecar calls these. */
const LEFT_OUT = ["follow", "readTenants", "reportDenials"] as const;

export type Calls<S extends DescService> = {
  [Name in Exclude<keyof S["method"], (typeof LEFT_OUT)[number]>]: Method<S["method"][Name]>;
};

export function bind<S extends DescService>(service: S, connection: Connection): Calls<S> {
  const senders = { unary: "unary", server_streaming: "download", client_streaming: "upload" } as const;
  const calls = service.methods
    .filter((method) => !LEFT_OUT.some((name) => name === method.localName))
    .map((method) => {
      const sender = senders[method.methodKind as keyof typeof senders];
      return [
        method.localName,
        (request: never, options?: CallOptions) => connection[sender](method, request, options),
      ];
    });
  return Object.fromEntries(calls) as Calls<S>;
}
