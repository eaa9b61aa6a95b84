/** Turns a plain object into a request's bytes. */

import { type DescField, type DescMessage, ScalarType, create, toBinary } from "@bufbuild/protobuf";

import { RolegateError } from "./errors.js";

function invalid(field: string, message: string): RolegateError {
  return new RolegateError(
    "INVALID_ARGUMENT",
    field ? `${field}: ${message}` : message,
    "INVALID_FIELD",
    field ? { field } : {},
  );
}

function isPlain(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

function examineField(field: DescField, value: unknown, place: string): void {
  if (value === undefined || value === null || field.fieldKind === "map") return;
  if (field.fieldKind === "list" && !Array.isArray(value)) throw invalid(place, "must be an array");
  const entries: [unknown, string][] =
    field.fieldKind === "list" ? (value as unknown[]).map((it, at) => [it, `${place}[${at}]`]) : [[value, place]];
  for (const [entry, at] of entries) {
    if (field.message) examine(field.message, entry, at);
    else if (field.scalar === ScalarType.STRING && typeof entry !== "string") throw invalid(at, "must be a string");
    else if (field.scalar === ScalarType.BOOL && typeof entry !== "boolean") throw invalid(at, "must be a boolean");
  }
}

/** Protobuf would pass over `dry_run` or `expires_in`, spelt so, and make a real write or a lasting grant. */
function examine(schema: DescMessage, fields: unknown, place: string): void {
  if (!isPlain(fields)) throw invalid(place, `must be an object with the fields of ${schema.typeName}`);
  if (schema.typeName === "google.protobuf.Struct") return;
  for (const [key, value] of Object.entries(fields)) {
    if (key.startsWith("$")) continue;
    const beneath = (name: string): string => (place ? `${place}.${name}` : name);
    const member = schema.members.find((it) => it.localName === key);
    if (!member) {
      throw invalid(beneath(key), `is no field; there are ${schema.members.map((it) => it.localName).join(", ")}`);
    } else if (member.kind === "field") {
      examineField(member, value, beneath(member.name));
    } else if (value !== undefined) {
      const choice = isPlain(value) ? value : {};
      const field = member.fields.find((it) => it.localName === choice.case);
      if (field) examineField(field, choice.value, beneath(field.name));
      else if (!("case" in choice) || choice.case !== undefined) {
        throw invalid(beneath(key), `must be {case, value}, for ${member.fields.map((it) => it.localName).join(", ")}`);
      }
    }
  }
}

export function encode(schema: DescMessage, fields: Record<string, unknown>): Buffer {
  examine(schema, fields, "");
  try {
    return Buffer.from(toBinary(schema, create(schema, fields)));
  } catch (error) {
    throw invalid("", String(error));
  }
}
