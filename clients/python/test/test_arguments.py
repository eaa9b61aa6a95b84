"""What only the Python client has to get right. ROLEGATE_ENDPOINT names a server with the default policy."""

import asyncio
import os
import pickle
import unittest
from datetime import UTC, datetime, timedelta, timezone

from rolegate import AsyncClient, Client, RolegateError, v1

client = Client(os.environ["ROLEGATE_ENDPOINT"], token=os.environ["ROLEGATE_TOKEN"])
grant = {"as_operator": True, "subject": "user:pat", "role": "owner", "resource": "tenant:arguments"}


class Arguments(unittest.TestCase):
    def test_an_expiry_keeps_its_time_zone_and_must_have_one(self):
        client.assign_role(**grant)
        temporary = {**grant, "subject": "user:tim"}
        end = datetime(2100, 1, 1, tzinfo=timezone(timedelta(hours=9)))
        client.assign_role(**temporary, expires_at=end)
        [member] = client.members(as_operator=True, resource="tenant:arguments", subject="user:tim")
        self.assertEqual(member.expires_at.ToDatetime(UTC), end)
        with self.assertRaisesRegex(ValueError, "expires_at has no time zone"):
            client.assign_role(**temporary, expires_at=datetime(2100, 1, 1))

    def test_a_time_with_no_zone_is_found_at_any_depth(self):
        step = {"subject": "user:tim", "role": "owner", "resource": "tenant:arguments"}
        naive = {"assign_role": {**step, "expires_at": datetime(2100, 1, 1)}}
        with self.assertRaisesRegex(ValueError, r"steps\[0\].assign_role.expires_at has no time zone"):
            client.batch_write(as_operator=True, steps=iter([naive]))

    def test_a_number_that_may_have_been_rounded_is_refused_at_any_depth(self):
        asked = ("user:nobody", "owner", "tenant:arguments")
        self.assertIs(client.check(*asked, context={"id": 2**53 - 1, "text": str(2**53 + 1), "half": 0.5}), False)
        for value in [2**53 + 1, -(2**53) - 1, 2**70, [{"id": 2**53 + 1}]]:
            with self.assertRaisesRegex(RolegateError, "context: .* send it as text"):
                client.check(*asked, context={"id": value})
        condition = {"name": "any", "context": {"id": 2**53 + 1}}
        row = {"subject": "user:pat", "relation": "owner", "resource": "tenant:half", "condition": condition}
        with self.assertRaisesRegex(RolegateError, "send it as text"):
            client.batch_write(as_operator=True, steps=[{"assign_role": {"condition": condition}}])
        with self.assertRaisesRegex(RolegateError, "send it as text"):
            client.import_([v1.ImportRequest(rows=[{"change": {"write": row}}], last=True)])

    def test_a_timeout_may_be_endless_but_must_be_a_number(self):
        self.assertIs(client.with_timeout(float("inf")).check("user:nobody", "owner", "tenant:arguments"), False)
        self.assertRaises(ValueError, client.with_timeout, float("nan"))

    def test_an_import_raises_what_its_source_does_and_writes_nothing(self):
        def parts():
            row = {"subject": "user:pat", "relation": "owner", "resource": "tenant:half"}
            yield v1.ImportRequest(rows=[{"change": {"write": row}}])
            raise KeyError("a column")

        async def with_asyncio():
            async with AsyncClient(os.environ["ROLEGATE_ENDPOINT"], token=os.environ["ROLEGATE_TOKEN"]) as other:
                await other.import_(parts())

        self.assertRaises(KeyError, client.import_, parts())
        self.assertRaises(KeyError, asyncio.run, with_asyncio())
        self.assertIs(client.check("user:pat", "owner", "tenant:half", consistency={"latest": True}), False)

    def test_an_error_can_cross_to_another_process(self):
        with self.assertRaises(RolegateError) as caught:
            client.check("user:pat", "nope", "tenant:arguments")
        copy = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual((copy.reason, copy.field), ("UNKNOWN_NAME", "permission"))
        self.assertRegex(str(copy), r"^INVALID_ARGUMENT \(UNKNOWN_NAME\): ")


if __name__ == "__main__":
    unittest.main()
