import datetime

from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf import struct_pb2 as _struct_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from rolegate.v1 import types_pb2 as _types_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Order(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ORDER_UNSPECIFIED: _ClassVar[Order]
    ORDER_ROLE: _ClassVar[Order]
    ORDER_NAME: _ClassVar[Order]
    ORDER_NEWEST: _ClassVar[Order]
ORDER_UNSPECIFIED: Order
ORDER_ROLE: Order
ORDER_NAME: Order
ORDER_NEWEST: Order

class AssignRoleRequest(_message.Message):
    __slots__ = ("subject", "role", "resource", "expires_at", "expires_in", "condition", "cascade", "actor", "as_operator", "context", "reason", "dry_run", "keep_current", "row")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_IN_FIELD_NUMBER: _ClassVar[int]
    CONDITION_FIELD_NUMBER: _ClassVar[int]
    CASCADE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    KEEP_CURRENT_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    subject: str
    role: str
    resource: str
    expires_at: _timestamp_pb2.Timestamp
    expires_in: _duration_pb2.Duration
    condition: _types_pb2.Condition
    cascade: bool
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    keep_current: bool
    row: _struct_pb2.Struct
    def __init__(self, subject: _Optional[str] = ..., role: _Optional[str] = ..., resource: _Optional[str] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., expires_in: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., condition: _Optional[_Union[_types_pb2.Condition, _Mapping]] = ..., cascade: _Optional[bool] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., keep_current: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class AssignRoleResponse(_message.Message):
    __slots__ = ("revision", "skipped")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SKIPPED_FIELD_NUMBER: _ClassVar[int]
    revision: str
    skipped: int
    def __init__(self, revision: _Optional[str] = ..., skipped: _Optional[int] = ...) -> None: ...

class RevokeRoleRequest(_message.Message):
    __slots__ = ("subject", "role", "resource", "cascade", "actor", "as_operator", "context", "reason", "dry_run", "row")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    CASCADE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    subject: str
    role: str
    resource: str
    cascade: bool
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    row: _struct_pb2.Struct
    def __init__(self, subject: _Optional[str] = ..., role: _Optional[str] = ..., resource: _Optional[str] = ..., cascade: _Optional[bool] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class RevokeRoleResponse(_message.Message):
    __slots__ = ("revision", "skipped")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SKIPPED_FIELD_NUMBER: _ClassVar[int]
    revision: str
    skipped: int
    def __init__(self, revision: _Optional[str] = ..., skipped: _Optional[int] = ...) -> None: ...

class RemoveMemberRequest(_message.Message):
    __slots__ = ("subject", "resource", "actor", "as_operator", "context", "reason", "dry_run", "successor", "delete_unshared", "row")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    SUCCESSOR_FIELD_NUMBER: _ClassVar[int]
    DELETE_UNSHARED_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    subject: str
    resource: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    successor: str
    delete_unshared: bool
    row: _struct_pb2.Struct
    def __init__(self, subject: _Optional[str] = ..., resource: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., successor: _Optional[str] = ..., delete_unshared: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class RemoveMemberResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class SuspendMemberRequest(_message.Message):
    __slots__ = ("subject", "resource", "actor", "as_operator", "context", "reason", "dry_run", "row")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    subject: str
    resource: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    row: _struct_pb2.Struct
    def __init__(self, subject: _Optional[str] = ..., resource: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class SuspendMemberResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class ReinstateMemberRequest(_message.Message):
    __slots__ = ("subject", "resource", "actor", "as_operator", "context", "reason", "dry_run", "row")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    subject: str
    resource: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    row: _struct_pb2.Struct
    def __init__(self, subject: _Optional[str] = ..., resource: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ReinstateMemberResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class SetSeatsRequest(_message.Message):
    __slots__ = ("resource", "seats", "actor", "as_operator", "context", "reason", "dry_run", "row")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    SEATS_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    resource: str
    seats: int
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    row: _struct_pb2.Struct
    def __init__(self, resource: _Optional[str] = ..., seats: _Optional[int] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class SetSeatsResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class ListMembersRequest(_message.Message):
    __slots__ = ("resource", "page_size", "page_token", "actor", "as_operator", "context", "search", "role", "subject", "inherited", "order", "with_actions", "row")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    INHERITED_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    WITH_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    resource: str
    page_size: int
    page_token: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    search: str
    role: str
    subject: str
    inherited: bool
    order: Order
    with_actions: bool
    row: _struct_pb2.Struct
    def __init__(self, resource: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., search: _Optional[str] = ..., role: _Optional[str] = ..., subject: _Optional[str] = ..., inherited: _Optional[bool] = ..., order: _Optional[_Union[Order, str]] = ..., with_actions: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ListMembersResponse(_message.Message):
    __slots__ = ("members", "next_page_token", "revision", "total", "seats", "seats_used")
    MEMBERS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    SEATS_FIELD_NUMBER: _ClassVar[int]
    SEATS_USED_FIELD_NUMBER: _ClassVar[int]
    members: _containers.RepeatedCompositeFieldContainer[Member]
    next_page_token: str
    revision: str
    total: int
    seats: int
    seats_used: int
    def __init__(self, members: _Optional[_Iterable[_Union[Member, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., revision: _Optional[str] = ..., total: _Optional[int] = ..., seats: _Optional[int] = ..., seats_used: _Optional[int] = ...) -> None: ...

class Member(_message.Message):
    __slots__ = ("subject", "role", "expires_at", "condition", "granted_by", "caller", "granted_at", "reason", "resource", "via", "effective_role", "name", "email", "suspended", "can_assign", "can_revoke", "can_remove", "dormant")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    CONDITION_FIELD_NUMBER: _ClassVar[int]
    GRANTED_BY_FIELD_NUMBER: _ClassVar[int]
    CALLER_FIELD_NUMBER: _ClassVar[int]
    GRANTED_AT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    VIA_FIELD_NUMBER: _ClassVar[int]
    EFFECTIVE_ROLE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    EMAIL_FIELD_NUMBER: _ClassVar[int]
    SUSPENDED_FIELD_NUMBER: _ClassVar[int]
    CAN_ASSIGN_FIELD_NUMBER: _ClassVar[int]
    CAN_REVOKE_FIELD_NUMBER: _ClassVar[int]
    CAN_REMOVE_FIELD_NUMBER: _ClassVar[int]
    DORMANT_FIELD_NUMBER: _ClassVar[int]
    subject: str
    role: str
    expires_at: _timestamp_pb2.Timestamp
    condition: _types_pb2.Condition
    granted_by: str
    caller: str
    granted_at: _timestamp_pb2.Timestamp
    reason: str
    resource: str
    via: str
    effective_role: str
    name: str
    email: str
    suspended: bool
    can_assign: _containers.RepeatedScalarFieldContainer[str]
    can_revoke: bool
    can_remove: bool
    dormant: bool
    def __init__(self, subject: _Optional[str] = ..., role: _Optional[str] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., condition: _Optional[_Union[_types_pb2.Condition, _Mapping]] = ..., granted_by: _Optional[str] = ..., caller: _Optional[str] = ..., granted_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., reason: _Optional[str] = ..., resource: _Optional[str] = ..., via: _Optional[str] = ..., effective_role: _Optional[str] = ..., name: _Optional[str] = ..., email: _Optional[str] = ..., suspended: _Optional[bool] = ..., can_assign: _Optional[_Iterable[str]] = ..., can_revoke: _Optional[bool] = ..., can_remove: _Optional[bool] = ..., dormant: _Optional[bool] = ...) -> None: ...

class ListMembershipsRequest(_message.Message):
    __slots__ = ("subject", "resource_type", "within", "page_size", "page_token", "actor", "as_operator", "context")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    WITHIN_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    subject: str
    resource_type: str
    within: str
    page_size: int
    page_token: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    def __init__(self, subject: _Optional[str] = ..., resource_type: _Optional[str] = ..., within: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ListMembershipsResponse(_message.Message):
    __slots__ = ("memberships", "next_page_token", "revision")
    MEMBERSHIPS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    memberships: _containers.RepeatedCompositeFieldContainer[Membership]
    next_page_token: str
    revision: str
    def __init__(self, memberships: _Optional[_Iterable[_Union[Membership, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., revision: _Optional[str] = ...) -> None: ...

class Membership(_message.Message):
    __slots__ = ("resource", "role", "via", "expires_at", "name", "dormant")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    VIA_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    DORMANT_FIELD_NUMBER: _ClassVar[int]
    resource: str
    role: str
    via: str
    expires_at: _timestamp_pb2.Timestamp
    name: str
    dormant: bool
    def __init__(self, resource: _Optional[str] = ..., role: _Optional[str] = ..., via: _Optional[str] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., name: _Optional[str] = ..., dormant: _Optional[bool] = ...) -> None: ...

class ListChildrenRequest(_message.Message):
    __slots__ = ("resource", "resource_type", "page_size", "page_token", "actor", "as_operator", "context", "row")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    resource: str
    resource_type: str
    page_size: int
    page_token: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    row: _struct_pb2.Struct
    def __init__(self, resource: _Optional[str] = ..., resource_type: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ListChildrenResponse(_message.Message):
    __slots__ = ("resources", "names", "next_page_token", "revision")
    class NamesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    resources: _containers.RepeatedScalarFieldContainer[str]
    names: _containers.ScalarMap[str, str]
    next_page_token: str
    revision: str
    def __init__(self, resources: _Optional[_Iterable[str]] = ..., names: _Optional[_Mapping[str, str]] = ..., next_page_token: _Optional[str] = ..., revision: _Optional[str] = ...) -> None: ...

class InviteRequest(_message.Message):
    __slots__ = ("resource", "role", "email", "expires_at", "expires_in", "max_uses", "unlimited_uses", "actor", "as_operator", "context", "reason", "dry_run", "replace", "role_expires_in", "request_id", "row")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    EMAIL_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_IN_FIELD_NUMBER: _ClassVar[int]
    MAX_USES_FIELD_NUMBER: _ClassVar[int]
    UNLIMITED_USES_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    REPLACE_FIELD_NUMBER: _ClassVar[int]
    ROLE_EXPIRES_IN_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    resource: str
    role: str
    email: str
    expires_at: _timestamp_pb2.Timestamp
    expires_in: _duration_pb2.Duration
    max_uses: int
    unlimited_uses: bool
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    replace: bool
    role_expires_in: _duration_pb2.Duration
    request_id: str
    row: _struct_pb2.Struct
    def __init__(self, resource: _Optional[str] = ..., role: _Optional[str] = ..., email: _Optional[str] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., expires_in: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., max_uses: _Optional[int] = ..., unlimited_uses: _Optional[bool] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., replace: _Optional[bool] = ..., role_expires_in: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., request_id: _Optional[str] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class InviteResponse(_message.Message):
    __slots__ = ("invite_id", "token", "role", "expires_at", "revision")
    INVITE_ID_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    invite_id: str
    token: str
    role: str
    expires_at: _timestamp_pb2.Timestamp
    revision: str
    def __init__(self, invite_id: _Optional[str] = ..., token: _Optional[str] = ..., role: _Optional[str] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., revision: _Optional[str] = ...) -> None: ...

class ResendInviteRequest(_message.Message):
    __slots__ = ("invite_id", "expires_at", "expires_in", "actor", "as_operator", "context", "reason", "dry_run", "row")
    INVITE_ID_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_IN_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    invite_id: str
    expires_at: _timestamp_pb2.Timestamp
    expires_in: _duration_pb2.Duration
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    row: _struct_pb2.Struct
    def __init__(self, invite_id: _Optional[str] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., expires_in: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ResendInviteResponse(_message.Message):
    __slots__ = ("invite_id", "token", "role", "expires_at", "revision")
    INVITE_ID_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    invite_id: str
    token: str
    role: str
    expires_at: _timestamp_pb2.Timestamp
    revision: str
    def __init__(self, invite_id: _Optional[str] = ..., token: _Optional[str] = ..., role: _Optional[str] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., revision: _Optional[str] = ...) -> None: ...

class GetInviteRequest(_message.Message):
    __slots__ = ("token",)
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    token: str
    def __init__(self, token: _Optional[str] = ...) -> None: ...

class GetInviteResponse(_message.Message):
    __slots__ = ("resource", "role", "usable", "unusable_reason", "invite", "revision")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    USABLE_FIELD_NUMBER: _ClassVar[int]
    UNUSABLE_REASON_FIELD_NUMBER: _ClassVar[int]
    INVITE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    resource: str
    role: str
    usable: bool
    unusable_reason: str
    invite: Invitation
    revision: str
    def __init__(self, resource: _Optional[str] = ..., role: _Optional[str] = ..., usable: _Optional[bool] = ..., unusable_reason: _Optional[str] = ..., invite: _Optional[_Union[Invitation, _Mapping]] = ..., revision: _Optional[str] = ...) -> None: ...

class Invitation(_message.Message):
    __slots__ = ("invite_id", "resource", "role", "email", "inviter", "created_at", "expires_at", "max_uses", "unlimited_uses", "uses", "usable", "unusable_reason", "reason", "role_expires_in", "resource_name", "inviter_name")
    INVITE_ID_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    EMAIL_FIELD_NUMBER: _ClassVar[int]
    INVITER_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    MAX_USES_FIELD_NUMBER: _ClassVar[int]
    UNLIMITED_USES_FIELD_NUMBER: _ClassVar[int]
    USES_FIELD_NUMBER: _ClassVar[int]
    USABLE_FIELD_NUMBER: _ClassVar[int]
    UNUSABLE_REASON_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    ROLE_EXPIRES_IN_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_NAME_FIELD_NUMBER: _ClassVar[int]
    INVITER_NAME_FIELD_NUMBER: _ClassVar[int]
    invite_id: str
    resource: str
    role: str
    email: str
    inviter: str
    created_at: _timestamp_pb2.Timestamp
    expires_at: _timestamp_pb2.Timestamp
    max_uses: int
    unlimited_uses: bool
    uses: int
    usable: bool
    unusable_reason: str
    reason: str
    role_expires_in: _duration_pb2.Duration
    resource_name: str
    inviter_name: str
    def __init__(self, invite_id: _Optional[str] = ..., resource: _Optional[str] = ..., role: _Optional[str] = ..., email: _Optional[str] = ..., inviter: _Optional[str] = ..., created_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., max_uses: _Optional[int] = ..., unlimited_uses: _Optional[bool] = ..., uses: _Optional[int] = ..., usable: _Optional[bool] = ..., unusable_reason: _Optional[str] = ..., reason: _Optional[str] = ..., role_expires_in: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., resource_name: _Optional[str] = ..., inviter_name: _Optional[str] = ...) -> None: ...

class AcceptInviteRequest(_message.Message):
    __slots__ = ("token", "subject", "email", "reason", "dry_run", "invite_id", "replace_role")
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    EMAIL_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    INVITE_ID_FIELD_NUMBER: _ClassVar[int]
    REPLACE_ROLE_FIELD_NUMBER: _ClassVar[int]
    token: str
    subject: str
    email: str
    reason: str
    dry_run: bool
    invite_id: str
    replace_role: bool
    def __init__(self, token: _Optional[str] = ..., subject: _Optional[str] = ..., email: _Optional[str] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., invite_id: _Optional[str] = ..., replace_role: _Optional[bool] = ...) -> None: ...

class AcceptInviteResponse(_message.Message):
    __slots__ = ("resource", "role", "revision", "dormant")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    DORMANT_FIELD_NUMBER: _ClassVar[int]
    resource: str
    role: str
    revision: str
    dormant: bool
    def __init__(self, resource: _Optional[str] = ..., role: _Optional[str] = ..., revision: _Optional[str] = ..., dormant: _Optional[bool] = ...) -> None: ...

class DeclineInviteRequest(_message.Message):
    __slots__ = ("invite_id", "email", "reason", "dry_run")
    INVITE_ID_FIELD_NUMBER: _ClassVar[int]
    EMAIL_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    invite_id: str
    email: str
    reason: str
    dry_run: bool
    def __init__(self, invite_id: _Optional[str] = ..., email: _Optional[str] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ...) -> None: ...

class DeclineInviteResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class RevokeInviteRequest(_message.Message):
    __slots__ = ("invite_id", "actor", "as_operator", "context", "reason", "dry_run", "row")
    INVITE_ID_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    invite_id: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    row: _struct_pb2.Struct
    def __init__(self, invite_id: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class RevokeInviteResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class ListInvitesRequest(_message.Message):
    __slots__ = ("resource", "page_size", "page_token", "actor", "as_operator", "context", "email", "row")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    EMAIL_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    resource: str
    page_size: int
    page_token: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    email: str
    row: _struct_pb2.Struct
    def __init__(self, resource: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., email: _Optional[str] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ListInvitesResponse(_message.Message):
    __slots__ = ("invites", "next_page_token", "revision")
    INVITES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    invites: _containers.RepeatedCompositeFieldContainer[Invitation]
    next_page_token: str
    revision: str
    def __init__(self, invites: _Optional[_Iterable[_Union[Invitation, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., revision: _Optional[str] = ...) -> None: ...

class CreateResourceRequest(_message.Message):
    __slots__ = ("resource", "parent", "owner", "actor", "as_operator", "context", "reason", "dry_run", "anonymous", "request_id", "row")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ANONYMOUS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    resource: str
    parent: str
    owner: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    anonymous: bool
    request_id: str
    row: _struct_pb2.Struct
    def __init__(self, resource: _Optional[str] = ..., parent: _Optional[str] = ..., owner: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., anonymous: _Optional[bool] = ..., request_id: _Optional[str] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class CreateResourceResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class MoveResourceRequest(_message.Message):
    __slots__ = ("resource", "parent", "actor", "as_operator", "context", "reason", "dry_run", "row")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    resource: str
    parent: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    row: _struct_pb2.Struct
    def __init__(self, resource: _Optional[str] = ..., parent: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class MoveResourceResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class DeleteResourceRequest(_message.Message):
    __slots__ = ("resource", "actor", "as_operator", "context", "reason", "dry_run", "row")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    resource: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    row: _struct_pb2.Struct
    def __init__(self, resource: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class DeleteResourceResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class BatchWriteRequest(_message.Message):
    __slots__ = ("steps", "actor", "as_operator", "context", "reason", "dry_run", "request_id")
    STEPS_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    steps: _containers.RepeatedCompositeFieldContainer[BatchWriteStep]
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    request_id: str
    def __init__(self, steps: _Optional[_Iterable[_Union[BatchWriteStep, _Mapping]]] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., request_id: _Optional[str] = ...) -> None: ...

class BatchWriteStep(_message.Message):
    __slots__ = ("assign_role", "revoke_role", "remove_member", "invite", "create_resource", "delete_resource", "move_resource")
    ASSIGN_ROLE_FIELD_NUMBER: _ClassVar[int]
    REVOKE_ROLE_FIELD_NUMBER: _ClassVar[int]
    REMOVE_MEMBER_FIELD_NUMBER: _ClassVar[int]
    INVITE_FIELD_NUMBER: _ClassVar[int]
    CREATE_RESOURCE_FIELD_NUMBER: _ClassVar[int]
    DELETE_RESOURCE_FIELD_NUMBER: _ClassVar[int]
    MOVE_RESOURCE_FIELD_NUMBER: _ClassVar[int]
    assign_role: AssignRoleRequest
    revoke_role: RevokeRoleRequest
    remove_member: RemoveMemberRequest
    invite: InviteRequest
    create_resource: CreateResourceRequest
    delete_resource: DeleteResourceRequest
    move_resource: MoveResourceRequest
    def __init__(self, assign_role: _Optional[_Union[AssignRoleRequest, _Mapping]] = ..., revoke_role: _Optional[_Union[RevokeRoleRequest, _Mapping]] = ..., remove_member: _Optional[_Union[RemoveMemberRequest, _Mapping]] = ..., invite: _Optional[_Union[InviteRequest, _Mapping]] = ..., create_resource: _Optional[_Union[CreateResourceRequest, _Mapping]] = ..., delete_resource: _Optional[_Union[DeleteResourceRequest, _Mapping]] = ..., move_resource: _Optional[_Union[MoveResourceRequest, _Mapping]] = ...) -> None: ...

class BatchWriteResult(_message.Message):
    __slots__ = ("assign_role", "revoke_role", "remove_member", "invite", "create_resource", "delete_resource", "move_resource")
    ASSIGN_ROLE_FIELD_NUMBER: _ClassVar[int]
    REVOKE_ROLE_FIELD_NUMBER: _ClassVar[int]
    REMOVE_MEMBER_FIELD_NUMBER: _ClassVar[int]
    INVITE_FIELD_NUMBER: _ClassVar[int]
    CREATE_RESOURCE_FIELD_NUMBER: _ClassVar[int]
    DELETE_RESOURCE_FIELD_NUMBER: _ClassVar[int]
    MOVE_RESOURCE_FIELD_NUMBER: _ClassVar[int]
    assign_role: AssignRoleResponse
    revoke_role: RevokeRoleResponse
    remove_member: RemoveMemberResponse
    invite: InviteResponse
    create_resource: CreateResourceResponse
    delete_resource: DeleteResourceResponse
    move_resource: MoveResourceResponse
    def __init__(self, assign_role: _Optional[_Union[AssignRoleResponse, _Mapping]] = ..., revoke_role: _Optional[_Union[RevokeRoleResponse, _Mapping]] = ..., remove_member: _Optional[_Union[RemoveMemberResponse, _Mapping]] = ..., invite: _Optional[_Union[InviteResponse, _Mapping]] = ..., create_resource: _Optional[_Union[CreateResourceResponse, _Mapping]] = ..., delete_resource: _Optional[_Union[DeleteResourceResponse, _Mapping]] = ..., move_resource: _Optional[_Union[MoveResourceResponse, _Mapping]] = ...) -> None: ...

class BatchWriteResponse(_message.Message):
    __slots__ = ("results", "revision")
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[BatchWriteResult]
    revision: str
    def __init__(self, results: _Optional[_Iterable[_Union[BatchWriteResult, _Mapping]]] = ..., revision: _Optional[str] = ...) -> None: ...

class CreateRoleRequest(_message.Message):
    __slots__ = ("scope", "name", "description", "resource_type", "permissions", "actor", "as_operator", "context", "reason", "dry_run", "request_id", "row")
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    PERMISSIONS_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    scope: str
    name: str
    description: str
    resource_type: str
    permissions: _containers.RepeatedScalarFieldContainer[str]
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    request_id: str
    row: _struct_pb2.Struct
    def __init__(self, scope: _Optional[str] = ..., name: _Optional[str] = ..., description: _Optional[str] = ..., resource_type: _Optional[str] = ..., permissions: _Optional[_Iterable[str]] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., request_id: _Optional[str] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class CreateRoleResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class UpdateRoleRequest(_message.Message):
    __slots__ = ("scope", "name", "description", "resource_type", "permissions", "actor", "as_operator", "context", "reason", "dry_run", "new_name", "row")
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    PERMISSIONS_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    NEW_NAME_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    scope: str
    name: str
    description: str
    resource_type: str
    permissions: _containers.RepeatedScalarFieldContainer[str]
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    new_name: str
    row: _struct_pb2.Struct
    def __init__(self, scope: _Optional[str] = ..., name: _Optional[str] = ..., description: _Optional[str] = ..., resource_type: _Optional[str] = ..., permissions: _Optional[_Iterable[str]] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., new_name: _Optional[str] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class UpdateRoleResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class DeleteRoleRequest(_message.Message):
    __slots__ = ("scope", "name", "actor", "as_operator", "context", "reason", "dry_run", "row")
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    scope: str
    name: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    row: _struct_pb2.Struct
    def __init__(self, scope: _Optional[str] = ..., name: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class DeleteRoleResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class ListRolesRequest(_message.Message):
    __slots__ = ("scope", "page_size", "page_token", "actor", "as_operator", "context", "row")
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    scope: str
    page_size: int
    page_token: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    row: _struct_pb2.Struct
    def __init__(self, scope: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ListRolesResponse(_message.Message):
    __slots__ = ("roles", "permissions", "next_page_token", "revision")
    ROLES_FIELD_NUMBER: _ClassVar[int]
    PERMISSIONS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    roles: _containers.RepeatedCompositeFieldContainer[Role]
    permissions: _containers.RepeatedCompositeFieldContainer[Permission]
    next_page_token: str
    revision: str
    def __init__(self, roles: _Optional[_Iterable[_Union[Role, _Mapping]]] = ..., permissions: _Optional[_Iterable[_Union[Permission, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., revision: _Optional[str] = ...) -> None: ...

class Role(_message.Message):
    __slots__ = ("name", "description", "resource_type", "permissions", "custom", "rank", "can_assign", "can_invite", "holders")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    PERMISSIONS_FIELD_NUMBER: _ClassVar[int]
    CUSTOM_FIELD_NUMBER: _ClassVar[int]
    RANK_FIELD_NUMBER: _ClassVar[int]
    CAN_ASSIGN_FIELD_NUMBER: _ClassVar[int]
    CAN_INVITE_FIELD_NUMBER: _ClassVar[int]
    HOLDERS_FIELD_NUMBER: _ClassVar[int]
    name: str
    description: str
    resource_type: str
    permissions: _containers.RepeatedScalarFieldContainer[str]
    custom: bool
    rank: int
    can_assign: bool
    can_invite: bool
    holders: int
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ..., resource_type: _Optional[str] = ..., permissions: _Optional[_Iterable[str]] = ..., custom: _Optional[bool] = ..., rank: _Optional[int] = ..., can_assign: _Optional[bool] = ..., can_invite: _Optional[bool] = ..., holders: _Optional[int] = ...) -> None: ...

class Permission(_message.Message):
    __slots__ = ("name", "description", "resource_type", "aliases", "grantable")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    ALIASES_FIELD_NUMBER: _ClassVar[int]
    GRANTABLE_FIELD_NUMBER: _ClassVar[int]
    name: str
    description: str
    resource_type: str
    aliases: _containers.RepeatedScalarFieldContainer[str]
    grantable: bool
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ..., resource_type: _Optional[str] = ..., aliases: _Optional[_Iterable[str]] = ..., grantable: _Optional[bool] = ...) -> None: ...

class SetLabelsRequest(_message.Message):
    __slots__ = ("labels", "reason", "dry_run", "within")
    LABELS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    WITHIN_FIELD_NUMBER: _ClassVar[int]
    labels: _containers.RepeatedCompositeFieldContainer[Label]
    reason: str
    dry_run: bool
    within: str
    def __init__(self, labels: _Optional[_Iterable[_Union[Label, _Mapping]]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., within: _Optional[str] = ...) -> None: ...

class Label(_message.Message):
    __slots__ = ("object", "name", "email")
    OBJECT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    EMAIL_FIELD_NUMBER: _ClassVar[int]
    object: str
    name: str
    email: str
    def __init__(self, object: _Optional[str] = ..., name: _Optional[str] = ..., email: _Optional[str] = ...) -> None: ...

class SetLabelsResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: str
    def __init__(self, revision: _Optional[str] = ...) -> None: ...

class ListAuditEventsRequest(_message.Message):
    __slots__ = ("resource", "filter_actor", "subject", "action", "outcome", "since", "until", "page_size", "page_token", "actor", "as_operator", "context", "row")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    FILTER_ACTOR_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    SINCE_FIELD_NUMBER: _ClassVar[int]
    UNTIL_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    resource: str
    filter_actor: str
    subject: str
    action: str
    outcome: str
    since: _timestamp_pb2.Timestamp
    until: _timestamp_pb2.Timestamp
    page_size: int
    page_token: str
    actor: str
    as_operator: bool
    context: _struct_pb2.Struct
    row: _struct_pb2.Struct
    def __init__(self, resource: _Optional[str] = ..., filter_actor: _Optional[str] = ..., subject: _Optional[str] = ..., action: _Optional[str] = ..., outcome: _Optional[str] = ..., since: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., until: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., actor: _Optional[str] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ListAuditEventsResponse(_message.Message):
    __slots__ = ("events", "next_page_token", "revision")
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    events: _containers.RepeatedCompositeFieldContainer[AuditEvent]
    next_page_token: str
    revision: str
    def __init__(self, events: _Optional[_Iterable[_Union[AuditEvent, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., revision: _Optional[str] = ...) -> None: ...

class AuditEvent(_message.Message):
    __slots__ = ("id", "time", "action", "outcome", "actor", "caller", "resource", "subject", "role", "reason", "refusal", "detail", "changes", "revision")
    ID_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    CALLER_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    id: str
    time: _timestamp_pb2.Timestamp
    action: str
    outcome: str
    actor: str
    caller: str
    resource: str
    subject: str
    role: str
    reason: str
    refusal: str
    detail: str
    changes: _containers.RepeatedCompositeFieldContainer[_types_pb2.Change]
    revision: str
    def __init__(self, id: _Optional[str] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., action: _Optional[str] = ..., outcome: _Optional[str] = ..., actor: _Optional[str] = ..., caller: _Optional[str] = ..., resource: _Optional[str] = ..., subject: _Optional[str] = ..., role: _Optional[str] = ..., reason: _Optional[str] = ..., refusal: _Optional[str] = ..., detail: _Optional[str] = ..., changes: _Optional[_Iterable[_Union[_types_pb2.Change, _Mapping]]] = ..., revision: _Optional[str] = ...) -> None: ...

class CreateSessionRequest(_message.Message):
    __slots__ = ("actor", "resource", "expires_in", "as_operator", "context", "reason", "dry_run", "row")
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_IN_FIELD_NUMBER: _ClassVar[int]
    AS_OPERATOR_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    actor: str
    resource: str
    expires_in: _duration_pb2.Duration
    as_operator: bool
    context: _struct_pb2.Struct
    reason: str
    dry_run: bool
    row: _struct_pb2.Struct
    def __init__(self, actor: _Optional[str] = ..., resource: _Optional[str] = ..., expires_in: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., as_operator: _Optional[bool] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., reason: _Optional[str] = ..., dry_run: _Optional[bool] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class CreateSessionResponse(_message.Message):
    __slots__ = ("url", "revision")
    URL_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    url: str
    revision: str
    def __init__(self, url: _Optional[str] = ..., revision: _Optional[str] = ...) -> None: ...
