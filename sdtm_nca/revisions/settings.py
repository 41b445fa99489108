"""Holds two plans against each other, and builds any plan between the two."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from sdtm_nca.plan import TABLES_OF_PLAN, Override, Plan, spelt_out

Key: TypeAlias = tuple[str, ...]


@dataclass(frozen=True)
class Plans:
    old: Plan
    new: Plan

    @cached_property
    def _chosen(self) -> tuple[dict[Key, Any], dict[Key, Any]]:
        return _choices(self.old), _choices(self.new)

    @cached_property
    def changed_keys(self) -> list[Key]:
        old, new = self._chosen
        return [key for key in old | new if old.get(key) != new.get(key)]

    def described(self, key: Key) -> tuple[str, str, str]:
        """The key, and the values that were in force."""
        then, now = (_spelt(_in_force(plan, key)) for plan in (self.old, self.new))
        return ".".join(key), then, now

    @cached_property
    def removed(self) -> list[Override]:
        return _not_among(self.old.override, self.new.override)

    @cached_property
    def added(self) -> list[Override]:
        return _not_among(self.new.override, self.old.override)

    def between(self, keys: Collection[Key], overrides: Collection[Override], *, renumbered: bool) -> Plan:
        """With these keys changed, and these overrides added or removed."""
        old, new = self._chosen
        settings = {key: value for key, value in old.items() if key not in keys}
        settings |= {key: new[key] for key in keys if key in new}
        side, other, own = (
            (self.new.override, self.removed, self.added)
            if renumbered
            else (self.old.override, self.added, self.removed)
        )

        def is_in_force(override: Override) -> bool:
            return (override in overrides) == (override in self.added)

        listed = [each for each in side if each not in own or is_in_force(each)] + list(
            filter(is_in_force, other)
        )
        return _plan(settings).model_copy(update={"override": tuple(listed)}).of_stored_run()


def override_text(override: Override) -> str:
    return ", ".join(f"{key} = {_spelt(value)}" for key, value in _dumped(override).items())


def _not_among(overrides: tuple[Override, ...], others: tuple[Override, ...]) -> list[Override]:
    contents = [_content(each) for each in others]
    return [each for each in overrides if _content(each) not in contents]


def _content(override: Override) -> dict[str, Any]:
    """A record that is named by its time and result is the same under another PCSEQ."""
    content = _dumped(override)
    for record in content.get("exclude_records", ()):
        if "time" in record:
            del record["pcseq"]
    return content


def _dumped(section: Plan | Override) -> dict[str, Any]:
    return section.model_dump(mode="json", exclude_none=True)


def _leaves(document: Mapping[str, Any], above: Key = ()) -> Iterator[tuple[Key, Any]]:
    for name, value in document.items():
        yield from _leaves(value, (*above, name)) if isinstance(value, dict) else [((*above, name), value)]


def _plan(settings: Mapping[Key, Any]) -> Plan:
    document: dict[str, Any] = {}
    for key, value in settings.items():
        section = document
        for name in key[:-1]:
            section = section.setdefault(name, {})
        section[key[-1]] = value
    return Plan.model_validate(document)


def _choices(plan: Plan) -> dict[Key, Any]:
    """A stored plan spells out every rule. These are the settings that do not follow from the others."""
    settings = {
        key: v for key, v in _leaves(_dumped(plan)) if key[0] not in ("override", "reviewed", *TABLES_OF_PLAN)
    }
    settings = {key: value for key, value in settings.items() if (key, value) != (("comparison",), [])}
    if plan.guide:
        del settings["standard",]

    def rules(of: Plan) -> list[dict[str, Any]]:
        return [spelt_out(of), *(spelt_out(of.for_analyte(name)) for name in plan.analyte)]

    in_force = rules(plan)
    for key in sorted(settings, key=lambda key: (key[0] != "analyte", key[-1] in ("convention", "exact"))):
        without = {other: value for other, value in settings.items() if other != key}
        if _own(key)[0] in in_force[0] and rules(_plan(without)) == in_force:
            settings = without
    return settings


def _own(key: Key) -> Key:
    return key[2:] if key[0] == "analyte" else key


def _in_force(plan: Plan, key: Key) -> Any:
    rules = spelt_out(plan.for_analyte(key[1]) if key[0] == "analyte" else plan)
    return dict(_leaves(_dumped(plan))).get(key, dict(_leaves(rules)).get(_own(key)))


def _spelt(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_spelt(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_spelt, value))}]"
    if isinstance(value, str):
        return f'"{value}"'
    return "not set" if value is None else str(value).lower() if isinstance(value, bool) else f"{value:.12g}"
