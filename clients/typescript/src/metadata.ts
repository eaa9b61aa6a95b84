/** What a call says besides its request: its trace, and the hint by which a mesh picks a replica. */

import { Metadata } from "@grpc/grpc-js";
import { context, propagation } from "@opentelemetry/api";

/** As Node has them, or as `fetch` does. */
export type IncomingHeaders = Readonly<Record<string, string | string[] | undefined>> | Headers;

const TENANT = "x-rolegate-tenant";
/** Whoever sent a header must not be able to make a call fail with it. */
const LONGEST = 1024;

export function isPrintable(text: string): boolean {
  return /^[ -~]*$/.test(text);
}

/** Every language's client spells a hint in the same way, so that all reach the same replica. */
function hint(tenant: string): string {
  const spell = (byte: number): string =>
    byte > 0x20 && byte < 0x7f ? String.fromCharCode(byte) : `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  return Array.from(Buffer.from(tenant), spell).join("").slice(0, LONGEST);
}

export function metadataOf(token: string, incoming: IncomingHeaders = {}, tenant: string = ""): Metadata {
  const metadata = new Metadata();
  const set = (_: unknown, name: string, value: unknown): void => {
    if (typeof value === "string" && value && value.length <= LONGEST && isPrintable(value)) metadata.set(name, value);
  };
  for (const name of ["traceparent", "tracestate", TENANT]) {
    set(metadata, name, incoming instanceof Headers ? incoming.get(name) : incoming[name]);
  }
  set(metadata, TENANT, hint(tenant));
  propagation.inject(context.active(), metadata, { set });
  if (token) metadata.set("authorization", `Bearer ${token}`);
  return metadata;
}
