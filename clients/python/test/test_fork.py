"""Forks while threads are checking. ROLEGATE_ENDPOINT names a server with the default policy, and FORKS says how often.

The parent asks only what is allowed and its children only what is denied, or the other way round, so an answer that
reaches the wrong process is a wrong answer.
"""

import asyncio
import faulthandler
import os
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator

import grpc

from rolegate import AsyncClient, Client, RolegateError, _forks, v1

ENDPOINT = os.environ["ROLEGATE_ENDPOINT"]
OPTIONS = {"token": os.environ["ROLEGATE_TOKEN"], "timeout": 30}
FORKS = int(os.environ.get("FORKS", "24"))
TENANT = "tenant:forks"
WRONG_ANSWER = 3

client = Client(ENDPOINT, **OPTIONS)
async_client = AsyncClient(ENDPOINT, **OPTIONS)
stopping = threading.Event()
# What happened in the parent. Each thread has keys of its own.
seen: Counter[str] = Counter()


def question(allowed: bool) -> tuple[str, str, str]:
    return "user:olga" if allowed else "user:stranger", "billing.manage", TENANT


def keep_checking(name: str, asking: Client, allowed: bool) -> None:
    while not stopping.is_set():
        seen[name if asking.check(*question(allowed)) is allowed else f"wrong in {name}"] += 1


async def keep_checking_with_asyncio(allowed: bool) -> None:
    while not stopping.is_set():
        for answer in await asyncio.gather(*(async_client.check(*question(allowed)) for _ in range(2))):
            seen["asyncio" if answer is allowed else "wrong in asyncio"] += 1


def watch_until_the_last_write(after: str) -> None:
    for reply in client.watch(after=after):
        if "user:last" in str(reply):
            seen["watch"] += 1
            return


def start(work: Callable[..., object], *arguments: object) -> threading.Thread:
    def run() -> None:
        try:
            work(*arguments)
        except Exception as error:  # noqa: BLE001, as the test reports it
            seen[f"error: {error!r}"] += 1

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return thread


def be_a_child(number: int, allowed: bool) -> None:
    faulthandler.dump_traceback_later(60, exit=True)
    asked = question(allowed)
    ways = [
        lambda: client.check(*asked),
        lambda: Client(ENDPOINT, **OPTIONS).check(*asked),
        lambda: asyncio.run(async_client.check(*asked)),
        lambda: asyncio.run(AsyncClient(ENDPOINT, **OPTIONS).check(*asked)),
    ]
    # Each way comes first in turn.
    answers = [ways[(number + step) % len(ways)]() for step in range(8)]
    status = 0 if all(answer is allowed for answer in answers) else WRONG_ANSWER
    # multiprocessing ends a child at once, and a web server lets Python clean up.
    if number % 3:
        os._exit(status)
    client.close()
    sys.exit(status)


def fork_beside_checks(forks: int, allowed: bool) -> None:
    stopping.clear()
    threads = [
        start(keep_checking, "thread", client, allowed),
        start(keep_checking, "second client", Client(ENDPOINT, **OPTIONS), allowed),
        start(lambda: asyncio.run(keep_checking_with_asyncio(allowed))),
    ]
    for number in range(forks):
        child = os.fork()
        if child == 0:
            be_a_child(number, not allowed)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        seen["children" if status == 0 else f"child ended with {status}"] += 1
    stopping.set()
    for thread in threads:
        thread.join(60)
        assert not thread.is_alive(), "a check never ended"


def in_a_child(work: Callable[[], bool]) -> bool:
    child = os.fork()
    if child == 0:
        faulthandler.dump_traceback_later(60, exit=True)
        os._exit(0 if work() else WRONG_ANSWER)
    return os.waitpid(child, 0)[1] == 0


def is_refused(work: Callable[[], object], cause: str) -> bool:
    try:
        work()
    except RolegateError as error:
        return cause in error.message
    return False


async def fork_on_a_loop_with_checks_in_flight() -> None:
    checks = [asyncio.create_task(async_client.check(*question(True))) for _ in range(8)]
    await asyncio.sleep(0)
    assert in_a_child(lambda: client.check(*question(False)) is False)
    assert await asyncio.gather(*checks) == [True] * 8


def fork_with_an_open_stream() -> None:
    replies = client.watch(snapshot=True)
    next(replies)
    assert in_a_child(lambda: is_refused(lambda: next(replies), "belongs to the process that forked"))
    next(replies)


def fork_during_an_import() -> None:
    def parts() -> Iterator[v1.ImportRequest]:
        assert in_a_child(lambda: is_refused(lambda: client.check(*question(True)), "forked during an import"))
        yield v1.ImportRequest(last=True)

    # This import waits for the fork, so any patience would run out.
    _forks._PATIENCE_SECONDS = 0.1
    client.import_(parts())


def main() -> None:
    grant = {"as_operator": True, "role": "owner", "resource": TENANT}
    client.assign_role(subject="user:olga", **grant)
    revision = client.revoke_role(subject="user:last", **grant).revision
    # Beside a stream, each fork waits for a heartbeat.
    slow_forks = FORKS // 8
    fork_beside_checks(FORKS // 2, allowed=True)
    fork_beside_checks(FORKS - FORKS // 2 - slow_forks, allowed=False)
    watcher = start(watch_until_the_last_write, revision)
    fork_beside_checks(slow_forks, allowed=False)
    client.assign_role(subject="user:last", **grant)
    watcher.join(60)

    print(f"grpcio {grpc.__version__}: {dict(seen)}")
    assert set(seen) == {"children", "thread", "second client", "asyncio", "watch"}
    assert seen["children"] == FORKS

    asyncio.run(fork_on_a_loop_with_checks_in_flight())
    fork_with_an_open_stream()
    fork_during_an_import()


if __name__ == "__main__":
    main()
