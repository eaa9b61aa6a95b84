/**
 * Writes a filter as SQL. Each part is in parentheses and is never NULL, so it can be negated. Every branch is read,
 * even one that cannot change the result, so a fault shows for every subject alike.
 */

import type { Message } from "@bufbuild/protobuf";
import { type SQL, sql } from "drizzle-orm";

import { FieldsError } from "../errors.js";
import { type FieldTest, type Filter, type FilterList, Operator } from "../v1.js";
import { type Mapped, fault } from "./columns.js";
import { isIn, isOrdered } from "./comparisons.js";

type Columns = ReadonlyMap<string, Mapped>;

const ORDERS = new Map([
  [Operator.LESS, "<"],
  [Operator.AT_MOST, "<="],
  [Operator.GREATER, ">"],
  [Operator.AT_LEAST, ">="],
]);

function refuseUnknown(message: Message): void {
  if (message.$unknown?.length) {
    throw new FieldsError("the filter has a part that this client does not know; upgrade the client");
  }
}

export function condition(filter: Filter | undefined, columns: Columns): SQL {
  if (filter?.$typeName !== "rolegate.v1.Filter") throw new FieldsError("the filter is missing, or is no Filter");
  refuseUnknown(filter);
  const { kind } = filter;
  switch (kind.case) {
    case "constant":
      return kind.value === true ? sql`(true)` : sql`(false)`;
    case "anyOf":
      return joined(kind.value, sql` or `, columns);
    case "allOf":
      return joined(kind.value, sql` and `, columns);
    case "not":
      return sql`(not ${condition(kind.value, columns)})`;
    case "test":
      return tested(kind.value, columns);
    default:
      throw new FieldsError("the filter has a node that is unset, or that this client does not know");
  }
}

function joined(list: FilterList, separator: SQL, columns: Columns): SQL {
  refuseUnknown(list);
  if (list.filters.length === 0) throw new FieldsError("the filter has an empty any_of or all_of");
  const parts = list.filters.map((filter) => condition(filter, columns));
  return sql`(${sql.join(parts, separator)})`;
}

function tested(test: FieldTest, columns: Columns): SQL {
  const { field, operator, values } = test;
  refuseUnknown(test);
  values.forEach(refuseUnknown);
  const mapped = columns.get(field);
  if (!mapped) throw new FieldsError(`field "${field}" has no column; add it to Fields`);
  if (operator === Operator.IS_NULL && values.length === 0) return sql`(${mapped.column} is null)`;
  if (operator === Operator.IN && values.length > 0) return isIn(mapped, values);
  const order = ORDERS.get(operator);
  if (order && values[0] && values.length === 1) return isOrdered(mapped, order, values[0]);
  throw fault(field, `operator ${operator} with ${values.length} values is no test that this client knows`);
}
