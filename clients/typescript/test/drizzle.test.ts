/** The Drizzle adapter. POSTGRES_URL names a database, in which only temporary tables are made. */

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { type JsonValue, create, fromJson } from "@bufbuild/protobuf";
import { type SQL, and, eq, getTableColumns, not, sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import * as core from "drizzle-orm/pg-core";
import pg from "pg";
import { FieldsError } from "rolegate";
import { Fields } from "rolegate/drizzle";
import { type FieldTest, FilterSchema, PlanFilterResponseSchema } from "rolegate/v1";

const KEY = "6f1c2f4e-0000-4000-8000-00000000abcd";
const ODD = `a"b\\c,{d} ' $1`;
// The database has the label "shut" too.
const status = core.pgEnum("status", ["open"]);
const table = core.pgTable("document", {
  id: core.integer(),
  key: core.uuid(),
  size: core.integer("bytes"),
  title: core.varchar({ length: 20 }),
  status: status(),
  public: core.boolean(),
  due: core.timestamp({ mode: "string" }),
});
const fields = new Fields(getTableColumns(table));

const connection = new pg.Client({ connectionString: process.env.POSTGRES_URL });
await connection.connect();
after(() => connection.end());
await connection.query(`SET search_path = pg_temp; SET timezone = 'Asia/Tokyo'; SET enable_seqscan = off;
  CREATE TYPE status AS ENUM ('open', 'shut');
  CREATE TABLE document (id int, key uuid UNIQUE, bytes int UNIQUE, title varchar(20) UNIQUE, status status UNIQUE,
    public bool, due timestamp)`);
await connection.query(
  `INSERT INTO document VALUES (1, $1, 7, $2, 'open', true, '2030-01-02 12:00'), (2, null, null, null, null, null, null),
    (3, gen_random_uuid(), -5, 'NULL', 'shut', false, '2030-01-02 12:00:00.000001')`,
  [KEY, ODD],
);
const database = drizzle(connection);

function where(field: string, operator: string, ...values: JsonValue[]): JsonValue {
  return { test: { field, operator: `OPERATOR_${operator}`, values } };
}

function condition(tree: JsonValue): SQL {
  return fields.where(create(PlanFilterResponseSchema, { filter: fromJson(FilterSchema, tree) }));
}

async function ids(passing: SQL | undefined) {
  const found = await database.select().from(table).where(passing).orderBy(table.id);
  return found.map(({ id }) => id);
}

test("a condition is right by itself, negated and joined", async () => {
  const cases: [JsonValue, number[]][] = [
    [{ constant: true }, [1, 2, 3]],
    [where("id", "IN", "1", "02", "+3", "3\n", "9".repeat(30)), [1]],
    [where("id", "IN", ...Array.from({ length: 50_000 }, (_, at) => String(at + 3))), [3]],
    [where("key", "IN", KEY), [1]],
    [where("key", "IN", KEY.toUpperCase(), ""), []],
    [where("size", "IN", 7, 2 ** 40), [1]],
    [where("size", "LESS", 2 ** 40), [1, 3]],
    [where("size", "AT_MOST", String(2n ** 63n)), [1, 3]],
    [where("size", "GREATER", String(2n ** 63n)), []],
    [where("title", "IN", ODD, "null", "NULL\0"), [1]],
    [where("status", "IN", "open"), [1]],
    [where("status", "IN", "shut", "OPEN"), [3]],
    [where("public", "IN", true), [1]],
    [where("due", "AT_MOST", "2030-01-02T12:00:00Z"), [1]],
    [where("due", "IN", "2030-01-02T12:00:00.000001Z"), [3]],
    [{ anyOf: { filters: [where("size", "IN", 7), where("key", "IS_NULL")] } }, [1, 2]],
  ];
  for (const [tree, expected] of cases) {
    const others = [1, 2, 3].filter((id) => !expected.includes(id));
    assert.deepEqual(await ids(condition(tree)), expected);
    assert.deepEqual(await ids(not(condition(tree))), others);
    assert.deepEqual(await ids(condition({ not: tree })), others);
    assert.deepEqual(await ids(and(condition(tree), eq(table.id, 3))), expected.includes(3) ? [3] : []);
  }
});

test("a fault is an error, even where it would not matter", () => {
  const faults: JsonValue[] = [
    {},
    { not: {} },
    { anyOf: {} },
    { allOf: {} },
    { test: { field: "size", operator: 99, values: [1] } },
    where("constructor", "IS_NULL"),
    where("size", "UNSPECIFIED", 1),
    where("size", "IN"),
    where("size", "IS_NULL", 1),
    where("size", "LESS", 1, 2),
    where("size", "LESS", "007"),
    where("size", "IN", 1.5),
    where("size", "IN", 2 ** 53),
    where("id", "IN", 1),
    where("key", "IN", null),
    where("title", "LESS", "a"),
    where("public", "IN", false),
    where("due", "LESS", "now"),
    where("due", "LESS", "2030-02-30T00:00:00Z"),
  ];
  for (const tree of faults) {
    assert.throws(() => condition({ anyOf: { filters: [{ constant: true }, tree] } }), FieldsError);
  }
  assert.throws(() => fields.where(undefined), FieldsError);
  assert.throws(() => fields.where(create(PlanFilterResponseSchema)), FieldsError);
  const newer = fromJson(FilterSchema, where("size", "IN", 7));
  (newer.kind.value as FieldTest).$unknown = [{ no: 15, wireType: 0, data: Uint8Array.of(1) }];
  assert.throws(() => fields.where(newer), /upgrade/);
});

test("an index is used", async () => {
  for (const [field, value] of Object.entries({ key: KEY, size: 7, title: "a", status: "lost" })) {
    for (const values of [[value], [value, value]]) {
      const plan = await database.execute(
        sql`EXPLAIN SELECT * FROM ${table} WHERE ${condition(where(field, "IN", ...values))}`,
      );
      assert.match(JSON.stringify(plan.rows), /Index Cond: [^"]* = /);
    }
  }
});

test("a row has every field but the id, and nothing missing is null", async () => {
  const [first, second, third] = await database.select().from(table).orderBy(table.id);
  const expected = { key: KEY, size: 7, title: ODD, status: "open", public: true, due: "2030-01-02T12:00:00Z" };
  assert.deepEqual(fields.row(first), expected);
  assert.deepEqual(Object.values(fields.row(second)), Array(6).fill(null));
  assert.equal(fields.row(third).due, "2030-01-02T12:00:00.000001Z");
  assert.deepEqual(new Fields({ size: core.alias(table, "other").size }).row(first), { size: 7 });
  assert.equal(fields.row({ ...first, size: 2n ** 53n }).size, "9007199254740992");
  assert.equal(fields.row({ ...first, due: "0001-12-31 19:03:58-04:56:02 BC" }).due, "0001-01-01T00:00:00Z");
  for (const wrong of [{ size: undefined }, { size: 2 ** 53 }, { public: "no" }, { due: "infinity" }]) {
    assert.throws(() => fields.row({ ...first, ...wrong }), FieldsError);
  }
});

test("a column that may be inexact is refused", () => {
  const citext = core.customType({ dataType: () => "citext" });
  const odd = core.pgTable("odd", {
    email: citext(),
    code: core.char(),
    tags: core.text().array(),
    micro: core.timestamp(),
    milli: core.timestamp({ precision: 3 }),
  });
  for (const column of [odd.email, odd.code, odd.tags]) assert.throws(() => new Fields({ column }), FieldsError);
  assert.throws(() => new Fields({ due: odd.micro }).row({ micro: null }), /loses microseconds/);
  assert.deepEqual(new Fields({ due: odd.milli }).row({ milli: new Date(1) }), { due: "1970-01-01T00:00:00.001Z" });
});
