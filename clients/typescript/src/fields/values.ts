/** Reads the values of a filter's test as a column would keep them. One that no row can have is left out. */

import type { Value } from "@bufbuild/protobuf/wkt";

import { CANONICAL_UUID, type Mapped, fault } from "./columns.js";
import { toUtc } from "./times.js";

const CANONICAL_INTEGER = /^(0|-?[1-9]\d*)$/;
const TIMESTAMP = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,6})?(Z|\+00:00)$/;

export function fits(number: bigint, bits: number): boolean {
  return BigInt.asIntN(bits, number) === number;
}

function text(field: string, { kind }: Value): string {
  if (kind.case !== "stringValue") throw fault(field, `its column is compared with text, not ${kind.case}`);
  return kind.value;
}

/** `undefined` for text such as `007`, which is another id than 7. */
export function integer(field: string, value: Value): bigint | undefined {
  if (field !== "id" && value.kind.case === "numberValue") {
    const number = value.kind.value;
    if (!Number.isSafeInteger(number)) throw fault(field, `${number} is not a whole number below 2^53`);
    return BigInt(number);
  }
  const digits = text(field, value);
  return CANONICAL_INTEGER.test(digits) ? BigInt(digits) : undefined;
}

export function integers(field: string, values: Value[]): bigint[] {
  const numbers = values.map((value) => integer(field, value));
  return numbers.filter((number): number is bigint => number !== undefined && fits(number, 64));
}

export function timestamp(field: string, value: Value): string {
  const written = text(field, value);
  const time = TIMESTAMP.test(written) ? toUtc(written) : undefined;
  if (time === undefined) throw fault(field, `"${written}" is not RFC 3339 in UTC, to the microsecond`);
  return time;
}

/** For a column of uuid, text, an enum or timestamp. */
export function texts({ field, kind }: Mapped, values: Value[]): string[] {
  if (kind === "timestamp") return values.map((value) => timestamp(field, value));
  const all = values.map((value) => text(field, value));
  if (kind === "uuid") return all.filter((id) => CANONICAL_UUID.test(id));
  // Postgres keeps no NUL, and half a surrogate pair would be sent as U+FFFD.
  return all.filter((member) => !member.includes("\0") && !/\p{Surrogate}/u.test(member));
}
