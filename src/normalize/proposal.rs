//! The tables and roles that a sample shows, for an engine to certify on all rows.

use serde::Serialize;

use super::children::{self, ListOptions, Wanted};
use super::names::Taken;
use super::{Draft, Reference, Role};
use crate::Result;
use crate::search::explain::explanation;
use crate::search::{self, Conflict, Options};
use crate::table::Relation;
use crate::text::listed;

/// It has no versions: which tables need them shows only on all rows.
#[derive(Serialize)]
pub(crate) struct Proposal {
    components: Vec<ProposedTable>,
    /// The columns that depart from their keys in the sample.
    departing: Vec<String>,
    dates: Vec<String>,
    notes: Vec<String>,
    explanation: Vec<String>,
}

#[derive(Serialize)]
struct ProposedTable {
    name: Option<String>,
    columns: Vec<String>,
    key: Vec<String>,
    optional_key: Vec<String>,
    /// The name of the table that stores it.
    home: String,
    /// The place of its role among those of that table, and the role.
    role: Option<(usize, Role)>,
    is_hosted: bool,
    /// In the names of that table.
    references: Vec<Reference>,
}

/// `sample` is typed. `names` are those of all the input's columns.
pub(crate) fn propose(
    sample: &Relation,
    names: Vec<String>,
    options: &Options,
    lists: &ListOptions,
) -> Result<Proposal> {
    let mut options = Options {
        is_sample: true,
        explain: true,
        ..options.clone()
    };
    let wanted = children::choose(sample, lists, &mut options, &mut Vec::new())?;
    let unnested = Vec::from_iter(wanted.iter().flat_map(Wanted::columns).cloned());
    options.not_keys.extend(unnested.clone());
    let split = search::decompose(sample, &options)?;
    let explanation = explanation(&split).into_iter();
    let explanation = explanation.flat_map(|(table, columns)| [vec![table], columns].concat());

    let mut draft = Draft::new(split, Taken::of(names), Vec::new());
    let layout = draft.store(&[], None)?;
    let split = &draft.split;
    let is_given = |name: &String| !split.generated.contains(name);
    let given =
        |names: &[String]| Vec::from_iter(names.iter().filter(|name| is_given(name)).cloned());
    let table = |index: usize| {
        let (part, home) = (&split.parts[index], layout.homes[index]);
        let mut role = layout.role(index).cloned();
        role.iter_mut()
            .for_each(|role| role.columns.retain(|_, own| is_given(own)));
        ProposedTable {
            name: part.name.clone(),
            columns: given(&part.table.names()),
            key: given(&part.key),
            optional_key: given(&part.optional_key),
            home: layout.tables[home.table].name().into(),
            role: home.role.zip(role),
            is_hosted: draft.is_hosted(index),
            references: layout.tables[home.table].references.clone(),
        }
    };
    let components = Vec::from_iter((0..split.parts.len()).map(table));

    let is_in_key = |conflict: &&Conflict| {
        let is_key = |table: &ProposedTable| table.key == [&*conflict.column];
        conflict.slips > 0 && !conflict.repaired && components.iter().any(is_key)
    };
    let misspelt = split.conflicts.iter().filter(is_in_key);
    let mut misspelt = Vec::from_iter(misspelt.map(|conflict| conflict.column.clone()));
    misspelt.dedup();
    let mut notes = split.notes.clone();
    if !misspelt.is_empty() && options.repair {
        let keys = listed(&misspelt, 5);
        notes.push(format!(
            "a sample shows slips in {keys}, but an engine mends no key"
        ));
    }
    let structs = sample.columns().iter();
    let structs = structs.filter(|column| {
        matches!(
            column.dictionary().plain_type(),
            arrow::datatypes::DataType::Struct(_)
        )
    });
    let nested = [
        unnested,
        structs.map(|column| column.name().into()).collect(),
    ]
    .concat();
    if !nested.is_empty() {
        let columns = listed(&nested, 8);
        notes.push(format!("an engine makes no child tables and unpacks no structs, so it leaves {columns} unchanged"));
    }
    Ok(Proposal {
        departing: (split.conflicts.iter().map(|found| found.column.clone())).collect(),
        dates: search::dates_in(sample),
        explanation: explanation.collect(),
        components,
        notes,
    })
}
