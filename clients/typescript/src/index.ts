/** Calls Rolegate, an authorization service. A check that has no answer rejects: it is neither yes nor no. */

export { type CheckOptions, type Client, createClient } from "./client.js";
export type { CallOptions, ClientOptions } from "./options.js";
export { type Code, FieldsError, RolegateError } from "./errors.js";
export type { Child, Subject } from "./lists.js";
