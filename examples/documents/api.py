"""Calls the application over HTTP, for the seed and the test."""

import json
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection
from typing import Any


@dataclass
class Response:
    status: int
    text: str


@dataclass
class Api:
    url: str

    def send(self, user: str, method: str, path: str, **body: object) -> Response:
        headers = {"X-Pretend-User": user, "Content-Type": "application/json"}
        with closing(HTTPConnection(self.url.removeprefix("http://"), timeout=60)) as connection:
            connection.request(method, path, json.dumps(body).encode() if body else None, headers)
            response = connection.getresponse()
            return Response(response.status, response.read().decode())

    def call(self, user: str, method: str, path: str, **body: object) -> Any:
        """Sends a request that must succeed, and returns the JSON of its response."""
        response = self.send(user, method, path, **body)
        if response.status >= 300:
            raise RuntimeError(f"{method} {path} as {user}: {response.status} {response.text}")
        return json.loads(response.text or "null")

    def create(self, user: str, path: str, **body: object) -> str:
        """Returns the id of what it made."""
        return str(self.call(user, "POST", path, **body)["id"])
