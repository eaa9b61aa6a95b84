-- A page of the audit log is in the order of numbers, which is only roughly that of time. Each of these tells the
-- least and the greatest number of a stretch of time in one lookup, and any period is a few hundred such stretches.
CREATE INDEX audit_by_day ON rolegate.audit (date_bin('86400 s', time, '1970-01-01Z'), number);
CREATE INDEX audit_by_five_minutes ON rolegate.audit (date_bin('300 s', time, '1970-01-01Z'), number);
CREATE INDEX audit_by_second ON rolegate.audit (date_bin('1 s', time, '1970-01-01Z'), number);

CREATE INDEX audit_by_action ON rolegate.audit (action COLLATE "C", number);
CREATE INDEX audit_by_outcome ON rolegate.audit (outcome COLLATE "C", number);
