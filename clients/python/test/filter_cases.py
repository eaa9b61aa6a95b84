"""Filters, and the behaviour that both Python adapters must show on them, whatever the database."""

from datetime import UTC, datetime
from uuid import UUID

from google.protobuf.json_format import ParseDict

from rolegate import FieldsError, v1

KEY = "6f1c2f4e-0000-4000-8000-00000000abcd"
ODD = "a\"b\\c,{d} ' %s \x010"
NOON = datetime(2030, 1, 2, 12, tzinfo=UTC)
# The columns are an integer, a uuid, a 32-bit integer, a varchar(20), an enum, a boolean and a timestamp.
ROWS = [
    {"id": 1, "key": UUID(KEY), "size": 7, "title": ODD, "status": "open", "public": True, "due": NOON},
    {"id": 2, "key": None, "size": None, "title": None, "status": None, "public": None, "due": None},
    {
        "id": 3,
        "key": UUID(int=0),
        "size": -(2**31),
        "title": "NULL",
        "status": "shut",
        "public": False,
        "due": NOON.replace(microsecond=1),
    },
]
FIRST_ROW = {"key": KEY, "size": 7, "title": ODD, "status": "open", "public": True, "due": "2030-01-02T12:00:00Z"}


def parse(tree):
    return ParseDict(tree, v1.Filter())


def where(field, operator, *values):
    return {"test": {"field": field, "operator": f"OPERATOR_{operator}", "values": list(values)}}


PASSING = [
    ({"constant": True}, {1, 2, 3}),
    ({"constant": False}, set()),
    (where("id", "IN", "1", "02", "+3", "3.0", "3\n", "٣", "9" * 5000), {1}),
    (where("key", "IN", KEY), {1}),
    (where("key", "IN", KEY.upper(), KEY.replace("-", ""), KEY + "\n", ""), set()),
    (where("key", "IS_NULL"), {2}),
    (where("size", "IN", 7, 2**40, str(2**63)), {1}),
    (where("size", "LESS", 2**40), {1, 3}),
    (where("size", "AT_MOST", str(2**63)), {1, 3}),
    (where("size", "AT_LEAST", str(2**63)), set()),
    (where("size", "GREATER", str(-(2**63) - 1)), {1, 3}),
    (where("title", "IN", ODD), {1}),
    (where("title", "IN", "NULL"), {3}),
    (where("title", "IN", "null", "NULL ", "NULL\0", "NULL" + " " * 30), set()),
    (where("status", "IN", "open"), {1}),
    (where("status", "IN", "shut", "OPEN", "lost"), {3}),
    (where("public", "IN", True), {1}),
    (where("due", "IN", "2030-01-02T12:00:00Z"), {1}),
    (where("due", "LESS", "2030-01-02T12:00:00Z"), set()),
    (where("due", "AT_MOST", "2030-01-02T12:00:00Z"), {1}),
    (where("due", "GREATER", "2030-01-02T12:00:00Z"), {3}),
    (where("due", "AT_LEAST", "0001-01-01T00:00:00Z"), {1, 3}),
    ({"anyOf": {"filters": [where("size", "IN", 7), where("title", "IN", "NULL")]}}, {1, 3}),
    ({"allOf": {"filters": [{"not": where("size", "IN", 7)}, {"not": where("title", "IN", "NULL")}]}}, {2}),
]
FAULTY = [
    {},
    {"not": {}},
    {"anyOf": {}},
    {"allOf": {}},
    where("absent", "IS_NULL"),
    where("size", "UNSPECIFIED", 1),
    {"test": {"field": "size", "operator": 99, "values": [1]}},
    where("size", "IN"),
    where("size", "IS_NULL", 1),
    where("size", "LESS", 1, 2),
    where("size", "LESS", "007"),
    where("size", "IN", 1.5),
    where("size", "IN", 2**53),
    where("size", "IN", True),
    where("id", "IN", 1),
    where("id", "LESS", "1"),
    where("key", "IN", None),
    where("title", "IN", 1),
    where("title", "LESS", "a"),
    where("public", "IN", False),
    where("public", "IN", "true"),
    where("due", "LESS", "now"),
    where("due", "LESS", "2030-02-30T00:00:00Z"),
    where("due", "LESS", "2030-01-02T12:00:00.0000001Z"),
]


class Cases:
    """A subclass has `fields`, `ids(condition)`, `objects()` and `is_first`, a condition of the library's own."""

    def test_a_condition_is_right_by_itself_negated_and_joined(self):
        for tree, expected in PASSING:
            with self.subTest(str(tree)[:200]):
                condition = self.fields.where(parse(tree))
                others = {1, 2, 3} - expected
                self.assertEqual(self.ids(condition), expected)
                self.assertEqual(self.ids(~condition), others)
                self.assertEqual(self.ids(self.fields.where(parse({"not": tree}))), others)
                self.assertEqual(self.ids(condition & ~self.is_first), expected - {1})
                self.assertEqual(self.ids(~(condition | self.is_first)), others - {1})

    def test_a_fault_is_an_error_even_where_it_would_not_matter(self):
        for tree in FAULTY:
            with self.subTest(tree), self.assertRaises(FieldsError):
                self.fields.where(parse({"anyOf": {"filters": [{"constant": True}, tree]}}))
        for missing in [None, v1.PlanFilterResponse()]:
            self.assertRaises(FieldsError, self.fields.where, missing)

    def test_a_field_from_a_newer_server_is_an_error(self):
        for part in [lambda root: root, lambda root: root.any_of, lambda root: root.any_of.filters[0].test.values[0]]:
            root = parse({"anyOf": {"filters": [where("size", "IN", 7)]}})
            part(root).MergeFromString(b"\x78\x01")
            self.assertRaisesRegex(FieldsError, "upgrade", self.fields.where, root)

    def test_a_list_may_be_long(self):
        many = parse(where("id", "IN", *map(str, range(3, 50_003))))
        self.assertEqual(self.ids(self.fields.where(v1.PlanFilterResponse(filter=many))), {3})

    def test_a_row_has_every_field_but_the_id(self):
        first, second, third = map(self.fields.row, self.objects())
        self.assertEqual(first, FIRST_ROW)
        self.assertEqual(second, dict.fromkeys(FIRST_ROW))
        self.assertEqual(third["due"], "2030-01-02T12:00:00.000001Z")
        self.assertEqual(self.fields.row({**ROWS[0], "size": 2**53})["size"], str(2**53))

    def test_a_row_is_not_made_of_missing_or_wrong_values(self):
        for record in [None, object(), {"key": None}, {**ROWS[0], "size": "7"}, {**ROWS[0], "public": "no"}]:
            self.assertRaises(FieldsError, self.fields.row, record)
