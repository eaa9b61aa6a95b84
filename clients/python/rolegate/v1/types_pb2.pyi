import datetime

from google.protobuf import struct_pb2 as _struct_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class MoveStage(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MOVE_STAGE_UNSPECIFIED: _ClassVar[MoveStage]
    MOVE_STAGE_LEAVING: _ClassVar[MoveStage]
    MOVE_STAGE_HANDED_OVER: _ClassVar[MoveStage]
    MOVE_STAGE_MOVED: _ClassVar[MoveStage]
    MOVE_STAGE_ARRIVING: _ClassVar[MoveStage]
    MOVE_STAGE_ARRIVED: _ClassVar[MoveStage]
MOVE_STAGE_UNSPECIFIED: MoveStage
MOVE_STAGE_LEAVING: MoveStage
MOVE_STAGE_HANDED_OVER: MoveStage
MOVE_STAGE_MOVED: MoveStage
MOVE_STAGE_ARRIVING: MoveStage
MOVE_STAGE_ARRIVED: MoveStage

class Consistency(_message.Message):
    __slots__ = ("at_least", "latest")
    AT_LEAST_FIELD_NUMBER: _ClassVar[int]
    LATEST_FIELD_NUMBER: _ClassVar[int]
    at_least: str
    latest: bool
    def __init__(self, at_least: _Optional[str] = ..., latest: _Optional[bool] = ...) -> None: ...

class Relationship(_message.Message):
    __slots__ = ("resource", "relation", "subject", "expires_at", "condition")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    RELATION_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    CONDITION_FIELD_NUMBER: _ClassVar[int]
    resource: str
    relation: str
    subject: str
    expires_at: _timestamp_pb2.Timestamp
    condition: Condition
    def __init__(self, resource: _Optional[str] = ..., relation: _Optional[str] = ..., subject: _Optional[str] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., condition: _Optional[_Union[Condition, _Mapping]] = ...) -> None: ...

class Condition(_message.Message):
    __slots__ = ("name", "context")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    name: str
    context: _struct_pb2.Struct
    def __init__(self, name: _Optional[str] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class CustomRole(_message.Message):
    __slots__ = ("scope", "name", "description", "resource_type", "permissions")
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    PERMISSIONS_FIELD_NUMBER: _ClassVar[int]
    scope: str
    name: str
    description: str
    resource_type: str
    permissions: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, scope: _Optional[str] = ..., name: _Optional[str] = ..., description: _Optional[str] = ..., resource_type: _Optional[str] = ..., permissions: _Optional[_Iterable[str]] = ...) -> None: ...

class PolicySource(_message.Message):
    __slots__ = ("name", "text", "modules")
    class ModulesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    MODULES_FIELD_NUMBER: _ClassVar[int]
    name: str
    text: str
    modules: _containers.ScalarMap[str, str]
    def __init__(self, name: _Optional[str] = ..., text: _Optional[str] = ..., modules: _Optional[_Mapping[str, str]] = ...) -> None: ...

class Suspension(_message.Message):
    __slots__ = ("subject", "resource", "lifted")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    LIFTED_FIELD_NUMBER: _ClassVar[int]
    subject: str
    resource: str
    lifted: bool
    def __init__(self, subject: _Optional[str] = ..., resource: _Optional[str] = ..., lifted: _Optional[bool] = ...) -> None: ...

class SeatLimit(_message.Message):
    __slots__ = ("resource", "seats", "lifted")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    SEATS_FIELD_NUMBER: _ClassVar[int]
    LIFTED_FIELD_NUMBER: _ClassVar[int]
    resource: str
    seats: int
    lifted: bool
    def __init__(self, resource: _Optional[str] = ..., seats: _Optional[int] = ..., lifted: _Optional[bool] = ...) -> None: ...

class TenantMove(_message.Message):
    __slots__ = ("tenant", "move_id", "stage", "destination")
    TENANT_FIELD_NUMBER: _ClassVar[int]
    MOVE_ID_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    tenant: str
    move_id: str
    stage: MoveStage
    destination: str
    def __init__(self, tenant: _Optional[str] = ..., move_id: _Optional[str] = ..., stage: _Optional[_Union[MoveStage, str]] = ..., destination: _Optional[str] = ...) -> None: ...

class Change(_message.Message):
    __slots__ = ("write", "delete", "write_role", "delete_role", "policy", "suspension", "seat_limit", "tenant_move", "policy_version")
    WRITE_FIELD_NUMBER: _ClassVar[int]
    DELETE_FIELD_NUMBER: _ClassVar[int]
    WRITE_ROLE_FIELD_NUMBER: _ClassVar[int]
    DELETE_ROLE_FIELD_NUMBER: _ClassVar[int]
    POLICY_FIELD_NUMBER: _ClassVar[int]
    SUSPENSION_FIELD_NUMBER: _ClassVar[int]
    SEAT_LIMIT_FIELD_NUMBER: _ClassVar[int]
    TENANT_MOVE_FIELD_NUMBER: _ClassVar[int]
    POLICY_VERSION_FIELD_NUMBER: _ClassVar[int]
    write: Relationship
    delete: Relationship
    write_role: CustomRole
    delete_role: CustomRole
    policy: PolicySource
    suspension: Suspension
    seat_limit: SeatLimit
    tenant_move: TenantMove
    policy_version: int
    def __init__(self, write: _Optional[_Union[Relationship, _Mapping]] = ..., delete: _Optional[_Union[Relationship, _Mapping]] = ..., write_role: _Optional[_Union[CustomRole, _Mapping]] = ..., delete_role: _Optional[_Union[CustomRole, _Mapping]] = ..., policy: _Optional[_Union[PolicySource, _Mapping]] = ..., suspension: _Optional[_Union[Suspension, _Mapping]] = ..., seat_limit: _Optional[_Union[SeatLimit, _Mapping]] = ..., tenant_move: _Optional[_Union[TenantMove, _Mapping]] = ..., policy_version: _Optional[int] = ...) -> None: ...
