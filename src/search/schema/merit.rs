//! Whether a key stands for something. A column named as an identifier does. Of any other, ask:
//!
//! 1. Do columns describe it, beyond chance? Copies and formulas of it do not.
//! 2. Is it a thing, and not an attribute of the table that holds it, as a customer's city is?
//! 3. Is it more than a part of the calendar?

use super::calendar::is_part_of;
use super::claims::{CHANCE, Owner};
use super::dependency::Dependency;
use super::derived::{is_computed, is_copy};
use super::evidence::{Candidate, Evidence};
use super::key::Key;
use super::kind::Kind;
use super::probes::{may_follow, probes};

pub(super) struct Merit<'a> {
    pub evidence: &'a Evidence<'a>,
    pub candidate: &'a Candidate,
    /// The table that would hold the key, and the key's repeats among its rows.
    pub parent: &'a Owner,
    pub repeats: usize,
}

/// A column that describes the key.
struct Description {
    column: usize,
    evidence: f64,
    values: usize,
}

impl Merit<'_> {
    fn column(&self) -> usize {
        self.candidate.key.columns[0]
    }

    fn kind(&self) -> Kind {
        self.evidence.profiles[self.column()].kind
    }

    /// `is_eager` asks only the first question, and counts formulas too.
    pub fn is_entity(&self, is_eager: bool) -> bool {
        if self.kind() == Kind::Identifier {
            return true;
        }
        let describe = |(&column, found)| self.description(column, found, is_eager);
        let descriptions: Vec<Description> = self
            .candidate
            .dependents
            .iter()
            .filter_map(describe)
            .collect();
        let has_label = descriptions
            .iter()
            .any(|description| self.is_label(description));
        self.is_beyond_chance(&descriptions, has_label)
            && (is_eager
                || (self.is_a_thing(descriptions.len(), has_label)
                    && !self.is_calendar(&descriptions)))
    }

    /// An identifier that is constant, or one to one with its parent, has no evidence but the names
    /// of the columns that speak of it and not of the parent.
    pub fn is_twin_table(&self) -> bool {
        let (table, profiles, key) = (
            self.evidence.table,
            self.evidence.profiles,
            &self.candidate.key,
        );
        let namesakes = &self.parent.namesakes;
        let starts_like =
            |other: usize, key: usize| profiles[other].name.starts_like(&profiles[key].name);
        let speaks_of_it = |&other: &usize| {
            starts_like(other, self.column())
                && profiles[other].kind != Kind::Identifier
                && !namesakes.iter().any(|&key| starts_like(other, key))
        };
        let is_parents_key = (namesakes.is_empty() && key.count > 1)
            || namesakes
                .iter()
                .any(|&other| is_copy(table, profiles, other, self.column()));
        self.kind() == Kind::Identifier
            && key.repeats() > 0
            && !is_parents_key
            && self.candidate.dependents.keys().any(speaks_of_it)
    }

    fn description(
        &self,
        column: usize,
        found: &Dependency,
        counts_formulas: bool,
    ) -> Option<Description> {
        let Evidence {
            table,
            profiles,
            leniency,
            ..
        } = *self.evidence;
        let evidence = found.evidence(self.repeats, leniency)? - CHANCE;
        // Small numbers may be a count or an age, which many things nearly follow.
        let is_firm = self.kind() != Kind::Serial || found.is_only_dirty(leniency);
        let is_formula = || {
            self.kind() > Kind::NamedCode
                && !counts_formulas
                && is_computed(table, profiles, self.column(), column)
        };
        let describes = evidence > 0.0
            && found.values > 1
            && is_firm
            && !is_copy(table, profiles, self.column(), column)
            && !is_formula();
        describes.then_some(Description {
            column,
            evidence,
            values: found.values,
        })
    }

    /// Whether it is a second name for what the key names, as a country's name is for its code.
    fn is_label(&self, description: &Description) -> bool {
        let (profile, values, keys) = (
            &self.evidence.profiles[description.column],
            description.values,
            self.candidate.values,
        );
        if profile.is_text && self.kind() <= Kind::Code {
            // People and places share names, which is why they get codes.
            return 3 * values >= 2 * keys;
        }
        10 * values >= 9 * keys
            && (profile.is_text || self.kind() <= Kind::Serial || profile.kind == Kind::Identifier)
    }

    /// A column that looks like a key has one chance for each column to be followed by accident.
    /// Any other is one of all the pairs of columns.
    fn is_beyond_chance(&self, descriptions: &[Description], has_label: bool) -> bool {
        let columns = (self.evidence.table.width() as f64).ln();
        let looks_like_key =
            self.kind() <= Kind::NamedCode || (self.kind() <= Kind::Code && has_label);
        let total: f64 = descriptions
            .iter()
            .map(|description| description.evidence)
            .sum();
        total
            >= if looks_like_key {
                columns + 1.0
            } else {
                2.0 * columns + 3.0
            }
    }

    fn is_a_thing(&self, descriptions: usize, has_label: bool) -> bool {
        let keys = self.candidate.key.count;
        let is_recoded_flag = keys < 3 && self.kind() > Kind::NamedCode && descriptions < 2;
        // Text and dates that hardly repeat belong to the rows, unless much goes with them.
        let is_rows_own =
            self.kind() >= Kind::Label && self.repeats < keys && !(has_label && descriptions > 2);
        !is_recoded_flag && !is_rows_own && (self.parent.is_branch() || has_label)
    }

    /// A year with figures of its own is a table, but not one with only its century.
    fn is_calendar(&self, descriptions: &[Description]) -> bool {
        let Evidence {
            table,
            profiles,
            leniency,
            ..
        } = *self.evidence;
        let is_calendar_part =
            |description: &Description| profiles[description.column].kind == Kind::CalendarPart;
        if self.kind() == Kind::CalendarPart
            && (!self.parent.is_branch() || descriptions.iter().all(is_calendar_part))
        {
            return true;
        }
        let is_part_of_date = |dates: usize| {
            let follows = || {
                may_follow(
                    table,
                    self.column(),
                    &probes(&Key::new(table, profiles, &[dates])),
                    leniency.share,
                )
                .0
            };
            dates != self.column()
                && profiles[dates].kind == Kind::Date
                && follows()
                && is_part_of(table.column(self.column()), table.column(dates))
        };
        self.kind() > Kind::NamedCode && (0..table.width()).any(is_part_of_date)
    }
}
