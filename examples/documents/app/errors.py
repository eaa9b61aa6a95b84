"""Turns an error from Rolegate into a response. An outage is never shown as a refusal."""

import logging

from fastapi import Request
from fastapi.responses import JSONResponse
from rolegate import RolegateError

REFUSALS = {
    "MISSING_PERMISSION": 403,
    "ESCALATION": 403,
    "RESOURCE_NOT_FOUND": 404,
    "CROSS_TENANT": 409,
    "LAST_HOLDER": 409,
    "NOT_ELIGIBLE": 409,
}


def respond(_request: Request, error: RolegateError) -> JSONResponse:
    if error.reason in REFUSALS:
        return JSONResponse({"detail": error.message}, REFUSALS[error.reason])
    logging.getLogger(__name__).error("Rolegate: %s", error)
    if error.is_outage:
        return JSONResponse({"detail": "try again in a moment"}, 503)
    return JSONResponse({"detail": "internal error"}, 500)
