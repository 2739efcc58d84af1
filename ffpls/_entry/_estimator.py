"""What scikit-learn's tools, and notebooks, expect of any estimator."""

from collections.abc import Callable, Mapping
from dataclasses import is_dataclass, replace
from typing import Any, ClassVar, Self

from sklearn.base import BaseEstimator

from ffpls import _checks


class Estimator(BaseEstimator):
    """An estimator that accepts gaps, and settings nested to any depth."""

    _made: Callable  # makes a basis or smoother that is None, from its parts
    # A pipeline's `score` always routes this, if only as None.
    __metadata_request__score: ClassVar[dict] = {"sample_weight": None}

    def set_params(self, **params: Any) -> Self:
        """Change settings, or parts such as ``x_smoother__basis__n_basis``."""
        whole, parts = _split(params)
        for name, changes in parts.items():
            _checks.option(name, "setting", self.get_params(deep=False))
            setting = whole.get(name, getattr(self, name))
            if setting is None and name.endswith(("basis", "smoother")):
                whole[name] = self._made(changes)
            else:
                whole[name] = _changed(setting, changes)
        return super().set_params(**whole)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.target_tags.multi_output = True
        return tags

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        shown = super()._repr_mimebundle_(**options)
        if html := shown.get("text/html"):  # "$ per kg" is no formula
            classes = "mathjax_ignore tex2jax_ignore"
            shown["text/html"] = f'<div class="{classes}">{html}</div>'
        return shown


def _split(params: dict[str, Any]) -> tuple[dict, dict[str, dict]]:
    """Separate whole settings from the parts of each, named with __."""
    parts: dict[str, dict] = {}
    for key, value in params.items():
        name, _, rest = key.partition("__")
        if rest:
            parts.setdefault(name, {})[rest] = value
    return {k: v for k, v in params.items() if "__" not in k}, parts


def _changed(setting: Any, changes: dict[str, Any]) -> Any:
    """An estimator, a basis or a dict of smoothers, with these changes."""
    if hasattr(setting, "set_params"):
        return setting.set_params(**changes)
    if is_dataclass(setting):
        return replace(setting, **changes)  # type: ignore[type-var]
    if not isinstance(setting, Mapping):
        raise ValueError(f"{setting!r} has no {list(changes)}. Set it whole.")
    whole, parts = _split(changes)
    setting = {**setting, **whole}
    return setting | {n: _changed(setting.get(n), parts[n]) for n in parts}


def is_ours(estimator: Any) -> bool:
    """Whether we may bypass its entry: a user's class may have its own."""
    return type(estimator).__module__.startswith("ffpls.")
