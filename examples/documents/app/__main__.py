"""Serves the application on the port in PORT, where 0 is any free one."""

import os
import socket

import uvicorn

from .main import create_app

# Never on another address: the application believes whoever calls it.
listener = socket.create_server(("127.0.0.1", int(os.environ.get("PORT", "8000"))))
app = create_app()
print(f"The application is at http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
