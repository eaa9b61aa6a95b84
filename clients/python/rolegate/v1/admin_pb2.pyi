import datetime

from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from rolegate.v1 import types_pb2 as _types_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class TenantPart(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    TENANT_PART_UNSPECIFIED: _ClassVar[TenantPart]
    TENANT_PART_GRAPH: _ClassVar[TenantPart]
    TENANT_PART_PEOPLE: _ClassVar[TenantPart]
    TENANT_PART_RECORDS: _ClassVar[TenantPart]
    TENANT_PART_CHANGE_EVENTS: _ClassVar[TenantPart]
    TENANT_PART_OTHER_EVENTS: _ClassVar[TenantPart]
    TENANT_PART_STRANGERS: _ClassVar[TenantPart]

class MoveStep(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MOVE_STEP_UNSPECIFIED: _ClassVar[MoveStep]
    MOVE_STEP_FREEZE: _ClassVar[MoveStep]
    MOVE_STEP_EXPECT: _ClassVar[MoveStep]
    MOVE_STEP_HAND_OVER: _ClassVar[MoveStep]
    MOVE_STEP_ANSWER: _ClassVar[MoveStep]
    MOVE_STEP_EMPTY: _ClassVar[MoveStep]
    MOVE_STEP_OPEN: _ClassVar[MoveStep]
    MOVE_STEP_FINISH: _ClassVar[MoveStep]
    MOVE_STEP_CANCEL: _ClassVar[MoveStep]
TENANT_PART_UNSPECIFIED: TenantPart
TENANT_PART_GRAPH: TenantPart
TENANT_PART_PEOPLE: TenantPart
TENANT_PART_RECORDS: TenantPart
TENANT_PART_CHANGE_EVENTS: TenantPart
TENANT_PART_OTHER_EVENTS: TenantPart
TENANT_PART_STRANGERS: TenantPart
MOVE_STEP_UNSPECIFIED: MoveStep
MOVE_STEP_FREEZE: MoveStep
MOVE_STEP_EXPECT: MoveStep
MOVE_STEP_HAND_OVER: MoveStep
MOVE_STEP_ANSWER: MoveStep
MOVE_STEP_EMPTY: MoveStep
MOVE_STEP_OPEN: MoveStep
MOVE_STEP_FINISH: MoveStep
MOVE_STEP_CANCEL: MoveStep

class GetPolicyRequest(_message.Message):
    __slots__ = ("version",)
    VERSION_FIELD_NUMBER: _ClassVar[int]
    version: int
    def __init__(self, version: _Optional[int] = ...) -> None: ...

class GetPolicyResponse(_message.Message):
    __slots__ = ("policy", "version", "versions", "revision")
    POLICY_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    VERSIONS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    policy: _types_pb2.PolicySource
    version: int
    versions: _containers.RepeatedCompositeFieldContainer[PolicyVersion]
    revision: str
    def __init__(self, policy: _Optional[_Union[_types_pb2.PolicySource, _Mapping]] = ..., version: _Optional[int] = ..., versions: _Optional[_Iterable[_Union[PolicyVersion, _Mapping]]] = ..., revision: _Optional[str] = ...) -> None: ...

class PolicyVersion(_message.Message):
    __slots__ = ("version", "name", "applied_at", "caller", "reason")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    APPLIED_AT_FIELD_NUMBER: _ClassVar[int]
    CALLER_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    version: int
    name: str
    applied_at: _timestamp_pb2.Timestamp
    caller: str
    reason: str
    def __init__(self, version: _Optional[int] = ..., name: _Optional[str] = ..., applied_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., caller: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class ApplyPolicyRequest(_message.Message):
    __slots__ = ("policy", "expected_version", "reason", "dry_run", "within")
    POLICY_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_VERSION_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    WITHIN_FIELD_NUMBER: _ClassVar[int]
    policy: _types_pb2.PolicySource
    expected_version: int
    reason: str
    dry_run: bool
    within: str
    def __init__(self, policy: _Optional[_Union[_types_pb2.PolicySource, _Mapping]] = ..., expected_version: _Optional[int] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., within: _Optional[str] = ...) -> None: ...

class ReadPolicyImpactRequest(_message.Message):
    __slots__ = ("policy", "expected_version", "within")
    POLICY_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_VERSION_FIELD_NUMBER: _ClassVar[int]
    WITHIN_FIELD_NUMBER: _ClassVar[int]
    policy: _types_pb2.PolicySource
    expected_version: int
    within: str
    def __init__(self, policy: _Optional[_Union[_types_pb2.PolicySource, _Mapping]] = ..., expected_version: _Optional[int] = ..., within: _Optional[str] = ...) -> None: ...

class ReadPolicyImpactResponse(_message.Message):
    __slots__ = ("found", "compared", "result", "revision")
    FOUND_FIELD_NUMBER: _ClassVar[int]
    COMPARED_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    found: int
    compared: int
    result: ApplyPolicyResponse
    revision: str
    def __init__(self, found: _Optional[int] = ..., compared: _Optional[int] = ..., result: _Optional[_Union[ApplyPolicyResponse, _Mapping]] = ..., revision: _Optional[str] = ...) -> None: ...

class ApplyPolicyResponse(_message.Message):
    __slots__ = ("version", "changes", "more_changes", "revision", "policy_changes", "totals")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    MORE_CHANGES_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    POLICY_CHANGES_FIELD_NUMBER: _ClassVar[int]
    TOTALS_FIELD_NUMBER: _ClassVar[int]
    version: int
    changes: _containers.RepeatedCompositeFieldContainer[AccessChange]
    more_changes: bool
    revision: str
    policy_changes: _containers.RepeatedCompositeFieldContainer[PolicyChange]
    totals: _containers.RepeatedCompositeFieldContainer[AccessTotal]
    def __init__(self, version: _Optional[int] = ..., changes: _Optional[_Iterable[_Union[AccessChange, _Mapping]]] = ..., more_changes: _Optional[bool] = ..., revision: _Optional[str] = ..., policy_changes: _Optional[_Iterable[_Union[PolicyChange, _Mapping]]] = ..., totals: _Optional[_Iterable[_Union[AccessTotal, _Mapping]]] = ...) -> None: ...

class AccessTotal(_message.Message):
    __slots__ = ("resource_type", "name", "gains", "loses", "examples")
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    GAINS_FIELD_NUMBER: _ClassVar[int]
    LOSES_FIELD_NUMBER: _ClassVar[int]
    EXAMPLES_FIELD_NUMBER: _ClassVar[int]
    resource_type: str
    name: str
    gains: int
    loses: int
    examples: _containers.RepeatedCompositeFieldContainer[AccessChange]
    def __init__(self, resource_type: _Optional[str] = ..., name: _Optional[str] = ..., gains: _Optional[int] = ..., loses: _Optional[int] = ..., examples: _Optional[_Iterable[_Union[AccessChange, _Mapping]]] = ...) -> None: ...

class AccessChange(_message.Message):
    __slots__ = ("subject", "resource", "gains", "loses")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    GAINS_FIELD_NUMBER: _ClassVar[int]
    LOSES_FIELD_NUMBER: _ClassVar[int]
    subject: str
    resource: str
    gains: _containers.RepeatedScalarFieldContainer[str]
    loses: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, subject: _Optional[str] = ..., resource: _Optional[str] = ..., gains: _Optional[_Iterable[str]] = ..., loses: _Optional[_Iterable[str]] = ...) -> None: ...

class PolicyChange(_message.Message):
    __slots__ = ("name", "added", "removed")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ADDED_FIELD_NUMBER: _ClassVar[int]
    REMOVED_FIELD_NUMBER: _ClassVar[int]
    name: str
    added: _containers.RepeatedScalarFieldContainer[str]
    removed: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., added: _Optional[_Iterable[str]] = ..., removed: _Optional[_Iterable[str]] = ...) -> None: ...

class ReadRelationshipsRequest(_message.Message):
    __slots__ = ("resource", "resource_type", "relation", "subject", "page_size", "page_token")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    RELATION_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    resource: str
    resource_type: str
    relation: str
    subject: str
    page_size: int
    page_token: str
    def __init__(self, resource: _Optional[str] = ..., resource_type: _Optional[str] = ..., relation: _Optional[str] = ..., subject: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ReadRelationshipsResponse(_message.Message):
    __slots__ = ("relationships", "next_page_token", "revision")
    RELATIONSHIPS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    relationships: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    next_page_token: str
    revision: str
    def __init__(self, relationships: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., revision: _Optional[str] = ...) -> None: ...

class WriteRelationshipsRequest(_message.Message):
    __slots__ = ("writes", "deletes", "preconditions", "reason", "dry_run")
    WRITES_FIELD_NUMBER: _ClassVar[int]
    DELETES_FIELD_NUMBER: _ClassVar[int]
    PRECONDITIONS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    writes: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    deletes: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    preconditions: _containers.RepeatedCompositeFieldContainer[Precondition]
    reason: str
    dry_run: bool
    def __init__(self, writes: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ..., deletes: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ..., preconditions: _Optional[_Iterable[_Union[Precondition, _Mapping]]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ...) -> None: ...

class WriteRelationshipsResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class Precondition(_message.Message):
    __slots__ = ("relationship", "must_not_exist")
    RELATIONSHIP_FIELD_NUMBER: _ClassVar[int]
    MUST_NOT_EXIST_FIELD_NUMBER: _ClassVar[int]
    relationship: _types_pb2.Relationship
    must_not_exist: bool
    def __init__(self, relationship: _Optional[_Union[_types_pb2.Relationship, _Mapping]] = ..., must_not_exist: _Optional[bool] = ...) -> None: ...

class ImportRequest(_message.Message):
    __slots__ = ("rows", "reason", "dry_run", "last", "arrival", "sync_within")
    ROWS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    ARRIVAL_FIELD_NUMBER: _ClassVar[int]
    SYNC_WITHIN_FIELD_NUMBER: _ClassVar[int]
    rows: _containers.RepeatedCompositeFieldContainer[ImportRow]
    reason: str
    dry_run: bool
    last: bool
    arrival: _types_pb2.TenantMove
    sync_within: str
    def __init__(self, rows: _Optional[_Iterable[_Union[ImportRow, _Mapping]]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., last: _Optional[bool] = ..., arrival: _Optional[_Union[_types_pb2.TenantMove, _Mapping]] = ..., sync_within: _Optional[str] = ...) -> None: ...

class ImportRow(_message.Message):
    __slots__ = ("line", "change", "restored", "keep_expiry", "keep_condition", "keep_context", "granted_by", "granted_at", "caller", "reason", "record")
    LINE_FIELD_NUMBER: _ClassVar[int]
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    RESTORED_FIELD_NUMBER: _ClassVar[int]
    KEEP_EXPIRY_FIELD_NUMBER: _ClassVar[int]
    KEEP_CONDITION_FIELD_NUMBER: _ClassVar[int]
    KEEP_CONTEXT_FIELD_NUMBER: _ClassVar[int]
    GRANTED_BY_FIELD_NUMBER: _ClassVar[int]
    GRANTED_AT_FIELD_NUMBER: _ClassVar[int]
    CALLER_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    RECORD_FIELD_NUMBER: _ClassVar[int]
    line: int
    change: _types_pb2.Change
    restored: bool
    keep_expiry: bool
    keep_condition: bool
    keep_context: bool
    granted_by: str
    granted_at: _timestamp_pb2.Timestamp
    caller: str
    reason: str
    record: str
    def __init__(self, line: _Optional[int] = ..., change: _Optional[_Union[_types_pb2.Change, _Mapping]] = ..., restored: _Optional[bool] = ..., keep_expiry: _Optional[bool] = ..., keep_condition: _Optional[bool] = ..., keep_context: _Optional[bool] = ..., granted_by: _Optional[str] = ..., granted_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., caller: _Optional[str] = ..., reason: _Optional[str] = ..., record: _Optional[str] = ...) -> None: ...

class ImportResponse(_message.Message):
    __slots__ = ("relationships", "custom_roles", "unchanged", "expired", "revision", "records", "removed", "drift", "changed", "deleted", "deleted_resources")
    RELATIONSHIPS_FIELD_NUMBER: _ClassVar[int]
    CUSTOM_ROLES_FIELD_NUMBER: _ClassVar[int]
    UNCHANGED_FIELD_NUMBER: _ClassVar[int]
    EXPIRED_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    REMOVED_FIELD_NUMBER: _ClassVar[int]
    DRIFT_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    DELETED_FIELD_NUMBER: _ClassVar[int]
    DELETED_RESOURCES_FIELD_NUMBER: _ClassVar[int]
    relationships: int
    custom_roles: int
    unchanged: int
    expired: int
    revision: str
    records: int
    removed: int
    drift: _containers.RepeatedCompositeFieldContainer[_types_pb2.Change]
    changed: int
    deleted: int
    deleted_resources: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, relationships: _Optional[int] = ..., custom_roles: _Optional[int] = ..., unchanged: _Optional[int] = ..., expired: _Optional[int] = ..., revision: _Optional[str] = ..., records: _Optional[int] = ..., removed: _Optional[int] = ..., drift: _Optional[_Iterable[_Union[_types_pb2.Change, _Mapping]]] = ..., changed: _Optional[int] = ..., deleted: _Optional[int] = ..., deleted_resources: _Optional[_Iterable[str]] = ...) -> None: ...

class ReadStoreRequest(_message.Message):
    __slots__ = ("tenant", "parts")
    TENANT_FIELD_NUMBER: _ClassVar[int]
    PARTS_FIELD_NUMBER: _ClassVar[int]
    tenant: str
    parts: _containers.RepeatedScalarFieldContainer[TenantPart]
    def __init__(self, tenant: _Optional[str] = ..., parts: _Optional[_Iterable[_Union[TenantPart, str]]] = ...) -> None: ...

class ReadStoreResponse(_message.Message):
    __slots__ = ("rows", "revision", "last")
    ROWS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    rows: _containers.RepeatedCompositeFieldContainer[ImportRow]
    revision: str
    last: bool
    def __init__(self, rows: _Optional[_Iterable[_Union[ImportRow, _Mapping]]] = ..., revision: _Optional[str] = ..., last: _Optional[bool] = ...) -> None: ...

class DeleteSubjectRequest(_message.Message):
    __slots__ = ("subject", "email", "reason", "dry_run")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    EMAIL_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    subject: str
    email: str
    reason: str
    dry_run: bool
    def __init__(self, subject: _Optional[str] = ..., email: _Optional[str] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ...) -> None: ...

class DeleteSubjectResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class MoveTenantRequest(_message.Message):
    __slots__ = ("tenant", "move_id", "step", "destination", "reason", "dry_run")
    TENANT_FIELD_NUMBER: _ClassVar[int]
    MOVE_ID_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    tenant: str
    move_id: str
    step: MoveStep
    destination: str
    reason: str
    dry_run: bool
    def __init__(self, tenant: _Optional[str] = ..., move_id: _Optional[str] = ..., step: _Optional[_Union[MoveStep, str]] = ..., destination: _Optional[str] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ...) -> None: ...

class MoveTenantResponse(_message.Message):
    __slots__ = ("tenant_move", "exists", "max_staleness", "revision")
    TENANT_MOVE_FIELD_NUMBER: _ClassVar[int]
    EXISTS_FIELD_NUMBER: _ClassVar[int]
    MAX_STALENESS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    tenant_move: _types_pb2.TenantMove
    exists: bool
    max_staleness: _duration_pb2.Duration
    revision: str
    def __init__(self, tenant_move: _Optional[_Union[_types_pb2.TenantMove, _Mapping]] = ..., exists: _Optional[bool] = ..., max_staleness: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., revision: _Optional[str] = ...) -> None: ...

class PurgeTenantRequest(_message.Message):
    __slots__ = ("tenant", "force", "reason", "dry_run")
    TENANT_FIELD_NUMBER: _ClassVar[int]
    FORCE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    tenant: str
    force: bool
    reason: str
    dry_run: bool
    def __init__(self, tenant: _Optional[str] = ..., force: _Optional[bool] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ...) -> None: ...

class PurgeTenantResponse(_message.Message):
    __slots__ = ("events", "revision")
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    events: int
    revision: str
    def __init__(self, events: _Optional[int] = ..., revision: _Optional[str] = ...) -> None: ...

class WatchRequest(_message.Message):
    __slots__ = ("after", "snapshot", "outline", "seats")
    AFTER_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    OUTLINE_FIELD_NUMBER: _ClassVar[int]
    SEATS_FIELD_NUMBER: _ClassVar[int]
    after: str
    snapshot: bool
    outline: bool
    seats: bool
    def __init__(self, after: _Optional[str] = ..., snapshot: _Optional[bool] = ..., outline: _Optional[bool] = ..., seats: _Optional[bool] = ...) -> None: ...

class WatchResponse(_message.Message):
    __slots__ = ("changes", "revision", "incomplete", "snapshot", "footprints", "left_out")
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    INCOMPLETE_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    FOOTPRINTS_FIELD_NUMBER: _ClassVar[int]
    LEFT_OUT_FIELD_NUMBER: _ClassVar[int]
    changes: _containers.RepeatedCompositeFieldContainer[_types_pb2.Change]
    revision: str
    incomplete: bool
    snapshot: bool
    footprints: _containers.RepeatedCompositeFieldContainer[Footprint]
    left_out: bool
    def __init__(self, changes: _Optional[_Iterable[_Union[_types_pb2.Change, _Mapping]]] = ..., revision: _Optional[str] = ..., incomplete: _Optional[bool] = ..., snapshot: _Optional[bool] = ..., footprints: _Optional[_Iterable[_Union[Footprint, _Mapping]]] = ..., left_out: _Optional[bool] = ...) -> None: ...

class Footprint(_message.Message):
    __slots__ = ("change_count", "tenants", "shared", "regroups", "left_out")
    CHANGE_COUNT_FIELD_NUMBER: _ClassVar[int]
    TENANTS_FIELD_NUMBER: _ClassVar[int]
    SHARED_FIELD_NUMBER: _ClassVar[int]
    REGROUPS_FIELD_NUMBER: _ClassVar[int]
    LEFT_OUT_FIELD_NUMBER: _ClassVar[int]
    change_count: int
    tenants: _containers.RepeatedScalarFieldContainer[int]
    shared: bool
    regroups: bool
    left_out: bool
    def __init__(self, change_count: _Optional[int] = ..., tenants: _Optional[_Iterable[int]] = ..., shared: _Optional[bool] = ..., regroups: _Optional[bool] = ..., left_out: _Optional[bool] = ...) -> None: ...

class FollowRequest(_message.Message):
    __slots__ = ("after", "add", "drop")
    AFTER_FIELD_NUMBER: _ClassVar[int]
    ADD_FIELD_NUMBER: _ClassVar[int]
    DROP_FIELD_NUMBER: _ClassVar[int]
    after: str
    add: _containers.RepeatedScalarFieldContainer[int]
    drop: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, after: _Optional[str] = ..., add: _Optional[_Iterable[int]] = ..., drop: _Optional[_Iterable[int]] = ...) -> None: ...

class ReadTenantsRequest(_message.Message):
    __slots__ = ("resources", "with_large", "max_tenant_bytes", "max_total_bytes")
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    WITH_LARGE_FIELD_NUMBER: _ClassVar[int]
    MAX_TENANT_BYTES_FIELD_NUMBER: _ClassVar[int]
    MAX_TOTAL_BYTES_FIELD_NUMBER: _ClassVar[int]
    resources: _containers.RepeatedScalarFieldContainer[str]
    with_large: bool
    max_tenant_bytes: int
    max_total_bytes: int
    def __init__(self, resources: _Optional[_Iterable[str]] = ..., with_large: _Optional[bool] = ..., max_tenant_bytes: _Optional[int] = ..., max_total_bytes: _Optional[int] = ...) -> None: ...

class ReadTenantsResponse(_message.Message):
    __slots__ = ("revision", "tenant", "changes", "bytes", "large")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TENANT_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    BYTES_FIELD_NUMBER: _ClassVar[int]
    LARGE_FIELD_NUMBER: _ClassVar[int]
    revision: str
    tenant: str
    changes: TenantChanges
    bytes: int
    large: LargeTenant
    def __init__(self, revision: _Optional[str] = ..., tenant: _Optional[str] = ..., changes: _Optional[_Union[TenantChanges, _Mapping]] = ..., bytes: _Optional[int] = ..., large: _Optional[_Union[LargeTenant, _Mapping]] = ...) -> None: ...

class TenantChanges(_message.Message):
    __slots__ = ("changes",)
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    changes: _containers.RepeatedCompositeFieldContainer[_types_pb2.Change]
    def __init__(self, changes: _Optional[_Iterable[_Union[_types_pb2.Change, _Mapping]]] = ...) -> None: ...

class LargeTenant(_message.Message):
    __slots__ = ("tenant", "resources", "bytes")
    TENANT_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    BYTES_FIELD_NUMBER: _ClassVar[int]
    tenant: str
    resources: _containers.RepeatedScalarFieldContainer[str]
    bytes: int
    def __init__(self, tenant: _Optional[str] = ..., resources: _Optional[_Iterable[str]] = ..., bytes: _Optional[int] = ...) -> None: ...

class GetRevisionRequest(_message.Message):
    __slots__ = ("consistency", "outline", "format", "max_staleness")
    CONSISTENCY_FIELD_NUMBER: _ClassVar[int]
    OUTLINE_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    MAX_STALENESS_FIELD_NUMBER: _ClassVar[int]
    consistency: _types_pb2.Consistency
    outline: bool
    format: int
    max_staleness: _duration_pb2.Duration
    def __init__(self, consistency: _Optional[_Union[_types_pb2.Consistency, _Mapping]] = ..., outline: _Optional[bool] = ..., format: _Optional[int] = ..., max_staleness: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class GetRevisionResponse(_message.Message):
    __slots__ = ("revision", "authenticates", "format")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    AUTHENTICATES_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    revision: str
    authenticates: bool
    format: int
    def __init__(self, revision: _Optional[str] = ..., authenticates: _Optional[bool] = ..., format: _Optional[int] = ...) -> None: ...

class ReportDenialsRequest(_message.Message):
    __slots__ = ("denials",)
    DENIALS_FIELD_NUMBER: _ClassVar[int]
    denials: _containers.RepeatedCompositeFieldContainer[Denial]
    def __init__(self, denials: _Optional[_Iterable[_Union[Denial, _Mapping]]] = ...) -> None: ...

class Denial(_message.Message):
    __slots__ = ("time", "subject", "permission", "resource", "caller", "revision", "lineage", "allowed")
    TIME_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    PERMISSION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    CALLER_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    LINEAGE_FIELD_NUMBER: _ClassVar[int]
    ALLOWED_FIELD_NUMBER: _ClassVar[int]
    time: _timestamp_pb2.Timestamp
    subject: str
    permission: str
    resource: str
    caller: str
    revision: str
    lineage: Lineage
    allowed: bool
    def __init__(self, time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., subject: _Optional[str] = ..., permission: _Optional[str] = ..., resource: _Optional[str] = ..., caller: _Optional[str] = ..., revision: _Optional[str] = ..., lineage: _Optional[_Union[Lineage, _Mapping]] = ..., allowed: _Optional[bool] = ...) -> None: ...

class Lineage(_message.Message):
    __slots__ = ("resources",)
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    resources: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, resources: _Optional[_Iterable[str]] = ...) -> None: ...

class ReportDenialsResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...
