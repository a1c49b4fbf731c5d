"""Settings that cannot be changed in place. Results are cached by content, hashed only once."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, NoReturn
from weakref import WeakValueDictionary

from .text import encodable

# Every edit of a study passes all its sections again, dozens of times in one redraw.
_checked: WeakValueDictionary[int, Any] = WeakValueDictionary()


class FrozenDict(dict[Any, Any]):
    """Unlike a `MappingProxyType`, it can be pickled, copied and written as JSON."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A study cannot be changed in place. Its methods give a changed copy.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def frozen(value: Any) -> Any:
    """A copy whose mappings and lists cannot change, at any depth; or `value`, if it is so.

    Every setting of a study passes through here, so this is also where text is made fit to save.
    """
    if isinstance(value, str):
        return encodable(value)
    if isinstance(value, Mapping) and not isinstance(value, FrozenDict):
        return FrozenDict({frozen(key): frozen(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        items = tuple(map(frozen, value))
        unchanged = isinstance(value, tuple) and all(
            a is b for a, b in zip(items, value, strict=True)
        )
        return value if unchanged else items
    if is_dataclass(value) and not isinstance(value, type):
        if _checked.get(id(value)) is value:
            return value
        held = {field.name: getattr(value, field.name) for field in fields(value)}
        changes = {name: new for name, old in held.items() if (new := frozen(old)) is not old}
        value = replace(value, **changes) if changes else value
        _checked[id(value)] = value
    return value
