"""Passing a named tuple of arrays to compiled helpers by its address.

Numba passes a tuple as all its fields, and an array as seven numbers. With dozens of arrays, that
makes each call slow, and each helper slow to compile. A reference has the same attributes.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, models, register_model, type_callable

Fields = TypeVar("Fields")


def by_reference(fields: Fields) -> Fields:
    """In a kernel, a reference that is valid until the kernel returns. In Python, the tuple."""
    return fields


class _Reference(types.Type):
    def __init__(self, fields: Any) -> None:
        super().__init__(f"Reference({fields})")
        self.fields = fields

    def of(self, name: str) -> types.Type:
        """The type of an attribute. A tuple inside the tuple is a reference too."""
        field = self.fields[self.fields.fields.index(name)]
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field

    @property
    def mangling_args(self) -> tuple[str, tuple]:
        return self.fields.instance_class.__name__, ()


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        address = manager.lookup(reference.fields).get_value_type().as_pointer()
        super().__init__(manager, reference, address)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: Any, name: str) -> Any:  # type: ignore[override]
        return reference.of(name) if name in reference.fields.fields else None


@lower_getattr_generic(_Reference)
def _attribute(context: Any, builder: Any, reference: _Reference, value: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, value, 0, reference.fields.fields.index(name))
    return address if isinstance(reference.of(name), _Reference) else builder.load(address)


type_callable(by_reference)(lambda context: lambda fields: _Reference(fields))


@lower_builtin(by_reference, types.BaseNamedTuple)
def _on_the_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])
