//! The search's reasons in words: why each table was drawn and each column placed, and what came next.

use super::naming::lookup_name;
use super::reasoning::{Assessment, Layout, Reasoning};
use super::score::{Term, Terms};
use crate::factor::Part;
use crate::search::Split;
use crate::text::printable;

/// A table that scores more than this is offered: a modeller would draw one in eight of them or more.
const LEAST_OFFERED: f64 = -2.0;
const MOST_OFFERS: usize = 3;
const MOST_REASONS: usize = 3;
const MOST_NAMES: usize = 4;

/// A table that was not drawn.
pub(crate) struct Offer<'a> {
    pub name: String,
    pub key: &'a [String],
    pub columns: &'a [String],
}

fn names(columns: &[String]) -> String {
    let more = if columns.len() > MOST_NAMES {
        ", …"
    } else {
        ""
    };
    format!(
        "{}{more}",
        printable(&columns[..columns.len().min(MOST_NAMES)].join(", "))
    )
}

impl std::fmt::Display for Offer<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} ({} → {})",
            printable(&self.name),
            names(self.key),
            names(self.columns)
        )
    }
}

impl Assessment {
    fn all_columns(&self) -> impl Iterator<Item = &String> {
        self.key.iter().chain(&self.columns)
    }

    fn lies_within(&self, columns: &[String]) -> bool {
        self.all_columns().all(|column| columns.contains(column))
    }
}

/// The tables that lost, the best first. A key that a drawn table would only rename is none.
fn losers(split: &Split) -> Vec<&Assessment> {
    let is_key = |column: &String| {
        split
            .parts
            .iter()
            .any(|part| part.identifier() == std::slice::from_ref(column))
    };
    let is_loser = |found: &&Assessment| {
        let is_together = |part: &Part| {
            let held = part.table.names();
            found.lies_within(&held)
                && held.len() > found.key.len() + found.columns.len()
                && (part.table.find_columns(&found.key, ""))
                    .is_ok_and(|key| !part.table.group_by(&key).is_unique())
        };
        !found.is_drawn
            && !found.columns.is_empty()
            && !found
                .key
                .iter()
                .all(|column| found.key.len() == 1 && is_key(column))
            && split.parts.iter().any(is_together)
    };
    let mut losers = Vec::from_iter(split.reasoning.tables.iter().filter(is_loser));
    losers.sort_by(|a, b| b.score.total_cmp(&a.score));
    losers
}

/// Whether it is a date with its parts. Some modellers always draw that table, and others never.
fn is_calendar(found: &Assessment) -> bool {
    found.columns.len() > 1
        && found.terms.has(Term::DateKey)
        && found.terms.has(Term::Formulas)
        && !found.terms.has(Term::PartOfDate)
}

/// The tables that narrowly lost, with no column in two of them.
pub(crate) fn offers(split: &Split) -> Vec<Offer<'_>> {
    let mut offers = Vec::<Offer>::new();
    for found in losers(split)
        .into_iter()
        .filter(|found| found.score > LEAST_OFFERED || is_calendar(found))
    {
        let overlaps = |offer: &Offer| {
            found
                .all_columns()
                .any(|column| offer.columns.contains(column) || offer.key.contains(column))
        };
        if offers.len() < MOST_OFFERS && !offers.iter().any(overlaps) {
            offers.push(offer(found));
        }
    }
    offers
}

fn offer(found: &Assessment) -> Offer<'_> {
    Offer {
        name: lookup_name(&found.key, &found.columns, found.columns.first()),
        key: &found.key,
        columns: &found.columns,
    }
}

/// The table that came nearest to being drawn, and what spoke against it.
pub(crate) fn nearest(split: &Split) -> Option<(Offer<'_>, String)> {
    let found = *losers(split).first()?;
    Some((offer(found), split.reasoning.against(&found.terms)))
}

impl Reasoning {
    fn in_favour(&self, terms: &Terms) -> String {
        let reasons = terms.reasons(&self.weights).into_iter();
        let reasons = reasons
            .filter(|&(_, value, gain)| value > 0.0 && gain > 0.2)
            .map(|(words, ..)| words);
        Vec::from_iter(reasons.take(MOST_REASONS)).join("; ")
    }

    fn against(&self, terms: &Terms) -> String {
        let reasons = terms.reasons(&self.weights).into_iter().rev();
        let reasons = reasons
            .filter(|&(_, value, gain)| value > 0.0 && gain < -0.3)
            .map(|(words, ..)| words);
        Some(Vec::from_iter(reasons.take(2)).join("; "))
            .filter(|words| !words.is_empty())
            .unwrap_or("little speaks for it".into())
    }
}

/// The key of `part` as the search knew it, without its version.
fn key_of<'a>(split: &Split, part: &'a Part) -> &'a [String] {
    let key = part.identifier();
    &key[..key.len() - usize::from(split.version_of(part).is_some())]
}

/// For each table, a sentence on it and one on each of its columns.
pub(crate) fn explanation(split: &Split) -> Vec<(String, Vec<String>)> {
    let (reasoning, losers) = (&split.reasoning, losers(split));
    let explain = |part: &Part| {
        let (key, held) = (key_of(split, part), part.table.names());
        let drawn = reasoning
            .tables
            .iter()
            .rfind(|found| found.is_drawn && found.key == key);
        let why = match drawn {
            Some(found) if found.is_asked_for => "it was asked for".into(),
            Some(found) => format!(
                "{} (score {:+.1})",
                reasoning.in_favour(&found.terms),
                found.score
            ),
            None if split
                .generated
                .iter()
                .any(|id| key == std::slice::from_ref(id)) =>
            {
                "its columns were extracted".into()
            }
            None if split.options.schema.is_some() => "the schema has it".into(),
            None => "it has what no key of another table determines".into(),
        };
        let own = held
            .iter()
            .filter(|column| !key.contains(column) && !split.generated.contains(column));
        let mut lines = Vec::from_iter(own.filter_map(|column| {
            let layout = reasoning
                .layouts
                .iter()
                .find(|layout| layout.columns.contains(column))?;
            Some(format!(
                "{}: {}",
                printable(column),
                why_here(split, layout, part, column)?
            ))
        }));
        let inside = losers.iter().find(|found| found.lies_within(&held));
        lines.extend(inside.map(|found| {
            format!(
                "Not drawn: {}, as {} (score {:+.1})",
                offer(found),
                reasoning.against(&found.terms),
                found.score
            )
        }));
        (
            format!(
                "Why {}: {why}",
                printable(part.name.as_deref().unwrap_or_default())
            ),
            lines,
        )
    };
    split
        .links()
        .iter()
        .map(|link| explain(&split.parts[link.part]))
        .collect()
}

fn why_here(split: &Split, layout: &Layout, part: &Part, column: &String) -> Option<String> {
    let position = layout.columns.iter().position(|name| name == column)?;
    let placement = &layout.placements[position];
    let run_before = position
        .checked_sub(1)
        .map(|before| &layout.placements[before])
        .map(|before| before.places[before.chosen].run);
    let (chosen, key) = (&placement.places[placement.chosen], key_of(split, part));
    let table_of = |owner: usize| {
        let (determinant, is_branch) = &layout.owners[owner];
        let is_it = |other: &&Part| match is_branch {
            true => determinant
                .iter()
                .all(|column| other.table.names().contains(column)),
            false => key_of(split, other) == determinant,
        };
        let name = split
            .parts
            .iter()
            .find(is_it)
            .and_then(|other| other.name.clone());
        printable(&name.unwrap_or_else(|| format!("a table on {}", determinant.join(", "))))
            .into_owned()
    };
    let (determinant, is_branch) = &layout.owners[chosen.owner];
    let is_composite = |found: &Assessment| {
        found.is_drawn && found.key == key && key.len() > 1 && found.columns.contains(column)
    };
    if split.reasoning.tables.iter().any(is_composite) {
        return Some("it follows the whole key, and no part of it alone".into());
    } else if !is_branch && determinant != key {
        return Some(format!(
            "it nearly follows {}, but not in every row",
            names(determinant)
        ));
    }
    let Some((other, margin)) = placement.runner_up else {
        return Some("no other table determines it".into());
    };
    let (other, reasoning) = (&placement.places[other], &split.reasoning);
    let lead = chosen
        .terms_after(run_before)
        .plus(-1.0, &other.terms_after(run_before));
    let reasons = lead
        .reasons(&reasoning.weights)
        .into_iter()
        .filter(|&(.., gain)| gain > 0.2)
        .take(2);
    let reasons = Vec::from_iter(reasons.map(|(words, value, _)| match value > 0.0 {
        true => words.to_owned(),
        false => format!("in {} {words}", table_of(other.owner)),
    }));
    let why = if reasons.is_empty() {
        "it stands with its neighbours".into()
    } else {
        reasons.join("; ")
    };
    Some(format!(
        "{why} (next: {}, by {margin:.1})",
        table_of(other.owner)
    ))
}
