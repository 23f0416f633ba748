//! Which columns become child tables: those that the evidence, the user or a schema asks for.

use rayon::prelude::*;

use super::slots::numbered;
use super::{Syntax, lists};
use crate::message::{Flag, flag, message};
use crate::normalize::rows::find;
use crate::search::{DeclaredChild, Options};
use crate::table::{Column, Relation};
use crate::text::{listed, quoted};
use crate::{Error, ErrorKind, Result};

/// What the user says about lists.
#[derive(Clone, Debug, Default)]
pub(crate) struct ListOptions {
    pub lists: Vec<String>,
    pub no_lists: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    No,
    /// Worth offering.
    Perhaps,
    Yes,
}

/// A child table that is yet to be made.
pub(in crate::normalize) struct Wanted<'a> {
    /// For each column of items, the input's columns: a list, or one for each of the `numbers`.
    pub members: Vec<Vec<String>>,
    /// Empty for lists.
    pub numbers: Vec<i64>,
    pub syntax: Syntax,
    /// Whether it is an error if the table cannot be made.
    pub is_required: bool,
    /// Whether the items get a lookup with a generated id.
    pub is_extracted: bool,
    pub declared: Option<&'a DeclaredChild>,
}

impl Wanted<'_> {
    fn new(
        members: Vec<Vec<String>>,
        numbers: Vec<i64>,
        syntax: Syntax,
        is_required: bool,
    ) -> Self {
        Self {
            members,
            numbers,
            syntax,
            is_required,
            is_extracted: false,
            declared: None,
        }
    }

    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.members.iter().flatten()
    }
}

impl ListOptions {
    /// The columns of `input` that `lists` names and no number marks as a slot. They must stay text.
    pub(in crate::normalize) fn text_columns(&self, input: &Relation) -> Vec<String> {
        let slots = numbered(&input.names())
            .into_iter()
            .flat_map(|group| group.members.concat());
        let slots = Vec::from_iter(slots);
        let named = self.lists.iter().filter_map(|name| {
            input
                .find_columns(std::slice::from_ref(name), flag("list"))
                .ok()
        });
        input.names_of(&Vec::from_iter(
            named.flatten().filter(|column| !slots.contains(column)),
        ))
    }
}

fn cannot_hold_lists(column: &Column) -> String {
    format!(
        "column {} holds neither text nor lists of plain values",
        quoted(column.name())
    )
}

/// The child tables of the typed `table`. Those that are only offered go to the `notes`, and the lookups
/// that are asked of their items leave the `options`.
pub(in crate::normalize) fn choose(
    table: &Relation,
    given: &ListOptions,
    options: &mut Options,
    notes: &mut Vec<String>,
) -> Result<Vec<Wanted<'static>>> {
    let groups = numbered(&table.names());
    // The word before a group's numbers stands for all its columns.
    let named = |names: &[String], option: Flag| -> Result<Vec<usize>> {
        let mut columns = Vec::new();
        for name in names {
            let stemmed = groups
                .iter()
                .filter(|group| group.stem.eq_ignore_ascii_case(name.trim()));
            let stemmed = Vec::from_iter(stemmed.flat_map(|group| group.members.concat()));
            columns.extend(match stemmed.is_empty() {
                true => table.find_columns(std::slice::from_ref(name), option.clone())?,
                false => stemmed,
            });
        }
        Ok(columns)
    };
    let (asked, barred) = (
        named(&given.lists, flag("list"))?,
        named(&given.no_lists, flag("no_list"))?,
    );
    if let Some(&both) = asked.iter().find(|column| barred.contains(column)) {
        let cause = message!(
            "{} is named by both {} and {}",
            quoted(table.column(both).name()),
            flag("list"),
            flag("no_list")
        );
        return Err(Error::new(ErrorKind::Usage, cause).remedy("leave out one of them"));
    }
    let extracts: Vec<Vec<usize>> = options
        .extract
        .iter()
        .map(|names| table.find_columns(names, flag("extract")))
        .collect::<Result<_>>()?;
    let is_extracted = |column: &usize| extracts.iter().any(|extract| extract.contains(column));
    let mut judged: Vec<_> = table.columns().par_iter().map(lists::judge).collect();
    options.progress.check()?;

    let (mut wanted, mut offered) = (Vec::<Wanted>::new(), Vec::new());
    for group in &groups {
        let columns = group.members.concat();
        let is_list = |&column: &usize| {
            judged[column]
                .as_ref()
                .is_some_and(|(_, verdict)| *verdict > Verdict::No)
        };
        let is_asked = columns.iter().all(|column| asked.contains(column))
            || columns
                .iter()
                .any(|column| asked.contains(column) && !is_list(column));
        let is_free = |column: &usize| {
            !barred.contains(column)
                && !is_extracted(column)
                && !table.column(*column).dictionary().plain_type().is_nested()
        };
        if !columns.iter().all(is_free)
            || (!is_asked && columns.iter().any(|column| asked.contains(column)))
        {
            continue;
        }
        match if is_asked {
            Verdict::Yes
        } else {
            group.judge(table)?
        } {
            Verdict::Yes => {
                let members = group
                    .members
                    .iter()
                    .map(|member| table.names_of(member))
                    .collect();
                wanted.push(Wanted::new(
                    members,
                    group.numbers.clone(),
                    Syntax::default(),
                    is_asked,
                ));
                columns
                    .iter()
                    .for_each(|&column| judged[column] = Some((Syntax::default(), Verdict::No)));
            }
            Verdict::Perhaps => offered.push(table.column(columns[0]).name()),
            Verdict::No => {}
        }
    }
    for (index, (column, judged)) in table.columns().iter().zip(judged).enumerate() {
        if barred.contains(&index)
            || wanted
                .iter()
                .flat_map(Wanted::columns)
                .any(|name| name == column.name())
        {
            continue;
        }
        let (syntax, is_asked) = match (judged, asked.contains(&index)) {
            (None, true) => {
                let cause = message!("{}: {}", flag("list"), cannot_hold_lists(column));
                return Err(Error::new(ErrorKind::Usage, cause).remedy("name another column"));
            }
            (Some((syntax, verdict)), is_asked) if is_asked || verdict == Verdict::Yes => {
                (syntax, is_asked)
            }
            (other, _) => {
                offered.extend(
                    other
                        .filter(|(_, verdict)| *verdict == Verdict::Perhaps)
                        .map(|_| column.name()),
                );
                continue;
            }
        };
        let is_parallel = |other: &&mut Wanted| {
            let first = find(table, &other.members[0][0])
                .filter(|_| other.numbers.is_empty() && other.syntax == syntax);
            !is_extracted(&index)
                && !other.is_extracted
                && first.is_some_and(|first| lists::are_parallel([first, column], &syntax))
        };
        let members = vec![vec![column.name().to_owned()]];
        match wanted.iter_mut().find(is_parallel) {
            Some(other) => {
                other.members.extend(members);
                other.is_required |= is_asked;
            }
            None => wanted.push(Wanted {
                is_extracted: is_extracted(&index),
                ..Wanted::new(members, Vec::new(), syntax, is_asked)
            }),
        }
    }
    // A list that is extracted with other columns moves to their lookup whole.
    for list in wanted.iter_mut().filter(|list| list.is_extracted) {
        list.is_extracted = extracts
            .iter()
            .any(|extract| table.names_of(extract) == list.members[0]);
    }
    let is_of_items = |extract: &Vec<String>| {
        wanted
            .iter()
            .any(|list| list.is_extracted && list.members[0] == *extract)
    };
    options.extract = extracts
        .iter()
        .map(|extract| table.names_of(extract))
        .filter(|extract| !is_of_items(extract))
        .collect();
    notes.extend((!offered.is_empty()).then(|| {
        format!("{} may hold lists or be the first of repeated columns; --list makes a child table of one", listed(&offered, 8))
    }));
    Ok(wanted)
}

/// The child tables of a schema, once for each role of their parent.
pub(in crate::normalize) fn declared<'a>(
    table: &Relation,
    children: &'a [DeclaredChild],
) -> Result<Vec<Wanted<'a>>> {
    let mut wanted = Vec::new();
    for child in children {
        for members in &child.members {
            let mut syntax = child.syntax.clone();
            let lists = members.iter().filter(|_| child.numbers.is_empty());
            for column in lists.filter_map(|member| find(table, &member[0])) {
                let Some((found, _)) = lists::judge(column) else {
                    return Err(child
                        .place
                        .misfit(cannot_hold_lists(column), "remove the child table"));
                };
                if syntax.separator.is_empty() || column.dictionary().plain_type().is_nested() {
                    syntax = found;
                }
            }
            wanted.push(Wanted {
                declared: Some(child),
                ..Wanted::new(members.clone(), child.numbers.clone(), syntax, true)
            });
        }
    }
    Ok(wanted)
}
