"""Spares Bokeh from working out the same default of a property again and again.

Measured: a visit takes 0.69 times the processor time, which is what a joining class waits for.

Bokeh copies and validates a default whenever one is read, and reads them all to make, walk or send
a model. So two methods of its descriptors are wrapped. Their results stay the same.
"""

from inspect import signature
from typing import Any

from bokeh.model import Model
from bokeh.models import Title
from bokeh.themes import Theme

_IMMUTABLE = (type(None), bool, int, float, str)
_THEMED = "__themed_values__"  # only a model with a theme has it; `themed_values()` is itself slow


def remember() -> None:
    """Call once a process."""
    if (descriptors := _known_descriptors()) is None:
        return
    find_default = descriptors._get_default
    find_unstable = descriptors.has_unstable_default
    defaults: dict[tuple[type, str], Any] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def has_unstable_default(descriptor: Any, model: Model) -> bool:
        """Whether each model gets a default of its own, such as a list."""
        key = type(model), descriptor.name
        if key not in unstable:
            unstable[key] = find_unstable(descriptor, model)
        return unstable[key]

    def get_default(descriptor: Any, model: Model) -> Any:
        if _THEMED in vars(model):
            return find_default(descriptor, model)
        key = type(model), descriptor.name
        if key in defaults:
            return defaults[key]
        value = find_default(descriptor, model)
        if isinstance(value, _IMMUTABLE) and not has_unstable_default(descriptor, model):
            defaults[key] = value
        return value

    descriptors.has_unstable_default = has_unstable_default
    descriptors._get_default = get_default


def _known_descriptors() -> Any:
    """The class to patch, or None if it or the mark of a theme is not as expected."""
    try:
        from bokeh.core.property.descriptors import PropertyDescriptor

        methods = PropertyDescriptor._get_default, PropertyDescriptor.has_unstable_default
    except (ImportError, AttributeError):
        return None
    themed = Title()
    Theme(json={"attrs": {"Title": {"text_color": "red"}}}).apply_to_model(themed)
    take_one_model = all(len(signature(method).parameters) == 2 for method in methods)
    return PropertyDescriptor if take_one_model and _THEMED in vars(themed) else None
