"""Kills the application at each step of each write, and looks at what every user is shown after a restart.

Run it as `ROLEGATE_BINARY=path/to/rolegate python test_crashes.py`. It uses SQLite, or else TEST_DATABASE_URL.
"""

import ast
import os
import shutil
import subprocess
import tempfile
import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from uuid import UUID, uuid4

from rolegate import Client
from sqlalchemy import create_engine, text

from api import Api, Response
from launcher import Application

HERE = Path(__file__).resolve().parent

# Olga is the admin, and Ann is an editor of `drafts` and `final`. Gus and Hal are guests. Rex has been removed. Zed is
# the admin of another organization. The others are members, who each view one project.
VIEWERS = {"drafts": {"ann", "bo"}, "final": {"ann", "cy"}, "board": {"dee"}}
USERS = {"olga", "ann", "bo", "cy", "dee", "gus", "hal", "rex", "zed"}


@dataclass(frozen=True)
class Document:
    project: str = "drafts"
    author: str = "ann"
    shares: tuple[str, ...] = ()


def readers(document: Document | None) -> set[str]:
    """Who may see it, worked out without Rolegate."""
    if document is None:
        return set()
    return {"olga", document.author, *VIEWERS[document.project], *document.shares} - {"rex"}


@dataclass(frozen=True)
class Write:
    user: str
    action: str
    target: str
    """A project, or whom a share is for."""
    before: Document | None
    after: Document | None

    @property
    def is_refused(self) -> bool:
        return self.before == self.after


PRIVATE = Document()
SHARED = Document(shares=("gus",))
SHARED_TWICE = Document(shares=("gus", "hal"))
LEFT_BY_REX = Document(author="rex", shares=("gus",))

REFUSED_CREATE = Write("bo", "create", "drafts", None, None)
REFUSED_MOVE = Write("ann", "move", "board", SHARED, SHARED)
DELETE_SHARED = Write("ann", "delete", "", SHARED, None)
WRITES = (
    Write("ann", "create", "drafts", None, PRIVATE),
    REFUSED_CREATE,
    Write("ann", "move", "final", PRIVATE, replace(PRIVATE, project="final")),
    Write("olga", "move", "board", LEFT_BY_REX, replace(LEFT_BY_REX, project="board")),
    REFUSED_MOVE,
    Write("ann", "share", "gus", PRIVATE, SHARED),
    Write("bo", "share", "gus", PRIVATE, PRIVATE),
    Write("ann", "unshare", "hal", SHARED_TWICE, SHARED),
    Write("ann", "unshare", "gus", SHARED, PRIVATE),
    Write("ann", "delete", "", PRIVATE, None),
    DELETE_SHARED,
    Write("rex", "delete", "", LEFT_BY_REX, LEFT_BY_REX),
)


@contextmanager
def running_rolegate(folder: Path) -> Iterator[str]:
    """Yields its endpoint. It gets none of our settings, such as DATABASE_URL."""
    command = [os.environ["ROLEGATE_BINARY"], "serve", "--policy", str(HERE / "policy.yaml")]
    command += ["--listen", "127.0.0.1:0", "--data-dir", str(folder / "rolegate"), "--drain-delay", "0s"]
    command += ["--log-level", "warn"]
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("ROLEGATE_", "DATABASE_"))}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            line = server.stdout.readline() if server.stdout else ""
            assert "listening on " in line, "Rolegate did not start"
            yield line.split("listening on ")[1].split(",")[0]
        finally:
            server.terminate()


def commit_first(folder: Path, handler: str) -> None:
    """Plants a bug in a copy of the application: the handler calls Rolegate after its commit, and not before."""
    path = folder / "app" / "documents.py"
    module = ast.parse(path.read_text())
    [body] = [node.body for node in module.body if isinstance(node, ast.FunctionDef) and node.name == handler]
    [call] = [statement for statement in body if ast.unparse(statement).startswith("client.")]
    [commit] = [statement for statement in body if ast.unparse(statement) == "session.commit()"]
    body.remove(call)
    body.insert(body.index(commit) + 1, call)
    path.write_text(ast.unparse(module))


class Crashes(unittest.TestCase):
    folder: Path
    endpoint: str

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.endpoint = cls.enterClassContext(running_rolegate(cls.folder))

    def test_no_crash_shows_a_document_to_someone_who_may_not_see_it(self) -> None:
        self.start(HERE)
        for write in WRITES:
            with self.subTest(write):
                steps = self.crash_at_each_step(write)
                print(f"{write.action}{', refused' if write.is_refused else ''}: killed {', '.join(steps)}")
                self.assertGreaterEqual(len(steps), 2 if write.is_refused else 4)

    def test_committing_a_new_document_first_is_caught(self) -> None:
        self.expect_failure("create_document", REFUSED_CREATE, "killed after the commit: shown to")

    def test_committing_a_move_first_is_caught(self) -> None:
        self.expect_failure("move_document", REFUSED_MOVE, r"killed after the commit: shown to \['dee'\]")

    def test_deleting_the_row_first_is_caught(self) -> None:
        self.expect_failure("delete_document", DELETE_SHARED, "killed after the commit, and repeated: Rolegate has")

    def expect_failure(self, handler: str, write: Write, message: str) -> None:
        """With the order swapped, the second step lies between the commit and the call to Rolegate."""
        copy = self.folder / handler
        shutil.copytree(HERE / "app", copy / "app")
        commit_first(copy, handler)
        self.start(copy)
        with self.assertRaisesRegex(AssertionError, message):
            self.crash_once(write, 2)

    def start(self, source: Path) -> None:
        url = os.environ.get("TEST_DATABASE_URL") or f"sqlite:///{self.folder}/documents.db"
        self.engine = create_engine(url)
        self.addCleanup(self.engine.dispose)
        self.client = self.enterContext(Client(self.endpoint))
        self.application = Application(source, {"DATABASE_URL": url, "ROLEGATE_ENDPOINT": self.endpoint})
        self.api = Api(self.application.start())
        self.addCleanup(self.application.stop)
        self.create_orgs()

    def create_orgs(self) -> None:
        self.other_org = self.api.create("zed", "/orgs", name="Other")
        self.org = self.api.create("olga", "/orgs", name="Acme")
        for user in ("ann", "bo", "cy", "dee"):
            self.give(user, "member", f"/orgs/{self.org}")
        for user in ("gus", "hal"):
            self.give(user, "guest", f"/orgs/{self.org}")
        self.projects = {name: self.api.create("olga", f"/orgs/{self.org}/projects", name=name) for name in VIEWERS}
        for name, project in self.projects.items():
            for user in VIEWERS[name]:
                self.give(user, "editor" if user == "ann" else "viewer", f"/projects/{project}")

    def give(self, user: str, role: str, place: str) -> None:
        self.api.call("olga", "PUT", f"{place}/members/{user}", role=role)

    def prepare(self, document: Document, title: str) -> str:
        """Rex joins, is given what there is to give, and is removed again. Returns the document's id."""
        project = f"/projects/{self.projects[document.project]}"
        self.give("rex", "member", f"/orgs/{self.org}")
        self.give("rex", "editor", project)
        document_id = self.api.create(document.author, f"{project}/documents", title=title)
        for user in (*document.shares, "rex") if document.shares else ():
            self.api.call("olga", "PUT", f"/documents/{document_id}/shares/{user}")
        self.api.call("olga", "DELETE", f"/orgs/{self.org}/members/rex")
        return document_id

    def send(self, write: Write, document_id: str, title: str) -> Response:
        path = f"/documents/{document_id}"
        match write.action:
            case "create":
                project = self.projects[write.target]
                return self.api.send(write.user, "POST", f"/projects/{project}/documents", title=title)
            case "move":
                return self.api.send(write.user, "PUT", f"{path}/project", project_id=self.projects[write.target])
            case "share":
                return self.api.send(write.user, "PUT", f"{path}/shares/{write.target}")
            case "unshare":
                return self.api.send(write.user, "DELETE", f"{path}/shares/{write.target}")
            case _:
                return self.api.send(write.user, "DELETE", path)

    def crash_at_each_step(self, write: Write) -> list[str]:
        """Kills it one step later each time, until the write has no more steps. Returns their names."""
        steps: list[str] = []
        for number in count(1):
            step = self.crash_once(write, number)
            if step is None:
                break
            steps.append(step)
        return steps

    def crash_once(self, write: Write, number: int) -> str | None:
        title = str(uuid4())
        document_id = self.prepare(write.before, title) if write.before else ""
        step = None
        moment = "not killed"
        self.application.kill_at(number)
        try:
            response = self.send(write, document_id, title)
        except ConnectionError:
            step = self.application.wait_for_death()
            self.api = Api(self.application.start())
            self.check_between(write, self.ids(title, document_id), f"killed {step}")
            moment = f"killed {step}, and repeated"
            response = self.send(write, document_id, title)
        self.application.kill_at(0)

        ids = self.ids(title, document_id)
        # Everyone was asked just after the crash. After the repeat, it is enough to ask those whom the write affects.
        affected = readers(write.before) ^ readers(write.after)
        self.check_finished(write, ids, affected if step else USERS, moment)
        is_already_deleted = write.action == "delete" and step == "after the commit"
        expected = (403,) if write.is_refused else (404,) if is_already_deleted else (201, 204)
        self.assertIn(response.status, expected, f"{moment}: {response.text}")
        for leftover in ids:
            self.api.send("olga", "DELETE", f"/documents/{leftover}")
        return step

    def check_between(self, write: Write, ids: set[str], moment: str) -> None:
        before = readers(write.before)
        after = readers(write.after)
        for document_id in ids:
            shown = self.shown_to(document_id, USERS, moment)
            self.assertFalse(shown - before - after, f"{moment}: shown to {sorted(shown - before - after)}")
            self.assertLessEqual(before & after, shown, f"{moment}: hidden from someone")
        if not any(document and document.shares for document in (write.before, write.after)):
            for document_id in ids:
                self.assertEqual(self.stored(document_id), set(), f"{moment}: Rolegate has a document never shared")
        self.assertLessEqual(self.stored_documents(), ids, f"{moment}: Rolegate has a document with no row")

    def check_finished(self, write: Write, ids: set[str], users: set[str], moment: str) -> None:
        expected = set()
        if write.after and write.after.shares:
            expected = {("viewer", f"user:{user}") for user in write.after.shares}
            expected.add(("parent", f"project:{self.projects[write.after.project]}"))
        self.assertTrue(ids or write.after is None, f"{moment}: there is no document")
        for document_id in ids:
            shown = self.shown_to(document_id, users, moment)
            self.assertEqual(shown, readers(write.after) & users, f"{moment}: wrong readers")
            self.assertEqual(self.stored(document_id), expected, f"{moment}: Rolegate has other relationships")
        self.assertLessEqual(self.stored_documents(), ids, f"{moment}: Rolegate has a document with no row")

    def ids(self, title: str, known_id: str) -> set[str]:
        """The documents in question. A creation that is repeated after its commit makes a second one."""
        with self.engine.connect() as connection:
            found = connection.scalars(text("SELECT id FROM documents WHERE title = :title"), {"title": title})
            return {known_id, *(str(UUID(str(value))) for value in found)} - {""}

    def shown_to(self, document_id: str, users: set[str], moment: str) -> set[str]:
        shown = set()
        for user in sorted(users):
            status = self.api.send(user, "GET", f"/documents/{document_id}").status
            self.assertIn(status, (200, 404), moment)
            is_listed = document_id in self.listed(user, self.org)
            self.assertEqual(is_listed, status == 200, f"{moment}: the list and the read disagree for {user}")
            if is_listed:
                shown.add(user)
        self.assertEqual(self.listed("zed", self.other_org), [], moment)
        return shown

    def listed(self, user: str, org: str) -> list[str]:
        page = self.api.call(user, "GET", f"/orgs/{org}/documents")
        self.assertEqual(page["total"], len(page["documents"]))
        return [document["id"] for document in page["documents"]]

    def stored(self, document_id: str) -> set[tuple[str, str]]:
        found = self.client.relationships(resource=f"document:{document_id}")
        return {(relationship.relation, relationship.subject) for relationship in found}

    def stored_documents(self) -> set[str]:
        """The ids of the documents that Rolegate has in this test's projects."""
        projects = {f"project:{project}" for project in self.projects.values()}
        links = self.client.relationships(resource_type="document", relation="parent")
        return {link.resource.removeprefix("document:") for link in links if link.subject in projects}


if __name__ == "__main__":
    unittest.main()
