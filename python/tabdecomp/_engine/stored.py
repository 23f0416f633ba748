"""From certified components to the tables that `normalize` stores, with their foreign keys."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from .._native import quoted
from .._results import Json
from .flat import Flat, fresh
from .outcome import Component, Home, Version
from .sql import chain, count_if, renamed, same, select


@dataclass
class Stored:
    component: Component
    """Its own rows and columns."""
    members: list[int]
    """The components that it stands for."""
    home: Home
    roles: list[Json] = field(default_factory=list)
    references: list[dict[str, str]] = field(default_factory=list)


def store(flat: Flat, components: Sequence[Component], notes: list[str]) -> list[Stored]:
    """`flat` knows the generated columns."""
    groups: dict[tuple[str, bool], list[int]] = {}
    homes = [component.home or Home(str(component.name), []) for component in components]
    for at, home in enumerate(homes):
        groups.setdefault((home.name if home.role else str(components[at].name), bool(home.role)), []).append(at)
    tables = []
    for members in groups.values():
        members.sort(key=lambda at: role.place if (role := homes[at].role) else 0)
        first = homes[members[0]]
        table = Stored(_with_own_rows(flat, components[members[0]], first), members[:1], first)
        tables.append(table)
        if first.role and not first.role.is_hosted:
            table.members, table.component = members, replace(table.component, name=first.name)
            table.roles = [_described(flat, components[at], homes[at], None) for at in members]
            continue
        for at in members[1:]:
            if (is_optional := _hosts(flat, table.component, first, components[at], homes[at])) is None:
                guest, host = quoted(str(components[at].name)), quoted(str(table.component.name))
                notes.append(f"{guest} looks like a role of {host}, but stays apart: on all rows, the two differ")
                tables.append(
                    Stored(_with_own_rows(flat, components[at], homes[at]), [at], replace(homes[at], references=[]))
                )
                continue
            names = flat.names(table.component.columns)
            table.roles = table.roles or [
                {"name": table.component.name, "columns": dict(zip(names, names, strict=True))}
            ]
            table.roles.append(_described(flat, components[at], homes[at], is_optional))
            table.members.append(at)
    targets, taken = {table.home.name: table for table in reversed(tables)}, set[str]()
    for table in tables:
        table.component = replace(table.component, name=fresh(str(table.component.name), taken))
    for table in tables:
        for reference in table.home.references:
            target = targets.get(reference["table"])
            if target and _refers(flat, table.component, reference["column"], target.component):
                table.references.append({**reference, "table": str(target.component.name)})
    return tables


def described_version(flat: Flat, version: Version) -> Json:
    return {"column": flat.fields[version.column].name, "dates": flat.names(version.dates) or None}


def _with_own_rows(flat: Flat, component: Component, home: Home) -> Component:
    if home.rows is None:
        return component
    columns = [*map(home.columns.__getitem__, component.columns), *(home.version.dates[1:] if home.version else [])]
    table = select(columns, home.rows)
    key, optional_key = ([home.columns[c] for c in key] for key in (component.key, component.optional_key))
    if home.role is None or home.role.is_hosted:
        return replace(component, columns=columns, table=table)
    return Component(columns, table, flat.engine.count(table), component.name, key or optional_key)


def _described(flat: Flat, component: Component, home: Home, is_optional: bool | None) -> Json:
    assert home.role is not None
    stored_names = {own: name for name, own in home.role.columns.items()}
    names = {own: flat.fields[stored].name for own, stored in home.columns.items()} or stored_names
    columns = {names[own]: flat.fields[own].name for own in component.columns}
    return {"name": home.role.name, "columns": columns, "optional": is_optional or home.role.is_optional}


def _hosts(flat: Flat, host: Component, host_home: Home, guest: Component, home: Home) -> bool | None:
    """None unless all the rows of `guest` are in `host`; otherwise whether it has a row of nulls besides."""
    assert home.role is not None
    held = dict(zip(flat.names(host.columns), host.columns, strict=True))
    pairs = {own: held.get(name, "") for name, own in home.role.columns.items()}
    if host_home.version or home.version or host.optional_key or set(pairs) != set(guest.columns):
        return None
    if not (host.key and all(pairs.values()) and [pairs[c] for c in guest.key or guest.optional_key] == host.key):
        return None
    if any((own in flat.stand_ins) != (theirs in flat.stand_ins) for own, theirs in pairs.items()):
        return None
    columns, own = list(pairs.values()), select(renamed(pairs), guest.table)
    rows = f"(SELECT t.* FROM {own} t ANTI JOIN {host.table} h ON {same('t', 'h', columns)})"
    is_null = chain("AND", [f"{column} IS NULL" for column in columns])
    ((strangers, nulls),) = flat.engine.numbers(select(["count(*)", count_if(is_null)], rows))
    return None if strangers > nulls else bool(nulls)


def _refers(flat: Flat, holder: Component, name: str, target: Component) -> bool:
    """Whether the column `name` of `holder` has only keys of `target`, or null."""
    if name not in flat.names(holder.columns) or len(target.key) != 1:
        return False
    (column,), (key,) = flat.named([name]), target.key
    values = select([column], holder.table, f"{column} IS NOT NULL")
    return not flat.engine.count(f"(SELECT t.* FROM {values} t ANTI JOIN {target.table} k ON t.{column} = k.{key})")
