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
  if (typeof value !== "object" || value === null) return false;
  // An instance of a class may have getters, which a copy of it would lack.
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Half a surrogate pair would be sent as U+FFFD, which makes another id. */
function examineText(value: unknown, place: string): void {
  if (typeof value !== "string" || /\p{Surrogate}/u.test(value)) throw invalid(place, "must be a well-formed string");
}

/** A `Date` or a `Set` would be sent as an empty map, and a condition would be judged on that. */
function examineJson(value: unknown, place: string): void {
  if (typeof value === "string") examineText(value, place);
  else if (Array.isArray(value)) Array.from(value).forEach((entry, at) => examineJson(entry, `${place}[${at}]`));
  else if (isPlain(value)) Object.entries(value).forEach(([key, entry]) => examineJson(entry, `${place}.${key}`));
  else if (typeof value === "bigint" || (Number.isInteger(value) && !Number.isSafeInteger(value))) {
    throw invalid(place, "is a bigint, or a number of 2^53 or more, which may be rounded; send it as text");
  } else if (value !== null && typeof value !== "boolean" && !Number.isFinite(value)) {
    throw invalid(place, "must be a string, a finite number, a boolean, null, an array or a plain object");
  }
}

function examineField(field: DescField, value: unknown, place: string): void {
  if (value === undefined || value === null || field.fieldKind === "map") return;
  if (field.fieldKind === "list" && !Array.isArray(value)) throw invalid(place, "must be an array");
  const entries: [unknown, string][] =
    field.fieldKind === "list" ? (value as unknown[]).map((it, at) => [it, `${place}[${at}]`]) : [[value, place]];
  for (const [entry, at] of entries) {
    if (field.message) examine(field.message, entry, at);
    else if (field.scalar === ScalarType.STRING) examineText(entry, at);
    else if (field.scalar === ScalarType.BOOL && typeof entry !== "boolean") throw invalid(at, "must be a boolean");
  }
}

/** Protobuf would pass over `dry_run` or `expires_in`, spelt so, and make a real write or a lasting grant. */
function examine(schema: DescMessage, fields: unknown, place: string): void {
  if (!isPlain(fields)) throw invalid(place, `must be a plain object with the fields of ${schema.typeName}`);
  if (schema.typeName === "google.protobuf.Struct") return examineJson(fields, place);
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

/** The client's own fields are laid over the caller's. */
export function encode(
  schema: DescMessage,
  fields: Record<string, unknown>,
  own: Record<string, unknown> = {},
): Buffer {
  examine(schema, fields, "");
  try {
    return Buffer.from(toBinary(schema, create(schema, { ...fields, ...own })));
  } catch (error) {
    throw invalid("", String(error));
  }
}
