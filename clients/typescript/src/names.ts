/** Finds a name that was not made from one id. JavaScript prints any value into a template, even a missing one. */

import type { Request } from "express";

/** Whether its id is what JavaScript prints for no value, or for an object. */
export function isPlaceholder(name: string): boolean {
  return /^[^:]*:(undefined|null|NaN)$|\[object \w+\]/.test(name);
}

/** Whether it has a repeated parameter's values, joined by commas. The handler gets those as a list of ids. */
export function hasJoinedList(name: string, request: Request<unknown>): boolean {
  if (!/,/.test(name)) return false;
  const parts: unknown[] = [request.params, request.query, request.body];
  const values = parts.flatMap((part): unknown[] =>
    typeof part === "object" && part !== null && !ArrayBuffer.isView(part) ? Object.values(part) : [],
  );
  const isId = (value: unknown): boolean => typeof value === "string" || typeof value === "number";
  return values.some((it) => Array.isArray(it) && it.length > 1 && it.every(isId) && name.includes(it.join()));
}

/** Runs `read`, and also says which parameters of the path it asked for in vain. */
export async function noteMissing<T>(
  request: Request<unknown>,
  read: () => T | Promise<T>,
): Promise<[result: T, missing: string[]]> {
  const params = request.params;
  const missing: string[] = [];
  if (typeof params !== "object" || params === null) return [await read(), missing];
  request.params = new Proxy(params, {
    get(target, key): unknown {
      const value: unknown = Reflect.get(target, key);
      if (value === undefined && typeof key === "string") missing.push(key);
      return value;
    },
  });
  try {
    return [await read(), missing];
  } finally {
    request.params = params;
  }
}
