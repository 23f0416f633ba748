//! The findings on tables that do not simply hold some of the input's columns.

use super::{Finding, Topic};
use crate::normalize::{Layout, Role, StoredTable};
use crate::text::{counted, printable};

pub(super) fn findings(layout: &Layout) -> impl Iterator<Item = Finding> {
    let roles = Finding {
        topic: Topic::Roles,
        title: "These columns refer to a table under another name".into(),
        lines: layout.tables.iter().flat_map(role_lines).collect(),
    };
    let children = Finding {
        topic: Topic::ChildTables,
        title: "These lists and numbered columns became rows".into(),
        lines: layout.tables.iter().filter_map(child_line).collect(),
    };
    [roles, children]
        .into_iter()
        .filter(|finding| !finding.lines.is_empty())
}

fn child_line(table: &StoredTable) -> Option<String> {
    let child_of = table.child_of.as_ref()?;
    let columns = match &child_of.columns[..] {
        [first, _, _, .., last] => format!("{first} … {last}"),
        all => all.join(", "),
    };
    let mut line = format!(
        "{columns}: {} in {}",
        counted(table.part.table.rows(), "row"),
        table.name()
    );
    for name in child_of.lists.iter().flat_map(|list| &list.as_written) {
        line += &format!("; {name} keeps the cells that are written irregularly");
    }
    Some(printable(&line).into_owned())
}

fn role_lines(table: &StoredTable) -> Vec<String> {
    let line = |role: &Role| {
        let renamed = role.columns.iter().filter(|(stored, own)| stored != own);
        let own = Vec::from_iter(renamed.map(|(_, own)| &**own)).join(", ");
        (!own.is_empty()).then(|| format!("{own}: {} as {}", table.name(), role.name))
    };
    let references = (table.references.iter())
        .map(|reference| format!("{}: a key of {}", reference.column, reference.table));
    let lines = table.roles.iter().filter_map(line).chain(references);
    lines.map(|line| printable(&line).into_owned()).collect()
}
