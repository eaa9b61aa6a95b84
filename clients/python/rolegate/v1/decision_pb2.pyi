from google.protobuf import struct_pb2 as _struct_pb2
from rolegate.v1 import types_pb2 as _types_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Operator(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OPERATOR_UNSPECIFIED: _ClassVar[Operator]
    OPERATOR_IN: _ClassVar[Operator]
    OPERATOR_LESS: _ClassVar[Operator]
    OPERATOR_AT_MOST: _ClassVar[Operator]
    OPERATOR_GREATER: _ClassVar[Operator]
    OPERATOR_AT_LEAST: _ClassVar[Operator]
    OPERATOR_IS_NULL: _ClassVar[Operator]
OPERATOR_UNSPECIFIED: Operator
OPERATOR_IN: Operator
OPERATOR_LESS: Operator
OPERATOR_AT_MOST: Operator
OPERATOR_GREATER: Operator
OPERATOR_AT_LEAST: Operator
OPERATOR_IS_NULL: Operator

class CheckRequest(_message.Message):
    __slots__ = ("subject", "permission", "resource", "explain", "consistency", "context", "contextual_relationships", "row")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    PERMISSION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    EXPLAIN_FIELD_NUMBER: _ClassVar[int]
    CONSISTENCY_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    CONTEXTUAL_RELATIONSHIPS_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    subject: str
    permission: str
    resource: str
    explain: bool
    consistency: _types_pb2.Consistency
    context: _struct_pb2.Struct
    contextual_relationships: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    row: _struct_pb2.Struct
    def __init__(self, subject: _Optional[str] = ..., permission: _Optional[str] = ..., resource: _Optional[str] = ..., explain: _Optional[bool] = ..., consistency: _Optional[_Union[_types_pb2.Consistency, _Mapping]] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., contextual_relationships: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class CheckResponse(_message.Message):
    __slots__ = ("allowed", "explanation", "revision")
    ALLOWED_FIELD_NUMBER: _ClassVar[int]
    EXPLANATION_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    allowed: bool
    explanation: Explanation
    revision: str
    def __init__(self, allowed: _Optional[bool] = ..., explanation: _Optional[_Union[Explanation, _Mapping]] = ..., revision: _Optional[str] = ...) -> None: ...

class Explanation(_message.Message):
    __slots__ = ("summary", "path", "expired", "blocked_by", "missing", "allowing_roles")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    EXPIRED_FIELD_NUMBER: _ClassVar[int]
    BLOCKED_BY_FIELD_NUMBER: _ClassVar[int]
    MISSING_FIELD_NUMBER: _ClassVar[int]
    ALLOWING_ROLES_FIELD_NUMBER: _ClassVar[int]
    summary: str
    path: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    expired: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    blocked_by: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    missing: _containers.RepeatedScalarFieldContainer[str]
    allowing_roles: _containers.RepeatedCompositeFieldContainer[RoleOnResource]
    def __init__(self, summary: _Optional[str] = ..., path: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ..., expired: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ..., blocked_by: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ..., missing: _Optional[_Iterable[str]] = ..., allowing_roles: _Optional[_Iterable[_Union[RoleOnResource, _Mapping]]] = ...) -> None: ...

class RoleOnResource(_message.Message):
    __slots__ = ("role", "resource")
    ROLE_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    role: str
    resource: str
    def __init__(self, role: _Optional[str] = ..., resource: _Optional[str] = ...) -> None: ...

class BatchCheckRequest(_message.Message):
    __slots__ = ("checks", "consistency", "context", "contextual_relationships")
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    CONSISTENCY_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    CONTEXTUAL_RELATIONSHIPS_FIELD_NUMBER: _ClassVar[int]
    checks: _containers.RepeatedCompositeFieldContainer[BatchCheckItem]
    consistency: _types_pb2.Consistency
    context: _struct_pb2.Struct
    contextual_relationships: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    def __init__(self, checks: _Optional[_Iterable[_Union[BatchCheckItem, _Mapping]]] = ..., consistency: _Optional[_Union[_types_pb2.Consistency, _Mapping]] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., contextual_relationships: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ...) -> None: ...

class BatchCheckItem(_message.Message):
    __slots__ = ("subject", "permission", "resource", "context", "row")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    PERMISSION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    subject: str
    permission: str
    resource: str
    context: _struct_pb2.Struct
    row: _struct_pb2.Struct
    def __init__(self, subject: _Optional[str] = ..., permission: _Optional[str] = ..., resource: _Optional[str] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class BatchCheckResponse(_message.Message):
    __slots__ = ("results", "revision")
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[BatchCheckResult]
    revision: str
    def __init__(self, results: _Optional[_Iterable[_Union[BatchCheckResult, _Mapping]]] = ..., revision: _Optional[str] = ...) -> None: ...

class BatchCheckResult(_message.Message):
    __slots__ = ("allowed", "error")
    ALLOWED_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    allowed: bool
    error: CheckError
    def __init__(self, allowed: _Optional[bool] = ..., error: _Optional[_Union[CheckError, _Mapping]] = ...) -> None: ...

class CheckError(_message.Message):
    __slots__ = ("code", "reason", "message")
    CODE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: int
    reason: str
    message: str
    def __init__(self, code: _Optional[int] = ..., reason: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class ListPermissionsRequest(_message.Message):
    __slots__ = ("subject", "resource", "consistency", "context", "contextual_relationships", "row")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    CONSISTENCY_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    CONTEXTUAL_RELATIONSHIPS_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    subject: str
    resource: str
    consistency: _types_pb2.Consistency
    context: _struct_pb2.Struct
    contextual_relationships: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    row: _struct_pb2.Struct
    def __init__(self, subject: _Optional[str] = ..., resource: _Optional[str] = ..., consistency: _Optional[_Union[_types_pb2.Consistency, _Mapping]] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., contextual_relationships: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ListPermissionsResponse(_message.Message):
    __slots__ = ("permissions", "roles", "revision")
    PERMISSIONS_FIELD_NUMBER: _ClassVar[int]
    ROLES_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    permissions: _containers.RepeatedScalarFieldContainer[str]
    roles: _containers.RepeatedScalarFieldContainer[str]
    revision: str
    def __init__(self, permissions: _Optional[_Iterable[str]] = ..., roles: _Optional[_Iterable[str]] = ..., revision: _Optional[str] = ...) -> None: ...

class ListResourcesRequest(_message.Message):
    __slots__ = ("subject", "permission", "resource_type", "page_size", "page_token", "consistency", "context", "contextual_relationships", "within")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    PERMISSION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    CONSISTENCY_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    CONTEXTUAL_RELATIONSHIPS_FIELD_NUMBER: _ClassVar[int]
    WITHIN_FIELD_NUMBER: _ClassVar[int]
    subject: str
    permission: str
    resource_type: str
    page_size: int
    page_token: str
    consistency: _types_pb2.Consistency
    context: _struct_pb2.Struct
    contextual_relationships: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    within: str
    def __init__(self, subject: _Optional[str] = ..., permission: _Optional[str] = ..., resource_type: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., consistency: _Optional[_Union[_types_pb2.Consistency, _Mapping]] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., contextual_relationships: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ..., within: _Optional[str] = ...) -> None: ...

class ListResourcesResponse(_message.Message):
    __slots__ = ("resources", "next_page_token", "revision")
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    resources: _containers.RepeatedScalarFieldContainer[str]
    next_page_token: str
    revision: str
    def __init__(self, resources: _Optional[_Iterable[str]] = ..., next_page_token: _Optional[str] = ..., revision: _Optional[str] = ...) -> None: ...

class ListSubjectsRequest(_message.Message):
    __slots__ = ("resource", "permission", "subject_type", "page_size", "page_token", "consistency", "context", "contextual_relationships", "row")
    RESOURCE_FIELD_NUMBER: _ClassVar[int]
    PERMISSION_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_TYPE_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    CONSISTENCY_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    CONTEXTUAL_RELATIONSHIPS_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    resource: str
    permission: str
    subject_type: str
    page_size: int
    page_token: str
    consistency: _types_pb2.Consistency
    context: _struct_pb2.Struct
    contextual_relationships: _containers.RepeatedCompositeFieldContainer[_types_pb2.Relationship]
    row: _struct_pb2.Struct
    def __init__(self, resource: _Optional[str] = ..., permission: _Optional[str] = ..., subject_type: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., consistency: _Optional[_Union[_types_pb2.Consistency, _Mapping]] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., contextual_relationships: _Optional[_Iterable[_Union[_types_pb2.Relationship, _Mapping]]] = ..., row: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ...) -> None: ...

class ListSubjectsResponse(_message.Message):
    __slots__ = ("subjects", "excluded", "next_page_token", "revision")
    SUBJECTS_FIELD_NUMBER: _ClassVar[int]
    EXCLUDED_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    subjects: _containers.RepeatedScalarFieldContainer[str]
    excluded: _containers.RepeatedScalarFieldContainer[str]
    next_page_token: str
    revision: str
    def __init__(self, subjects: _Optional[_Iterable[str]] = ..., excluded: _Optional[_Iterable[str]] = ..., next_page_token: _Optional[str] = ..., revision: _Optional[str] = ...) -> None: ...

class PlanFilterRequest(_message.Message):
    __slots__ = ("subject", "permission", "resource_type", "within", "context", "consistency")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    PERMISSION_FIELD_NUMBER: _ClassVar[int]
    RESOURCE_TYPE_FIELD_NUMBER: _ClassVar[int]
    WITHIN_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    CONSISTENCY_FIELD_NUMBER: _ClassVar[int]
    subject: str
    permission: str
    resource_type: str
    within: str
    context: _struct_pb2.Struct
    consistency: _types_pb2.Consistency
    def __init__(self, subject: _Optional[str] = ..., permission: _Optional[str] = ..., resource_type: _Optional[str] = ..., within: _Optional[str] = ..., context: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., consistency: _Optional[_Union[_types_pb2.Consistency, _Mapping]] = ...) -> None: ...

class PlanFilterResponse(_message.Message):
    __slots__ = ("filter", "revision")
    FILTER_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    filter: Filter
    revision: str
    def __init__(self, filter: _Optional[_Union[Filter, _Mapping]] = ..., revision: _Optional[str] = ...) -> None: ...

class Filter(_message.Message):
    __slots__ = ("constant", "any_of", "all_of", "test")
    CONSTANT_FIELD_NUMBER: _ClassVar[int]
    ANY_OF_FIELD_NUMBER: _ClassVar[int]
    ALL_OF_FIELD_NUMBER: _ClassVar[int]
    NOT_FIELD_NUMBER: _ClassVar[int]
    TEST_FIELD_NUMBER: _ClassVar[int]
    constant: bool
    any_of: FilterList
    all_of: FilterList
    test: FieldTest
    def __init__(self, constant: _Optional[bool] = ..., any_of: _Optional[_Union[FilterList, _Mapping]] = ..., all_of: _Optional[_Union[FilterList, _Mapping]] = ..., test: _Optional[_Union[FieldTest, _Mapping]] = ..., **kwargs) -> None: ...

class FilterList(_message.Message):
    __slots__ = ("filters",)
    FILTERS_FIELD_NUMBER: _ClassVar[int]
    filters: _containers.RepeatedCompositeFieldContainer[Filter]
    def __init__(self, filters: _Optional[_Iterable[_Union[Filter, _Mapping]]] = ...) -> None: ...

class FieldTest(_message.Message):
    __slots__ = ("field", "operator", "values")
    FIELD_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    field: str
    operator: Operator
    values: _containers.RepeatedCompositeFieldContainer[_struct_pb2.Value]
    def __init__(self, field: _Optional[str] = ..., operator: _Optional[_Union[Operator, str]] = ..., values: _Optional[_Iterable[_Union[_struct_pb2.Value, _Mapping]]] = ...) -> None: ...
