"""The SQLAlchemy adapter. POSTGRES_URL names a database, in which only temporary tables are made."""

import enum
import os
import unittest
from datetime import datetime
from uuid import UUID

import psycopg
import sqlalchemy as sa
from filter_cases import FIRST_ROW, KEY, ROWS, Cases, parse, where
from sqlalchemy.dialects import mysql, postgresql
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, aliased, defer, mapped_column

from rolegate import FieldsError
from rolegate.sqlalchemy import Fields


class Status(enum.StrEnum):
    open = "Open for all"
    shut = "Shut for good"


class Base(DeclarativeBase):
    pass


class Document(Base):
    __tablename__ = "document"
    id: Mapped[int] = mapped_column(primary_key=True)
    key: Mapped[UUID | None] = mapped_column(index=True)
    size: Mapped[int | None] = mapped_column("bytes", index=True)
    title: Mapped[str | None] = mapped_column(sa.String(20), index=True)
    status: Mapped[Status | None] = mapped_column(index=True)
    public: Mapped[bool | None]
    due: Mapped[datetime | None] = mapped_column(index=True)


def fields_of(model):
    return Fields(**{name: getattr(model, name) for name in ROWS[0]})


class OnSQLite(Cases, unittest.TestCase):
    fields = fields_of(Document)
    is_first = Document.id == 1
    explain = "EXPLAIN QUERY PLAN "
    uses_index = "SEARCH document USING"

    def engine(self):
        return sa.create_engine("sqlite://")

    def setUp(self):
        engine = self.engine()
        self.addCleanup(engine.dispose)
        self.session = self.enterContext(Session(engine))
        Base.metadata.create_all(self.session.connection(), checkfirst=False)
        naive = [{**row, "due": row["due"] and row["due"].replace(tzinfo=None)} for row in ROWS]
        self.session.execute(sa.insert(Document), naive)

    def ids(self, condition):
        return set(self.session.scalars(sa.select(Document.id).where(condition)))

    def objects(self):
        return self.session.scalars(sa.select(Document).options(defer(Document.size)).order_by(Document.id))

    def test_an_index_is_used(self):
        connection = self.session.connection()

        @sa.event.listens_for(connection, "before_cursor_execute", retval=True)
        def explain(_connection, _cursor, statement, parameters, *_):
            return self.explain + statement, parameters

        for field, value in [("key", KEY), ("size", 7), ("title", "a"), ("status", "open"), ("status", "lost")]:
            for values in [[value], [value, value]]:
                condition = self.fields.where(parse(where(field, "IN", *values)))
                plan = connection.execute(sa.select(sa.text("*")).where(condition)).cursor.fetchall()
                self.assertRegex(str(plan), self.uses_index, field)

    def test_an_alias_and_a_core_column_are_columns_too(self):
        plan = parse(where("size", "IN", 7))
        alias = aliased(Document)
        found = self.session.scalars(sa.select(alias).where(fields_of(alias).where(plan))).one()
        self.assertEqual(fields_of(alias).row(found), FIRST_ROW)
        table = Document.__table__
        core = Fields(size=table.c.bytes)
        self.assertEqual(core.row(self.session.execute(table.select().where(core.where(plan))).one()), {"size": 7})
        self.assertEqual(core.row(found), {"size": 7})

    def test_a_result_must_have_the_column_itself(self):
        sizes = Fields(size=Document.size)
        own = self.session.execute(sa.select(Document.size).where(self.is_first)).one()
        self.assertEqual(sizes.row(own), {"size": 7})
        other = self.session.execute(sa.select(Document.id.label("size"))).first()
        self.assertRaises(FieldsError, sizes.row, other)

    def test_an_update_can_have_the_condition(self):
        condition = self.fields.where(parse({"not": where("size", "IN", 7)}))
        self.assertEqual(self.session.execute(sa.update(Document).where(condition).values(title="x")).rowcount, 2)


class OnPostgres(OnSQLite):
    explain = "EXPLAIN "
    uses_index = r"Index Cond: .* = "

    def engine(self):
        options = "-c search_path=pg_temp -c timezone=Asia/Tokyo -c enable_seqscan=off"
        return sa.create_engine(
            "postgresql+psycopg://", creator=lambda: psycopg.connect(os.environ["POSTGRES_URL"], options=options)
        )

    def test_a_label_that_the_model_lacks_still_matches(self):
        stale = sa.table("document", sa.column("status", sa.Enum("open", name="status")))
        condition = Fields(status=stale.c.status).where(parse(where("status", "IN", "shut")))
        self.assertEqual(self.session.scalar(sa.select(sa.func.count()).where(condition)), 1)


class Refusals(unittest.TestCase):
    def test_a_column_that_may_compare_inexactly_is_refused(self):
        class Lowered(sa.TypeDecorator):
            impl = sa.Text

            def process_bind_param(self, value, dialect):
                return value.lower()

        for column_type in [
            postgresql.CITEXT(),
            sa.Text().with_variant(postgresql.CITEXT(), "postgresql"),
            sa.Text(collation="NOCASE"),
            sa.CHAR(5),
            sa.Float(),
            sa.Date(),
            Lowered(),
        ]:
            self.assertRaises(FieldsError, Fields, title=sa.column("title", column_type))
        self.assertRaises(FieldsError, Fields, title=sa.func.lower(Document.title))

    def test_mysql_is_refused_whatever_the_filter(self):
        condition = fields_of(Document).where(parse({"constant": True}))
        self.assertRaisesRegex(FieldsError, "mysql", condition.compile, dialect=mysql.dialect())

    def test_a_collation_that_the_model_hides_does_not_ignore_case(self):
        table = sa.table("hidden", sa.column("title", sa.Text))
        with sa.create_engine("sqlite://").connect() as connection:
            connection.exec_driver_sql("CREATE TABLE hidden (title TEXT COLLATE NOCASE PRIMARY KEY)")
            connection.execute(table.insert(), [{"title": "ann"}, {"title": "a\0b"}])
            condition = Fields(title=table.c.title).where(parse(where("title", "IN", "ANN", "a\0b")))
            self.assertEqual(connection.scalars(table.select().where(condition)).all(), ["a\0b"])

    def test_an_unset_attribute_of_a_new_object_is_not_null(self):
        sizes = Fields(size=Document.size)
        self.assertRaises(FieldsError, sizes.row, Document())
        self.assertEqual(sizes.row(Document(size=None)), {"size": None})

    def test_no_value_is_in_the_sql(self):
        self.assertNotIn("secret", str(fields_of(Document).where(parse(where("title", "IN", "secret")))))


if __name__ == "__main__":
    unittest.main()
