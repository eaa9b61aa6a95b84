/**
 * Writes one comparison, with one parameter however many values it has. The column stands bare, so its index is used.
 * A parameter with no cast takes the column's type, and a timestamp with no zone ignores the `Z`.
 */

import type { Value } from "@bufbuild/protobuf/wkt";
import { type SQL, sql } from "drizzle-orm";

import { type Mapped, fault, isInteger } from "./columns.js";
import { fits, integer, integers, texts, timestamp } from "./values.js";

const BITS = { smallint: 16, integer: 32, bigint: 64 };

function falseOnNull({ column }: Mapped, test: SQL): SQL {
  return sql`(${column} ${test} and ${column} is not null)`;
}

export function isIn(mapped: Mapped, values: Value[]): SQL {
  const { field, kind } = mapped;
  if (kind === "boolean") {
    const isTrue = (value: Value): boolean => value.kind.case === "boolValue" && value.kind.value;
    if (!values.every(isTrue)) throw fault(field, "a boolean column is compared only with true");
    return falseOnNull(mapped, sql`= true`);
  }
  const array = isInteger(kind)
    ? integerArray(kind, integers(field, values))
    : textArray(mapped, texts(mapped, values));
  if (!array) return sql`(false)`;
  // A prepared statement's plan takes an array for ten values, and may then read the whole table for one.
  const isSingle = values.length === 1 && (isInteger(kind) || kind === "uuid" || kind === "text");
  return falseOnNull(mapped, isSingle ? sql`= (${array})[1]` : sql`= any(${array})`);
}

function integerArray(type: keyof typeof BITS, numbers: bigint[]): SQL | undefined {
  if (numbers.length === 0) return undefined;
  // Postgres searches a long list by hash only if it has the column's own type.
  const isNarrow = numbers.every((number) => fits(number, BITS[type]));
  return sql`${`{${numbers.join()}}`}::${sql.raw(isNarrow ? type : "bigint")}[]`;
}

function textArray({ column, kind }: Mapped, members: string[]): SQL | undefined {
  if (members.length === 0) return undefined;
  if (kind === "uuid") return sql`${`{${members.join()}}`}::uuid[]`;
  const array = `{${members.map((member) => `"${member.replace(/["\\]/g, "\\$&")}"`).join()}}`;
  if (kind === "text") return sql`${array}::text[]`;
  if (kind === "timestamp" || members.every((label) => column.enumValues?.includes(label))) return sql`${array}`;
  // A label that the type lacks would be an error, and the schema's list may be out of date, so Postgres picks them
  // out. The `case` is a null of the column's type, which the planner folds: the subquery runs once.
  const labels = sql`unnest(enum_range(case when false then ${column} end))`;
  return sql`array(select label from ${labels} as label where label::text = any(${array}::text[]))`;
}

export function isOrdered(mapped: Mapped, order: string, value: Value): SQL {
  const { field, kind, column } = mapped;
  if (field === "id" || !(isInteger(kind) || kind === "timestamp")) {
    throw fault(field, "only an int or a timestamp is compared by order");
  }
  if (kind === "timestamp") return falseOnNull(mapped, sql`${sql.raw(order)} ${timestamp(field, value)}`);
  const bound = integer(field, value);
  if (bound === undefined) throw fault(field, "its bound is not an integer");
  if (fits(bound, 64)) return falseOnNull(mapped, sql`${sql.raw(order)} ${String(bound)}::bigint`);
  const passesEveryValue = order.startsWith("<") ? bound > 0 : bound < 0;
  return passesEveryValue ? sql`(${column} is not null)` : sql`(false)`;
}
