/** Works out how a column keeps its values, and refuses one that may not compare exactly. */

import { getTableColumns, is } from "drizzle-orm";
import { PgColumn, PgTable, getTableConfig } from "drizzle-orm/pg-core";

import { FieldsError } from "../errors.js";

export type Kind = "uuid" | "smallint" | "integer" | "bigint" | "text" | "enum" | "boolean" | "timestamp";

export interface Mapped {
  field: string;
  column: PgColumn;
  kind: Kind;
  /** The column's property in a selected object. */
  key: string;
  /** Whether it is a foreign key, so that even a small integer is known to be an id. */
  isReference: () => boolean;
}

export const CANONICAL_UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** `char` ignores trailing spaces, and a custom type, such as citext, may ignore anything. */
const KINDS: Readonly<Record<string, Kind>> = {
  PgUUID: "uuid",
  PgSmallInt: "smallint",
  PgSmallSerial: "smallint",
  PgInteger: "integer",
  PgSerial: "integer",
  PgBigInt53: "bigint",
  PgBigInt64: "bigint",
  PgBigSerial53: "bigint",
  PgBigSerial64: "bigint",
  PgText: "text",
  PgVarchar: "text",
  PgEnumColumn: "enum",
  PgEnumObjectColumn: "enum",
  PgBoolean: "boolean",
  PgTimestamp: "timestamp",
  PgTimestampString: "timestamp",
};

export function fault(field: string, message: string): FieldsError {
  return new FieldsError(`field "${field}": ${message}`);
}

export function isInteger(kind: Kind): kind is "smallint" | "integer" | "bigint" {
  return kind === "smallint" || kind === "integer" || kind === "bigint";
}

export function mapColumn(field: string, column: unknown): Mapped {
  if (!is(column, PgColumn) || !is(column.table, PgTable)) throw fault(field, "needs a column of a Postgres table");
  const kind = KINDS[column.columnType];
  if (!kind) {
    const advice = "use uuid, integer, text, enum, boolean or timestamp";
    throw fault(field, `a column of type ${column.getSQLType()} is not supported; ${advice}`);
  }
  // An alias makes new objects of its columns, so they are told apart by name.
  const isSame = (other: PgColumn): boolean => other.name === column.name;
  const [key] = Object.entries(getTableColumns(column.table)).find(([, other]) => isSame(other)) ?? [];
  if (key === undefined) throw fault(field, "its column is not in its table");
  // Not yet, since a table that this one refers to may be defined after the mapping.
  let found: boolean | undefined;
  const isReference = (): boolean =>
    (found ??= getTableConfig(column.table).foreignKeys.some((link) => link.reference().columns.some(isSame)));
  return { field, column, kind, key, isReference };
}
