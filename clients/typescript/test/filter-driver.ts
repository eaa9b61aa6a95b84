/** Runs filters through the Drizzle adapter, for the test of the law. It answers each line of JSON with one line. */

import { createInterface } from "node:readline";

import { type JsonValue, fromJson } from "@bufbuild/protobuf";
import { drizzle } from "drizzle-orm/node-postgres";
import { type AnyPgColumn, bigint, boolean, pgTable, text, timestamp, uuid } from "drizzle-orm/pg-core";
import pg from "pg";
import { Fields } from "rolegate/drizzle";
import { FilterSchema } from "rolegate/v1";

const ID_COLUMNS = {
  uuid: (name: string) => uuid(name),
  integer: (name: string) => bigint(name, { mode: "bigint" }),
  text: (name: string) => text(name),
};

interface Request {
  table: keyof typeof ID_COLUMNS;
  filter?: JsonValue;
  rows?: boolean;
}

function mapping(name: Request["table"]) {
  const id = ID_COLUMNS[name];
  // The foreign keys only say that these are ids. Nothing enforces them.
  const reference = (column: string) => id(column).references((): AnyPgColumn => table.id);
  const table = pgTable(`documents_${name}`, {
    id: id("id"),
    projectId: reference("project_id"),
    orgId: reference("org_id"),
    authorId: reference("author_id"),
    teamId: reference("team_id"),
    public: boolean("public"),
    archived: boolean("archived"),
    status: text("status"),
    size: bigint("size", { mode: "bigint" }),
    due: timestamp("due", { withTimezone: true, mode: "string" }),
  });
  const fields = new Fields({
    id: table.id,
    parent: table.projectId,
    org: table.orgId,
    author: table.authorId,
    team: table.teamId,
    public: table.public,
    archived: table.archived,
    status: table.status,
    size: table.size,
    due: table.due,
  });
  return { table, fields };
}

const connection = new pg.Client({ connectionString: process.argv[2] });
await connection.connect();
const database = drizzle(connection);

async function answer(request: Request): Promise<object> {
  const { table, fields } = mapping(request.table);
  if (request.rows) {
    const documents = await database.select().from(table);
    return { rows: Object.fromEntries(documents.map((document) => [String(document.id), fields.row(document)])) };
  }
  const condition = fields.where(fromJson(FilterSchema, request.filter ?? null));
  const found = await database.select({ id: table.id }).from(table).where(condition);
  return { ids: found.map(({ id }) => String(id)) };
}

for await (const line of createInterface({ input: process.stdin })) {
  const reply = await answer(JSON.parse(line)).catch((error: unknown) => ({ error: String(error) }));
  console.log(JSON.stringify(reply));
}
await connection.end();
