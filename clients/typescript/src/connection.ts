/** One call: its deadline, and the attempts that are safe. */

import { randomUUID } from "node:crypto";
import { Readable, type Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";

import { type DescMethod, type Message, fromBinary } from "@bufbuild/protobuf";
import * as grpc from "@grpc/grpc-js";

import { RolegateError, errorFrom, inDoubt, isPassing, leavesDoubt } from "./errors.js";
import { Freshness } from "./freshness.js";
import { isPrintable, metadataOf } from "./metadata.js";
import { type CallOptions, type ClientOptions, examineCall, examineClient } from "./options.js";
import { encode } from "./requests.js";

type Fields = Readonly<Record<string, unknown>>;
type Reply = Message & { revision: string };

/** Milliseconds before each attempt but the first. Each is shortened at random by up to half. */
const PAUSES = [50, 100, 200];
/** Node's timers reach no further, and gRPC crashes on a deadline that is much later. */
const LONGEST = 2 ** 31 - 1;
/** An RPC whose verb is not here may write. */
const READING = /^(Check|BatchCheck|Plan|Get|List|Read)/;

const CHANNEL_OPTIONS: grpc.ChannelOptions = {
  "grpc.service_config": JSON.stringify({ loadBalancingConfig: [{ round_robin: {} }] }),
  // A configuration from DNS could repeat writes.
  "grpc.service_config_disable_resolution": 1,
  // By default, an outage would last up to two minutes longer for this client.
  "grpc.initial_reconnect_backoff_ms": 100,
  "grpc.max_reconnect_backoff_ms": 1000,
  // A name is looked up again within one call's retries, since its servers may all have been replaced.
  "grpc.dns_min_time_between_resolutions_ms": 100,
  // A connection that went silent would otherwise time out every call, until the system noticed.
  "grpc.keepalive_time_ms": 10_000,
  "grpc.keepalive_timeout_ms": 5000,
};

const LOCAL = /^(unix:|dns:\/\/\/(127(\.\d+){3}|\[::1\]|(.+\.)?localhost):)/;

function dial(endpoint: string, tls: ClientOptions["tls"]): grpc.Client {
  let [target, scheme] = [endpoint, "unix:"];
  if (!endpoint.startsWith("unix:")) {
    const full = endpoint.includes("://") ? endpoint : `${tls ? "https" : "http"}://${endpoint}`;
    const url = URL.canParse(full) ? new URL(full) : undefined;
    if (url?.protocol !== "http:" && url?.protocol !== "https:") {
      throw new TypeError(`"${endpoint}" must be HOST:PORT, unix:PATH, or a URL with http or https`);
    }
    [target, scheme] = [`dns:///${url.hostname}:${url.port || (url.protocol === "http:" ? 80 : 443)}`, url.protocol];
  }
  // gRPC would send even a sidecar's calls to the proxy that `http_proxy` names.
  const options = { ...CHANNEL_OPTIONS, "grpc.enable_http_proxy": Number(!LOCAL.test(target)) };
  if (scheme !== "https:") {
    if (tls) throw new TypeError(`"${endpoint}" is not https://, so the certificates would go unused`);
    return new grpc.Client(target, grpc.credentials.createInsecure(), options);
  }
  const [ca, key, cert] = [tls?.ca, tls?.key, tls?.cert].map((pem) => (pem === undefined ? null : Buffer.from(pem)));
  return new grpc.Client(target, grpc.credentials.createSsl(ca, key, cert), options);
}

/** The first arguments of each of gRPC's calls. Requests are encoded beforehand, so that a bad one is never sent. */
function route(method: DescMethod): [string, (bytes: Buffer) => Buffer, (bytes: Buffer) => Reply] {
  const decode = (bytes: Buffer): Reply => fromBinary(method.output, bytes) as Reply;
  return [`/${method.parent.typeName}/${method.name}`, (bytes) => bytes, decode];
}

/** Runs a call that has one reply. */
function outcome(
  signal: AbortSignal | undefined,
  start: (done: grpc.requestCallback<Reply>) => { cancel(): void },
): Promise<Reply | RolegateError> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve(new RolegateError("CANCELLED", "the call was aborted"));
    const cancel = (): void => call.cancel();
    const call = start((error, reply) => {
      signal?.removeEventListener("abort", cancel);
      resolve(error ? errorFrom(error) : (reply as Reply));
    });
    signal?.addEventListener("abort", cancel);
  });
}

export class Connection {
  readonly #channel: grpc.Client;
  readonly #token: string;
  readonly #timeoutMs: number;
  readonly #freshness: Freshness | undefined;

  constructor(endpoint: string, options: ClientOptions) {
    examineClient(options);
    this.#token = options.token?.trim() ?? "";
    if (!isPrintable(this.#token)) throw new TypeError("the token must be one line of printable ASCII");
    this.#channel = dial(endpoint, options.tls);
    this.#timeoutMs = options.timeoutMs ?? 5000;
    this.#freshness = options.readYourWrites === false ? undefined : new Freshness();
  }

  close(): void {
    this.#channel.close();
  }

  #metadata(options: CallOptions): grpc.Metadata {
    examineCall(options);
    return metadataOf(this.#token, options.headers, options.tenant);
  }

  async unary(method: DescMethod, fields: Fields, options: CallOptions = {}): Promise<Reply> {
    const deadline = Date.now() + Math.min(options.timeoutMs ?? this.#timeoutMs, LONGEST);
    const metadata = this.#metadata(options);
    const isWrite = !READING.test(method.name) && !fields.dryRun;
    const takesId = "requestId" in method.input.field;
    let asked = "consistency" in method.input.field && !fields.consistency ? this.#freshness?.needed() : undefined;
    let request = encode(method.input, fields, {
      ...(asked && { consistency: { requirement: asked } }),
      ...(isWrite && takesId && !fields.requestId && { requestId: randomUUID() }),
    });

    const before = this.#freshness?.newest() ?? "";
    let isInDoubt = false;
    for (let count = 0; ; count++) {
      const result = await outcome(options.signal, (done) =>
        this.#channel.makeUnaryRequest(...route(method), request, metadata, { deadline }, done),
      );
      if (!(result instanceof RolegateError)) {
        if (isWrite) this.#freshness?.wrote(before, result.revision);
        else if (asked?.case === "latest") this.#freshness?.caughtUp(result.revision);
        return result;
      }
      // The client's last write is so old that the log has forgotten it. `latest` covers it too.
      if (asked?.case === "atLeast" && result.reason === "REVISION_PRUNED") {
        this.#freshness?.lost(asked.value);
        asked = { case: "latest", value: true };
        request = encode(method.input, fields, { consistency: { requirement: asked } });
        continue;
      }
      isInDoubt ||= isWrite && leavesDoubt(result);
      const pause = (PAUSES[count] ?? Infinity) * (1 - Math.random() / 2);
      if (!isPassing(result) || (isInDoubt && !takesId) || Date.now() + pause >= deadline) {
        if (asked?.case === "atLeast" && result.reason === "REVISION_LOST") this.#freshness?.lost(asked.value);
        // That the last attempt changed nothing says nothing of an earlier one.
        throw isInDoubt ? inDoubt(result) : result;
      }
      await sleep(pause);
    }
  }

  /** A write that is sent in parts. It has no deadline, and is not sent again. */
  async upload(
    method: DescMethod,
    parts: Iterable<Fields> | AsyncIterable<Fields>,
    options: CallOptions = {},
  ): Promise<Reply> {
    const metadata = this.#metadata(options);
    const source = Readable.from(
      (async function* () {
        for await (const part of parts) yield encode(method.input, part);
      })(),
    );
    const before = this.#freshness?.newest() ?? "";
    let fault: Error | undefined;
    const result = await outcome(options.signal, (done) => {
      const call = this.#channel.makeClientStreamRequest(...route(method), metadata, done);
      source.on("error", (error) => {
        fault = error;
        call.cancel();
      });
      source.pipe<Writable>(call);
      return call;
    });
    source.destroy();
    if (result instanceof RolegateError) throw fault ?? (leavesDoubt(result) ? inDoubt(result) : result);
    this.#freshness?.wrote(before, result.revision);
    return result;
  }

  /** A read with many replies. It has no deadline, and is not sent again. */
  async *download(method: DescMethod, fields: Fields, options: CallOptions = {}): AsyncGenerator<Reply> {
    const [request, metadata] = [encode(method.input, fields), this.#metadata(options)];
    const call = this.#channel.makeServerStreamRequest(...route(method), request, metadata);
    const cancel = (): void => call.cancel();
    // Cancelling makes one last error, which nobody is left to hear.
    call.on("error", () => undefined);
    options.signal?.addEventListener("abort", cancel);
    if (options.signal?.aborted) cancel();
    try {
      yield* call as AsyncIterable<Reply>;
    } catch (error) {
      throw errorFrom(error as grpc.ServiceError);
    } finally {
      options.signal?.removeEventListener("abort", cancel);
      cancel();
    }
  }
}
