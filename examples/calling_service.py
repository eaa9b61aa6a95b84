"""A service that asks Rolegate before it acts.

    pip install grpcio grpcio-tools
    python examples/calling_service.py user:olga tenant:acme

It reads ROLEGATE_ENDPOINT and, if the server has credentials, ROLEGATE_TOKEN.
"""

import os
import sys
from pathlib import Path

import grpc

# Compiled on import, for brevity. A real service generates these once, with grpc_tools.protoc.
sys.path.append(str(Path(__file__).resolve().parent.parent / "proto"))
messages, services = grpc.protos_and_services("rolegate/v1/decision.proto")


def may(channel: grpc.Channel, subject: str, permission: str, resource: str) -> bool:
    """Raises grpc.RpcError if there is no answer. An error is neither yes nor no: do not act."""
    token: str | None = os.environ.get("ROLEGATE_TOKEN")
    metadata: list[tuple[str, str]] = [("authorization", f"Bearer {token}")] if token else []
    request = messages.CheckRequest(subject=subject, permission=permission, resource=resource)
    return services.DecisionServiceStub(channel).Check(request, metadata=metadata, timeout=5).allowed


def main(subject: str, tenant: str) -> None:
    endpoint: str = os.environ.get("ROLEGATE_ENDPOINT", "127.0.0.1:50051").removeprefix("http://")
    with grpc.insecure_channel(endpoint) as channel:
        print("allowed: showing the invoices" if may(channel, subject, "billing.manage", tenant) else "denied")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: calling_service.py SUBJECT TENANT")
    main(sys.argv[1], sys.argv[2])
