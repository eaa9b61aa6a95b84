/** The settings of a client and of a call. */

import type { IncomingHeaders } from "./metadata.js";

export interface ClientOptions {
  /** The caller's token. */
  token?: string | undefined;
  /** The authorities to trust, and a certificate to show, in PEM. Without `ca`, `https://` trusts Node's authorities. */
  tls?: { ca?: Buffer | string; cert?: Buffer | string; key?: Buffer | string } | undefined;
  /** How long each call may take, with its retries. The default is 5,000. */
  timeoutMs?: number | undefined;
  /** Whether each answer must reflect this client's writes, whichever replica gives it. The default is true. */
  readYourWrites?: boolean | undefined;
}

export interface CallOptions {
  /** A tenant, such as `tenant:acme`, so that a mesh can pick the replica that holds it. */
  tenant?: string | undefined;
  /** Those of a request that you are serving. Its trace context and tenant hint are passed on, and no other. */
  headers?: IncomingHeaders | undefined;
  /** In place of the client's. */
  timeoutMs?: number | undefined;
  /** Cancels the call. */
  signal?: AbortSignal | undefined;
}

/** A field of the request that strayed into the options, as `dryRun` can, must not be passed over. */
function examine(options: ClientOptions | CallOptions, known: string[]): void {
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray !== undefined) throw new TypeError(`"${stray}" is no option; there are ${known.join(", ")}`);
  if (typeof (options.timeoutMs ?? 0) !== "number" || Number.isNaN(options.timeoutMs)) {
    throw new TypeError("timeoutMs is not a number");
  }
}

export function examineClient(options: ClientOptions): void {
  examine(options, ["token", "tls", "timeoutMs", "readYourWrites"]);
}

export function examineCall(options: CallOptions): void {
  examine(options, ["tenant", "headers", "timeoutMs", "signal"]);
}
