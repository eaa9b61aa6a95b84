/** Why a call has no answer, or an adapter no result. */

import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { type StatusObject, status } from "@grpc/grpc-js";

/** The name of a gRPC status code, such as `PERMISSION_DENIED`. */
export type Code = keyof typeof status;

const CUT_SHORT: Code[] = [
  "UNAVAILABLE",
  "DEADLINE_EXCEEDED",
  "CANCELLED",
  "UNKNOWN",
  "INTERNAL",
  "RESOURCE_EXHAUSTED",
];
/** gRPC has no other way to say that it had no connection. Should the words change, more writes count as in doubt. */
const NO_CONNECTION = /^(round_robin: )?(No connection established|Name resolution failed)/;

/** A refusal, or a failure to get an answer. From a check, it is neither yes nor no: do not act. */
export class RolegateError extends Error {
  override readonly name: string = "RolegateError";
  /** The field of the request that is at fault, if one is, as the protos spell it. */
  readonly field: string | undefined;

  constructor(
    readonly code: Code,
    message: string,
    /**
     * Such as `LAST_HOLDER`. Empty if no Rolegate gave one, except that a write which may have been committed always
     * has `OUTCOME_UNKNOWN`.
     */
    readonly reason: string = "",
    /** The values that came with the reason, such as `step` or `resources`. */
    readonly metadata: Readonly<Record<string, string>> = {},
  ) {
    super(message);
    this.field = metadata.field;
  }

  /** Whether Rolegate could not answer, as opposed to refusing the request. */
  get isOutage(): boolean {
    return this.code === "UNAVAILABLE" || this.code === "DEADLINE_EXCEEDED" || this.code === "RESOURCE_EXHAUSTED";
  }
}

/** The values of one field of a message, where it is a string or a message. */
function values(message: Uint8Array | undefined, wanted: number): Uint8Array[] {
  const reader = new BinaryReader(message ?? new Uint8Array());
  const found: Uint8Array[] = [];
  while (reader.pos < reader.len) {
    const [number, type] = reader.tag();
    if (number === wanted && type === WireType.LengthDelimited) found.push(reader.bytes());
    else reader.skip(type, number);
  }
  return found;
}

function text(message: Uint8Array | undefined, wanted: number): string {
  return new TextDecoder().decode(values(message, wanted)[0]);
}

/** Reads the `google.rpc.ErrorInfo` in a `google.rpc.Status`. Their package on npm would be larger than this one. */
function errorInfo(encoded: Uint8Array | undefined): [reason?: string, metadata?: Record<string, string>] {
  try {
    const detail = values(encoded, 3).find((any) => text(any, 1).endsWith("/google.rpc.ErrorInfo"));
    const [info] = values(detail, 2);
    return [text(info, 1), Object.fromEntries(values(info, 3).map((entry) => [text(entry, 1), text(entry, 2)]))];
  } catch {
    return [];
  }
}

export function errorFrom({ code, details, metadata }: StatusObject): RolegateError {
  let name = status[code] as Code;
  // These are how gRPC says that a stream broke, and that its connection was closed for asking too much.
  if (name === "RESOURCE_EXHAUSTED" && details.startsWith("Bandwidth exhausted")) name = "UNAVAILABLE";
  if (name === "INTERNAL" && details.startsWith("Received RST_STREAM")) name = "UNAVAILABLE";
  const [encoded] = metadata.get("grpc-status-details-bin");
  return new RolegateError(name, details, ...errorInfo(typeof encoded === "string" ? undefined : encoded));
}

/** Whether the same request may well succeed in a moment. */
export function isPassing(error: RolegateError): boolean {
  return error.code === "UNAVAILABLE" || error.reason === "OVERLOADED";
}

/** Whether a write that failed so may have been committed all the same. */
export function leavesDoubt(error: RolegateError): boolean {
  if (error.reason) return error.reason === "OUTCOME_UNKNOWN";
  return CUT_SHORT.includes(error.code) && !NO_CONNECTION.test(error.message);
}

export function inDoubt(error: RolegateError): RolegateError {
  const code = error.code === "DEADLINE_EXCEEDED" || error.code === "CANCELLED" ? error.code : "UNAVAILABLE";
  return new RolegateError(code, error.message, "OUTCOME_UNKNOWN", error.metadata);
}

/** A column, a filter or an object that an adapter cannot translate exactly. It never guesses. */
export class FieldsError extends Error {
  override readonly name: string = "FieldsError";
}
