"""The Django adapter. POSTGRES_URL names a database, in which only temporary tables are made."""

import os
import unittest

import django
import psycopg
from django.conf import settings
from django.db import connections, models
from django.test import override_settings
from filter_cases import FIRST_ROW, KEY, ROWS, Cases, parse, where

from rolegate import FieldsError
from rolegate.django import Fields

session = "-c search_path=pg_temp -c enable_seqscan=off"
options = psycopg.conninfo.conninfo_to_dict(os.environ["POSTGRES_URL"], options=session)
postgres = {"ENGINE": "django.db.backends.postgresql", "NAME": options.pop("dbname"), "OPTIONS": options}
sqlite = {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}
settings.configure(DATABASES={"default": sqlite, "postgres": postgres}, USE_TZ=True)
django.setup()


class Lowered(models.TextField):
    def get_prep_value(self, value):
        return value.lower()


class Document(models.Model):
    id = models.AutoField(primary_key=True)
    key = models.UUIDField(null=True, db_index=True)
    size = models.IntegerField(null=True, db_index=True)
    title = models.CharField(max_length=20, null=True, db_index=True)
    status = models.TextField(null=True)
    public = models.BooleanField(null=True)
    due = models.DateTimeField(null=True)

    class Meta:
        app_label = "test"


class Note(models.Model):
    document = models.ForeignKey(Document, models.DO_NOTHING)
    price = models.FloatField()
    lowered = Lowered()
    caseless = models.TextField(db_collation="NOCASE")

    class Meta:
        app_label = "test"


class OnSQLite(Cases, unittest.TestCase):
    database = "default"
    uses_index = "SEARCH test_document USING"
    fields = Fields(Document, **{name: name for name in ROWS[0]})
    is_first = models.Q(id=1)

    @classmethod
    def setUpClass(cls):
        with connections[cls.database].schema_editor() as editor:
            editor.create_model(Document)
        cls.documents = Document.objects.using(cls.database)
        cls.documents.bulk_create(Document(**row) for row in ROWS)

    def ids(self, condition):
        passed = set(self.documents.filter(condition).values_list("id", flat=True))
        excluded = set(self.documents.exclude(condition).values_list("id", flat=True))
        in_subquery = self.documents.filter(id__in=self.documents.filter(condition))
        self.assertEqual(excluded, {1, 2, 3} - passed)
        self.assertEqual({document.id for document in in_subquery}, passed)
        return passed

    def objects(self):
        return self.documents.defer("size").order_by("id")

    def test_an_index_is_used(self):
        for field, value in [("key", KEY), ("size", 7), ("title", "a")]:
            for values in [[value], [value, value]]:
                plan = self.documents.filter(self.fields.where(parse(where(field, "IN", *values)))).explain()
                self.assertRegex(plan, self.uses_index, field)

    def test_a_dict_of_values_makes_a_row(self):
        self.assertEqual(self.fields.row(self.documents.values().get(id=1)), FIRST_ROW)


class OnPostgres(OnSQLite):
    database = "postgres"
    uses_index = r"Index Cond: .* = "


class Columns(unittest.TestCase):
    def test_a_foreign_key_is_its_id_as_text_and_needs_no_join(self):
        notes = Fields(Note, parent="document")
        self.assertEqual(notes.row(Note(document_id=7)), {"parent": "7"})
        self.assertNotIn("JOIN", str(Note.objects.filter(notes.where(parse(where("parent", "IN", "7")))).query))

    def test_a_column_that_may_compare_inexactly_is_refused(self):
        for name in ["price", "lowered", "caseless", "absent", "document__title"]:
            self.assertRaises(FieldsError, Fields, Note, any=name)

    def test_local_times_are_refused(self):
        with override_settings(USE_TZ=False, TIME_ZONE="Europe/Paris"):
            self.assertRaises(FieldsError, Fields, Document, due="due")


if __name__ == "__main__":
    unittest.main()
