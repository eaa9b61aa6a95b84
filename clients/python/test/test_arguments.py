"""What only the Python client has to get right. ROLEGATE_ENDPOINT names a server with the default policy."""

import os
import pickle
import unittest
from datetime import UTC, datetime, timedelta, timezone

from rolegate import Client, RolegateError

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

    def test_an_error_can_cross_to_another_process(self):
        with self.assertRaises(RolegateError) as caught:
            client.check("user:pat", "nope", "tenant:arguments")
        copy = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual((copy.reason, copy.field), ("UNKNOWN_NAME", "permission"))
        self.assertRegex(str(copy), r"^INVALID_ARGUMENT \(UNKNOWN_NAME\): ")


if __name__ == "__main__":
    unittest.main()
