"""Joins the routes to a database and to Rolegate."""

import os

from fastapi import FastAPI
from rolegate import Client, RolegateError

from . import database, documents, errors, orgs, projects, shares


def create_app() -> FastAPI:
    app = FastAPI(title="Documents")
    app.state.engine = database.connect(os.environ.get("DATABASE_URL") or "sqlite:///documents.db")
    # One client for the process, so that each check waits for the writes before it.
    endpoint = os.environ.get("ROLEGATE_ENDPOINT", "127.0.0.1:50051")
    app.state.client = Client(endpoint, token=os.environ.get("ROLEGATE_TOKEN"))
    app.exception_handler(RolegateError)(errors.respond)
    for routes in (orgs, projects, documents, shares):
        app.include_router(routes.router)
    return app
