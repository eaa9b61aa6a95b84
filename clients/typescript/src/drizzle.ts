/** Maps a policy's fields to Drizzle's columns, on Postgres. */

import type { JsonObject } from "@bufbuild/protobuf";
import type { SQL } from "drizzle-orm";
import type { AnyPgColumn } from "drizzle-orm/pg-core";

import type { CheckOptions, Client } from "./client.js";
import { type Mapped, mapColumn } from "./fields/columns.js";
import { condition } from "./fields/conditions.js";
import { rowValue } from "./fields/rows.js";
import type { Filter, PlanFilterResponse } from "./v1.js";

export interface AllowedOptions extends Omit<CheckOptions, "row" | "contextualRelationships"> {
  /** Only this resource and those beneath it, as `type:id`. */
  within?: string | undefined;
}

/** The column for each field of one type, as in `new Fields({ id: document.id, parent: document.projectId })`. */
export class Fields {
  readonly #columns = new Map<string, Mapped>();

  constructor(columns: Readonly<Record<string, AnyPgColumn>>) {
    for (const [field, column] of Object.entries(columns)) this.#columns.set(field, mapColumn(field, column));
  }

  /** The condition that passes the same rows as the filter. It may be negated, and joined with your own. */
  where(filter: Filter | PlanFilterResponse | undefined): SQL<boolean> {
    const root = filter?.$typeName === "rolegate.v1.PlanFilterResponse" ? filter.filter : filter;
    return condition(root, this.#columns) as SQL<boolean>;
  }

  /** A selected object's fields, as the `row` of a check. `id` is not among them, since the resource has it. */
  row(record: object): JsonObject {
    const columns = [...this.#columns.values()].filter(({ field }) => field !== "id");
    return Object.fromEntries(columns.map((mapped) => [mapped.field, rowValue(mapped, record)]));
  }

  /** Calls `planFilter`, and gives the condition for the rows on which the subject has the permission. */
  async allowed(
    client: Client,
    subject: string,
    permission: string,
    resourceType: string,
    { tenant, headers, timeoutMs, signal, ...fields }: AllowedOptions = {},
  ): Promise<SQL<boolean>> {
    const request = { ...fields, subject, permission, resourceType };
    return this.where(await client.planFilter(request, { tenant, headers, timeoutMs, signal }));
  }
}
