/** Express middleware that lets a request through only if Rolegate allows it. */

import type { Request, RequestHandler } from "express";

import type { CheckOptions, Client } from "./client.js";
import { RolegateError } from "./errors.js";
import { hasJoinedList, isPlaceholder, noteMissing } from "./names.js";

/** The check that must be allowed. With no subject, the request is refused with 401. */
export interface Need extends CheckOptions {
  subject: string | undefined;
  permission: string;
  resource: string;
}

export interface GuardOptions {
  /** Hears of each check that failed. By default it is written to the console. */
  onError?: (error: RolegateError) => void;
}

/** It says nothing of the cause, which may name what the caller must not see. */
type Refusal = [status: number, message: string];

function log(error: RolegateError): void {
  console.error(`a request was refused, since its check failed: ${error.code} ${error.reason}: ${error.message}`);
}

/** A denial is 403, an outage 503, a malformed id 400, and any other error 500. What `need` throws goes to `next`. */
export function guard<Params = Request["params"]>(
  client: Client,
  need: (request: Request<Params>) => Need | Promise<Need>,
  { onError = log }: GuardOptions = {},
): RequestHandler<Params> {
  async function admit(request: Request<Params>): Promise<Refusal | undefined> {
    const [{ subject, permission, resource, ...options }, missing] = await noteMissing(request, () => need(request));
    if (!subject || isPlaceholder(subject)) return [401, "not signed in"];
    if (missing.length > 0 && `${subject} ${resource}`.includes("undefined")) {
      onError(new RolegateError("INVALID_ARGUMENT", `the path has no parameter ${missing.join()}`, "INVALID_FIELD"));
      return [500, "authorization failed"];
    }
    const isMadeUp = (name: string): boolean => isPlaceholder(name) || hasJoinedList(name, request);
    // With "#", the subject would be a set, which no suspension or requirement applies to.
    if (/#/.test(subject) || isMadeUp(subject) || isMadeUp(resource)) return [400, "malformed id"];
    try {
      const allowed = await client.check(subject, permission, resource, { headers: request.headers, ...options });
      return allowed ? undefined : [403, "permission denied"];
    } catch (error) {
      if (!(error instanceof RolegateError)) throw error;
      if ((error.field === "subject" || error.field === "resource") && error.reason !== "UNKNOWN_NAME") {
        return [400, "malformed id"];
      }
      onError(error);
      return error.isOutage ? [503, "authorization is unavailable"] : [500, "authorization failed"];
    }
  }

  return (request, response, next) => {
    admit(request)
      .then((refusal) => {
        if (!refusal) next();
        // During an outage, the application's own timeout may have answered already.
        else if (!response.headersSent) response.status(refusal[0]).type("text").send(refusal[1]);
      })
      // To Express, `next(undefined)` and `next("route")` mean to go on.
      .catch((cause: unknown) => next(cause instanceof Error ? cause : new Error("the guard failed", { cause })));
  };
}
