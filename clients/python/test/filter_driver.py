"""Runs filters through an adapter, for the test of the law: filter_driver.py sqlalchemy|sqlite|django URL

It answers each line of JSON on its input with one line.
"""

import json
import sys

import psycopg
from google.protobuf.json_format import ParseDict

from rolegate import v1

TABLES = ("uuid", "integer", "text")
IDS = {"parent": "project", "org": "org", "author": "author", "team": "team"}
PLAIN = ("id", "public", "archived", "status", "size", "due")


class SQLAlchemy:
    def __init__(self, url, in_sqlite):
        import sqlalchemy as sa
        from sqlalchemy.orm import DeclarativeBase

        from rolegate.sqlalchemy import Fields

        class Base(DeclarativeBase):
            pass

        self.models = {}
        self.fields = {}
        for name, id_type in zip(TABLES, [sa.Uuid, sa.BigInteger, sa.Text], strict=True):
            # The foreign keys only say that these are ids. Nothing enforces them.
            target = f"documents_{name}.id"
            table = sa.Table(
                f"documents_{name}",
                Base.metadata,
                sa.Column("id", id_type, primary_key=True),
                *[sa.Column(f"{column}_id", id_type, sa.ForeignKey(target)) for column in IDS.values()],
                sa.Column("public", sa.Boolean),
                sa.Column("archived", sa.Boolean),
                sa.Column("status", sa.Text),
                sa.Column("size", sa.BigInteger),
                sa.Column("due", sa.DateTime(timezone=True)),
            )
            model = type(name, (Base,), {"__table__": table})
            columns = {field: f"{column}_id" for field, column in IDS.items()} | {field: field for field in PLAIN}
            self.models[name] = model
            self.fields[name] = Fields(**{field: getattr(model, column) for field, column in columns.items()})

        def connect():
            return psycopg.connect(url, options="-c timezone=UTC")

        self.engine = sa.create_engine("postgresql+psycopg://", creator=connect)
        if in_sqlite:
            copy = sa.create_engine("sqlite://")
            Base.metadata.create_all(copy)
            with self.engine.connect() as source, copy.begin() as destination:
                for table in Base.metadata.tables.values():
                    if rows := source.execute(table.select()).mappings().all():
                        destination.execute(table.insert(), rows)
            self.engine = copy

    def ids(self, table, condition):
        from sqlalchemy import select

        return self._all(select(self.models[table].id).where(condition))

    def objects(self, table):
        from sqlalchemy import select

        return self._all(select(self.models[table]))

    def _all(self, statement):
        from sqlalchemy.orm import Session

        with Session(self.engine) as session:
            return session.scalars(statement).all()


class Django:
    def __init__(self, url):
        import django
        from django.conf import settings
        from django.db import models

        from rolegate.django import Fields

        options = psycopg.conninfo.conninfo_to_dict(url)
        database = {"ENGINE": "django.db.backends.postgresql", "NAME": options.pop("dbname"), "OPTIONS": options}
        settings.configure(DATABASES={"default": database}, USE_TZ=True)
        django.setup()
        self.models = {}
        self.fields = {}
        for name, id_type in zip(TABLES, [models.UUIDField, models.BigIntegerField, models.TextField], strict=True):
            attributes = {
                "__module__": __name__,
                "Meta": type("Meta", (), {"app_label": "law", "db_table": f"documents_{name}"}),
                "id": id_type(primary_key=True),
                "public": models.BooleanField(null=True),
                "archived": models.BooleanField(null=True),
                "status": models.TextField(null=True),
                "size": models.BigIntegerField(null=True),
                "due": models.DateTimeField(null=True),
            }
            for column in IDS.values():
                attributes[column] = models.ForeignKey("self", models.DO_NOTHING, null=True, related_name="+")
            self.models[name] = type(name, (models.Model,), attributes)
            self.fields[name] = Fields(self.models[name], **IDS, **{field: field for field in PLAIN})

    def ids(self, table, condition):
        return self.models[table].objects.filter(condition).values_list("id", flat=True)

    def objects(self, table):
        return self.models[table].objects.all()


def answer(adapter, request):
    table = request["table"]
    fields = adapter.fields[table]
    if request.get("rows"):
        return {"rows": {str(document.id): fields.row(document) for document in adapter.objects(table)}}
    condition = fields.where(ParseDict(request["filter"], v1.Filter()))
    return {"ids": [str(found) for found in adapter.ids(table, condition)]}


def main(mode, url):
    if mode not in ("sqlalchemy", "sqlite", "django"):
        sys.exit(__doc__)
    adapter = Django(url) if mode == "django" else SQLAlchemy(url, in_sqlite=mode == "sqlite")
    for line in sys.stdin:
        try:
            reply = answer(adapter, json.loads(line))
        except Exception as error:  # noqa: BLE001, as the test judges it
            reply = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
