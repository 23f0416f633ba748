//! Splitting by a schema that the user wrote, with no search.
//!
//! 1. Check each key against its columns, and repair them if that was asked for.
//! 2. Number the rows of the tables that have an id, and the versions of those that have them.
//! 3. Certify the tables, and check that each key identifies its rows.

use foldhash::HashSet;

use super::conflict::Conflict;
use super::draft::Draft;
use super::facts::key::Key;
use super::facts::profile::{Profile, profiles};
use super::generated::numbering;
use super::lossless::mend_where_key_is_blank;
use super::outcome::Schema;
use super::parts::keyed;
use super::repair::{Mender, VersionNames, add_versions};
use super::{CLEANING_ROUNDS, mend_before_keys, misfit};
use crate::factor::{Obstacle, Outline, Part, split_into};
use crate::message::flag;
use crate::search::design::{Resolved, ResolvedTable};
use crate::search::{Design, Options};
use crate::table::Relation;
use crate::text::{counted, listed, quoted};
use crate::{Error, ErrorKind, Result};

pub(crate) fn split_by(input: &Relation, design: &Design, options: &Options) -> Result<Schema> {
    let mut resolved = design.resolve(input)?;
    let sources = sources(input, &resolved)?;
    let mut mender = Mender::new(input, options);
    let mut notes = mend_before_keys(&mut mender, options)?;
    if !options.is_normalizing && !design.types[0].columns.is_empty() {
        notes.push("only normalize follows the [types] of a schema".into());
    }
    let mut unrepaired = mend(&mut mender, &resolved, &sources, options)?;
    // In a corrupt table, the keys that one round mends give the next its majorities.
    for _ in 0..CLEANING_ROUNDS {
        if !unrepaired.is_empty() && options.is_normalizing && mender.has_found_corruption() {
            mender.conflicts.retain(|conflict| conflict.repaired);
            unrepaired = mend(&mut mender, &resolved, &sources, options)?;
        }
    }
    if let Some((_, first)) = unrepaired.first() {
        let date = (mender.dated_by.iter())
            .find(|(key, _)| mender.table.names_of(key) == first.key)
            .map(|(_, &date)| mender.table.column(date).name());
        return Err(misfit::departures(&unrepaired, date, options));
    }

    let mut columns = mender.table.columns().to_vec();
    for ((name, _), sources) in resolved.generated.iter().zip(&sources[input.width()..]) {
        columns.push(numbering(name, &mender.table, sources, options)?);
    }
    let mut whole = Relation::new(columns)?;
    let declared = || {
        resolved
            .parents_first
            .iter()
            .map(|&index| &resolved.tables[index])
    };
    let mut drafts = Vec::from_iter(declared().map(|table| Draft {
        key: table.key.clone(),
        columns: table.columns.clone(),
        ..Draft::default()
    }));
    let names = declared()
        .map(|table| {
            Some(VersionNames {
                version: table.version.clone()?,
                date: table.dated_by,
                is_role: table.is_role && options.settled.rows > 0,
            })
        })
        .collect();
    let mut taken = HashSet::from_iter(whole.names().iter().map(|name| name.to_lowercase()));
    let mut all_profiles = mender.profiles.clone();
    all_profiles.extend(whole.columns()[input.width()..].iter().map(Profile::of));
    let versions = add_versions(
        &mut whole,
        &mut all_profiles,
        &mut drafts,
        names,
        &mut taken,
        &options.settled,
    )?;
    for (&index, draft) in resolved.parents_first.iter().zip(drafts) {
        (resolved.tables[index].key, resolved.tables[index].columns) = (draft.key, draft.columns);
    }
    // Errors show the rows as the input has them.
    let unmended = Relation::new([input.columns(), &whole.columns()[input.width()..]].concat())?;
    let outlines: Vec<Outline> = resolved.tables.iter().map(ResolvedTable::outline).collect();
    let tables = split_into(&whole, &outlines)?.map_err(|obstacle| match obstacle {
        Obstacle::Lossy {
            outline,
            shared,
            values,
        } => misfit::lossy_join(
            &unmended,
            &resolved.tables[outline].name,
            &shared,
            &values,
            options,
        ),
        Obstacle::Cycle(_) => unreachable!("resolving refuses a cycle"),
    })?;
    let part = |((declared, outline), table): ((&ResolvedTable, &Outline), &Relation)| {
        let table =
            table.project(&table.find_columns(&whole.names_of(&outline.columns), flag("schema"))?);
        let is_foreign = |column: &usize| {
            outlines
                .iter()
                .filter(|other| other.columns.contains(column))
                .count()
                > 1
        };
        let mut key = Vec::from_iter(0..declared.key.len() + declared.likely_key);
        if declared.likely_key > 0 && !table.group_by(&key).is_unique() {
            let repeats = counted(table.rows() - table.group_by(&key).count(), "row");
            let names = listed(&table.names_of(&std::mem::take(&mut key)), 8);
            notes.push(format!(
                "{names} are repeated in {repeats}, so {} has no key; all rows are kept",
                quoted(&declared.name)
            ));
        }
        let part = keyed(
            &table,
            &key,
            &Vec::from_iter(outline.columns.iter().map(is_foreign)),
        );
        check_key(&unmended, declared, &part, options)?;
        Ok(Part {
            name: Some(declared.name.clone()),
            ..part
        })
    };
    let parts = resolved
        .tables
        .iter()
        .zip(&outlines)
        .zip(&tables)
        .map(part)
        .collect::<Result<_>>()?;
    let generated = resolved
        .generated
        .into_iter()
        .map(|(name, _)| name)
        .collect();
    Schema::new([input, input], mender, parts, generated, versions, notes)
}

/// For each column, those of the input that it stands for: itself, or all that its id numbers.
fn sources(input: &Relation, resolved: &Resolved) -> Result<Vec<Vec<usize>>> {
    let mut sources: Vec<Vec<usize>> = (0..input.width()).map(|column| vec![column]).collect();
    for (name, table) in &resolved.generated {
        let (mut waiting, mut found, mut steps) =
            (resolved.tables[*table].columns.clone(), Vec::new(), 0);
        while let Some(column) = waiting.pop() {
            match column.checked_sub(input.width()) {
                None => found.push(column),
                Some(_) if steps > resolved.generated.len().pow(2) => {
                    let cause = format!(
                        "the id {} numbers columns that include itself",
                        quoted(name)
                    );
                    return Err(Error::new(ErrorKind::Usage, cause)
                        .remedy("take one id out of the other's table"));
                }
                Some(id) => {
                    waiting.extend(&resolved.tables[resolved.generated[id].1].columns);
                    steps += 1;
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        sources.push(found);
    }
    Ok(sources)
}

/// Returns the conflicts that the schema has no room for, each after the name of its table.
fn mend(
    mender: &mut Mender,
    resolved: &Resolved,
    sources: &[Vec<usize>],
    options: &Options,
) -> Result<Vec<(String, Conflict)>> {
    let expanded = |columns: &[usize]| {
        Vec::from_iter(
            columns
                .iter()
                .flat_map(|&column| sources[column].iter().copied()),
        )
    };
    let draft = |&index: &usize| {
        let (key, mut columns) = (
            expanded(&resolved.tables[index].key),
            expanded(&resolved.tables[index].columns),
        );
        columns.retain(|column| !key.contains(column));
        Draft {
            key,
            columns,
            ..Draft::default()
        }
    };
    let drafts: Vec<Draft> = resolved.parents_first.iter().map(draft).collect();
    let mut unrepaired = Vec::new();
    mender.expect(&drafts);
    for (index, draft) in drafts.iter().enumerate() {
        options.progress.check()?;
        if draft.columns.is_empty() && options.is_normalizing {
            // A table with an id has nothing but its names to go by.
            let has_id = resolved
                .generated
                .iter()
                .any(|&(_, table)| table == resolved.parents_first[index]);
            for &column in draft.key.iter().filter(|_| has_id && index > 0) {
                mender.mend_label(column, &[])?;
            }
        }
        if draft.key.is_empty() || draft.columns.is_empty() {
            continue;
        }
        let table = &resolved.tables[resolved.parents_first[index]];
        let is_referred_to = drafts
            .iter()
            .filter(|other| other.holds(&draft.key))
            .count()
            > 1;
        if !is_referred_to && table.version.is_none() {
            check_new_keys(mender, &table.name, &draft.key, options.settled.rows)?;
        }
        // A typo in a key breaks no rule of the schema.
        if let ([only], true) = (
            &draft.key[..],
            mender.may_repair() || options.is_normalizing,
        ) {
            mender.mend_key(*only, &draft.columns)?;
        }
        let (key, mut own) = (mender.key(&draft.key), draft.columns.clone());
        own.retain(|&column| !drafts[..index].iter().any(|above| above.holds(&[column])));
        mend_where_key_is_blank(mender, &drafts, index, &key, &own)?;
        let listed = mender.conflicts.len();
        if table.version.is_some() {
            mender.mend_slips(&key, &draft.columns)?;
        } else {
            mender.mend(&key, &draft.columns)?;
            unrepaired.extend(
                mender.conflicts[listed..]
                    .iter()
                    .filter(|conflict| !conflict.repaired)
                    .map(|conflict| (table.name.clone(), conflict.clone())),
            );
        }
    }
    Ok(unrepaired)
}

/// Where each of the `settled` rows has a key of its own, no new row may have one of those.
fn check_new_keys(mender: &Mender, name: &str, key: &[usize], settled: usize) -> Result<()> {
    if settled == 0 {
        return Ok(());
    }
    let key = mender.key(key);
    let repeats = |&row: &u32| {
        let group = key.group_of(row);
        let first = key.groups.first_rows()[group as usize];
        first != row && (first as usize) < settled && !key.is_blank(group)
    };
    let rows = Vec::from_iter((0..mender.table.rows() as u32).filter(repeats));
    match rows.first() {
        Some(&first) if first as usize >= settled => Err(misfit::known_keys(
            &mender.table,
            name,
            &key.columns,
            &rows,
            settled,
        )),
        _ => Ok(()),
    }
}

/// Columns that follow a key can still stand in duplicate rows.
fn check_key(
    whole: &Relation,
    declared: &ResolvedTable,
    part: &Part,
    options: &Options,
) -> Result<()> {
    if declared.key.is_empty() || part.key.len() == declared.key.len() {
        return Ok(());
    }
    let table = part.table.project(&Vec::from_iter(0..declared.key.len()));
    let profiles: Vec<Profile> = profiles(&table);
    let key = Key::new(&table, &profiles, &Vec::from_iter(0..table.width()));
    let is_repeated = |&group: &u32| !key.is_blank(group) && key.groups.sizes()[group as usize] > 1;
    match (0..key.groups.count() as u32).find(is_repeated) {
        None => Ok(()),
        Some(group) => {
            let values: Vec<_> = table
                .show_row(key.groups.first_rows()[group as usize] as usize)
                .collect();
            Err(misfit::repeated_key(
                whole,
                &declared.name,
                &declared.key,
                &values,
                key.repeats(),
                options,
            ))
        }
    }
}
