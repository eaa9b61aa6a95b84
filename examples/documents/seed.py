"""Fills the application at the given URL with a little data, and prints some requests to try."""

import sys

from api import Api

api = Api(sys.argv[1])

acme = api.create("olga", "/orgs", name="Acme")
api.call("olga", "PUT", f"/orgs/{acme}/members/ann", role="member")
api.call("olga", "PUT", f"/orgs/{acme}/members/bo", role="member")
api.call("olga", "PUT", f"/orgs/{acme}/members/gus", role="guest")

website = api.create("ann", f"/orgs/{acme}/projects", name="Website")
finance = api.create("olga", f"/orgs/{acme}/projects", name="Finance")

plan = api.create("ann", f"/projects/{website}/documents", title="Launch plan")
api.create("ann", f"/projects/{website}/documents", title="Style guide", public=True)
api.create("olga", f"/projects/{finance}/documents", title="Salaries")


def show(comment: str, user: str, method: str, path: str) -> None:
    option = "" if method == "GET" else f" -X {method}"
    print(f"\n# {comment}\ncurl{option} -H 'X-Pretend-User: {user}' {api.url}{path}")


print("\nThe header X-Pretend-User stands in for a login. Try:")
show("Olga is Acme's admin, and sees all three documents.", "olga", "GET", f"/orgs/{acme}/documents")
show("Bo is in no project, and sees only the public one.", "bo", "GET", f"/orgs/{acme}/documents")
show("Ann shares her launch plan with Gus, a guest.", "ann", "PUT", f"/documents/{plan}/shares/gus")
show("Gus now sees it.", "gus", "GET", f"/orgs/{acme}/documents")
show("Olga removes Ann.", "olga", "DELETE", f"/orgs/{acme}/members/ann")
show("Ann can no longer read what she wrote.", "ann", "GET", f"/documents/{plan}")
