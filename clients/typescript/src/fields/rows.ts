/** Turns what a selected object holds for a column into the value that a check's `row` takes. */

import type { JsonValue } from "@bufbuild/protobuf";

import { CANONICAL_UUID, type Mapped, fault, isInteger } from "./columns.js";
import { toUtc } from "./times.js";

export function rowValue(mapped: Mapped, record: object): JsonValue {
  const { field, key, kind } = mapped;
  // Before the value is looked at, so that it shows with the first row, and not with the first that has a time.
  refuseLossyDate(mapped);
  const value: unknown = Reflect.get(record, key);
  if (value === undefined) throw fault(field, `the object has no ${key}; select it, or set it`);
  const converted = value === null ? null : convert(mapped, value);
  if (converted === undefined) throw fault(field, `this ${typeof value} is no value for its ${kind} column`);
  return converted;
}

/** A check would judge another time than the filter does. */
function refuseLossyDate({ field, column }: Mapped): void {
  const { precision = 6 } = column as { precision?: number };
  if (column.columnType === "PgTimestamp" && precision > 3) {
    throw fault(field, 'a Date loses microseconds; give the column mode: "string", or precision: 3');
  }
}

function convert(mapped: Mapped, value: unknown): JsonValue | undefined {
  const { kind } = mapped;
  if (isInteger(kind)) return integer(mapped, value);
  if (kind === "boolean") return typeof value === "boolean" ? value : undefined;
  if (kind === "timestamp" && value instanceof Date) return toUtc(value.toJSON() ?? "");
  if (typeof value !== "string") return undefined;
  if (kind === "timestamp") return toUtc(value);
  if (kind === "uuid") return CANONICAL_UUID.test(value.toLowerCase()) ? value.toLowerCase() : undefined;
  return value;
}

function integer({ field, isReference }: Mapped, value: unknown): JsonValue | undefined {
  if (typeof value !== "number" && typeof value !== "bigint") return undefined;
  const isSafe = Number.isSafeInteger(Number(value));
  if (typeof value === "number" && !isSafe) {
    throw fault(field, `${value} is not a whole number below 2^53; give the column mode: "bigint"`);
  }
  return isSafe && !isReference() ? Number(value) : String(value);
}
