"""Spares Bokeh from working out the same default of a property again and again.

It copies and validates a default whenever one is read, and reads them all to make, walk or send a
model: half of the cost of a visit. There is no public way round that, so two methods of its
descriptors are wrapped. Their results stay the same.
"""

from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor

_IMMUTABLE = (type(None), bool, int, float, str)


def remember() -> None:
    """Call once a process."""
    if not hasattr(PropertyDescriptor, "_get_default"):  # a later Bokeh is then only slower
        return
    find_default = PropertyDescriptor._get_default
    find_unstable = PropertyDescriptor.has_unstable_default
    defaults: dict[tuple[type, str], Any] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def has_unstable_default(descriptor: PropertyDescriptor, model: HasProps) -> bool:
        """Whether each model gets a default of its own, such as a list."""
        key = type(model), descriptor.name
        if key not in unstable:
            unstable[key] = find_unstable(descriptor, model)
        return unstable[key]

    def get_default(descriptor: PropertyDescriptor, model: HasProps) -> Any:
        if "__themed_values__" in vars(model):  # `themed_values()` is itself slow
            return find_default(descriptor, model)
        key = type(model), descriptor.name
        if key in defaults:
            return defaults[key]
        value = find_default(descriptor, model)
        if isinstance(value, _IMMUTABLE) and not has_unstable_default(descriptor, model):
            defaults[key] = value
        return value

    PropertyDescriptor.has_unstable_default = has_unstable_default
    PropertyDescriptor._get_default = get_default
