//! Whether a key determines a column, dirt aside, and how far that is from chance.
//!
//! The rows that depart from their key's usual value are sorted into misspellings, near misses and
//! real differences.
//!
//! Misspellings are dirt. Near misses are dirt as far as the table's misspellings predict them.
//! The rest must be few beside the rows that could depart, and in a measurement far fewer. A number
//! or a flag that a key holds again and again has changed, and is no dirt at all.
//! It may still be the key's `history`.

use super::history::{History, SecondValues, history, is_dated, room_for_history};
use super::key::Key;
use super::profile::{Kind, Profile, text_of};
use super::spelling::{Likeness, likeness};
use super::timeline::Timeline;
use super::votes::Votes;
use crate::table::Relation;

/// A measurement that departs is more often right than wrong, so it may do so this many times less.
const RARER_MEASUREMENT: f64 = 50.0;

/// The share of a key's repeats that may start a new version.
const MOST_VERSIONS: f64 = 0.25;

/// With fewer keys than this for each one that changes, a number is a measurement and no attribute.
const KEYS_PER_CHANGE: f64 = 200.0;

const JUDGED_VARIANTS: usize = 256;

/// Departing rows, and the distinct pairs of a key and a value among them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Departures {
    pub rows: f64,
    variants: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Dependency {
    pub departing: usize,
    /// The keys that have such rows, in order.
    pub departing_keys: Vec<u32>,
    /// Whether the departures are changes or clashes in an entity's own values.
    pub is_history: bool,
    /// Whether a date orders that history.
    pub is_dated: bool,
    /// The usual text with a letter or its case changed, or another spelling of a blank.
    pub misspelt: Departures,
    /// One character off, which in a number or a code may well be meant.
    near_misses: Departures,
    pub blanks: Departures,
    pub different: Departures,
    /// Whether the column varies among the rows that have no key.
    pub varies_without_key: bool,
    /// The distinct usual values that are not blank, and the keys that have one.
    pub values: usize,
    pub filled_keys: usize,
    pub repeats: usize,
    /// The repeats that would depart if the column were shuffled.
    could_depart: f64,
    /// Minus the logarithm of the chance that a shuffled column follows the key.
    surprise: f64,
    /// Whether more rows depart than dirt could explain.
    pub is_beyond_share: bool,
    is_measurement: bool,
    /// Numeric, and no identifier.
    is_number: bool,
    /// Whether some key holds a second value again and again.
    has_lasting_change: bool,
    /// The rows that hold a value where their key usually has none.
    erased: f64,
}

/// How much dirt is believed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leniency {
    /// The share of rows that may depart.
    pub share: f64,
    /// The share of the table's text cells that are misspelt.
    pub dirt: f64,
    /// In a table that is corrupt at large, the share of cells with any kind of dirt.
    pub noise: f64,
}

impl Dependency {
    /// `None` if more rows depart than `share` allows. One row always may. With a `timeline`, there is room for history.
    pub fn count(
        table: &Relation,
        profiles: &[Profile],
        key: &Key,
        column: usize,
        share: f64,
        timeline: Option<&Timeline>,
    ) -> Option<Self> {
        let (values, profile) = (table.column(column), &profiles[column]);
        if values.distinct() == 1 {
            return Some(Self {
                values: 1,
                repeats: key.repeats(),
                ..Self::default()
            });
        }
        let most = ((share * table.rows() as f64) as usize).max(1);
        let most_repeats = (2.0 * share * key.repeats() as f64).ceil() as usize;
        let room = timeline.map_or(0.0, |_| room_for_history(table, profiles, key, column));
        let votes = Votes::count(
            key,
            values.groups(),
            &profile.blanks,
            most.min(most_repeats)
                .max((room * key.repeats() as f64) as usize),
        )?;
        // Rows with a blank key may have values of their own, as a guest's order has a name but no
        // customer id. Only a named key that most rows have is believed against many such rows.
        let is_named = key
            .columns
            .iter()
            .all(|&part| profiles[part].kind <= Kind::NamedCode);
        let may_have_guests = is_named
            && key.repeats() >= key.count
            && 2 * key.rows >= table.rows()
            && profile.kind > Kind::NamedCode;
        if votes.departing_without_key > most && !may_have_guests {
            return None;
        }
        let mut found = Self {
            departing: votes.departing.len(),
            varies_without_key: votes.departing_without_key > 0,
            repeats: key.repeats(),
            is_number: profile.is_numeric && profile.kind != Kind::Identifier,
            is_measurement: profile.kind == Kind::Measurement,
            ..Self::default()
        };
        found.weigh(key, &votes, profile, values.distinct());
        found.departing_keys = Vec::from_iter(votes.variants.iter().map(|variant| variant.group));
        found.departing_keys.dedup();
        let second = found.sort_departures(table, profile, key, column, &votes);
        let may_be_history = room > 0.0
            && found.different.rows + found.near_misses.rows > 0.0
            && 2.0 * found.erased <= found.different.rows;
        let history = timeline.filter(|_| may_be_history).and_then(|timeline| {
            let is_dated = || is_dated(table, timeline, key, column, &votes, &second);
            history(profiles, key, column, &votes, &found, &second, is_dated)
        });
        found.is_history = history.is_some();
        found.is_dated = history == Some(History::Dated);
        found.is_beyond_share = found.departing > most.min(most_repeats);
        Some(found)
    }

    fn weigh(&mut self, key: &Key, votes: &Votes, profile: &Profile, distinct: usize) {
        let mut agreeing = key.groups.sizes().to_vec();
        votes
            .variants
            .iter()
            .for_each(|variant| agreeing[variant.group as usize] -= variant.rows);
        let (mut rows, mut groups, mut is_usual) = (
            vec![0_u32; distinct],
            vec![0_u32; distinct],
            vec![false; distinct],
        );
        for (group, (&code, size)) in (0..).zip(votes.usual.iter().zip(agreeing)) {
            if key.is_blank(group) {
                continue;
            }
            is_usual[code as usize] = true;
            self.filled_keys += usize::from(!profile.is_blank(code));
            // In a dirty column a lone row may be dirt too, and would pass for a value that follows its key.
            if size > 1 || self.departing == 0 {
                rows[code as usize] += size;
                groups[code as usize] += 1;
            }
        }
        self.values = (0..)
            .zip(is_usual)
            .filter(|&(code, is_usual)| is_usual && !profile.is_blank(code))
            .count();
        // The ways to deal the values to the rows, over the ways to deal them to the keys.
        let [all_rows, all_groups] =
            [&rows, &groups].map(|counts| f64::from(counts.iter().sum::<u32>()));
        self.surprise = ln_factorial(all_rows) - ln_factorial(all_groups);
        let small: [f64; 32] = std::array::from_fn(|n| ln_factorial(n as f64));
        let ln_factorial = |n: u32| {
            small
                .get(n as usize)
                .copied()
                .unwrap_or_else(|| ln_factorial(n.into()))
        };
        for (rows, groups) in rows
            .into_iter()
            .zip(groups)
            .filter(|&(rows, groups)| rows > groups)
        {
            self.surprise -= ln_factorial(rows) - ln_factorial(groups);
            let (rows, groups) = (f64::from(rows), f64::from(groups));
            self.could_depart += (rows - groups) * (1.0 - rows / all_rows);
        }
    }

    fn sort_departures(
        &mut self,
        table: &Relation,
        profile: &Profile,
        key: &Key,
        column: usize,
        votes: &Votes,
    ) -> SecondValues {
        let mut second = SecondValues::default();
        if votes.variants.is_empty() {
            return second;
        }
        let variants = &votes.variants;
        let judged = (0..variants.len()).step_by(variants.len().div_ceil(JUDGED_VARIANTS));
        let weight = variants.len() as f64 / judged.len() as f64;
        let judged_rows: f64 = judged.clone().map(|at| f64::from(variants[at].rows)).sum();
        let row_weight = self.departing as f64 / judged_rows;
        let sizes = key.groups.sizes();
        // A lone row is its own usual value, even if it is dirty.
        let mut is_established = vec![false; table.column(column).distinct()];
        for (&code, &size) in votes.usual.iter().zip(sizes) {
            is_established[code as usize] |= size > 2;
        }
        for at in judged.clone() {
            let variant = &variants[at];
            let usual = votes.usual[variant.group as usize];
            let [usual_text, found_text] =
                [usual, variant.found].map(|code| text_of(table.column(column), code));
            // A value that a key holds again and again is a change, not a slip.
            let is_isolated =
                variant.rows == 1 || 8 * variant.rows <= sizes[variant.group as usize];
            self.has_lasting_change |=
                !is_isolated && variant.rows > 2 && !profile.is_blank(variant.found);
            let to_usual = likeness(&usual_text, &found_text);
            // After a change, a misspelling may be of the other value.
            let likeness = (is_isolated && profile.is_text && to_usual > Likeness::NearMiss)
                .then(|| votes.commoner_than(variant))
                .flatten()
                .map_or(to_usual, |other| {
                    likeness(&text_of(table.column(column), other), &found_text)
                });
            let is_odd_spelling = profile.is_text
                && likeness <= Likeness::NearMiss
                && !is_established[variant.found as usize];
            let may_be_slip = likeness <= Likeness::Punctuation
                || is_odd_spelling
                || profile.is_blank(variant.found);
            if !(is_isolated && may_be_slip) {
                second.positions.push(at);
            }
            let sort = match (profile.is_blank(usual), profile.is_blank(variant.found)) {
                (true, true) => &mut self.misspelt,
                (false, true) => &mut self.blanks,
                (true, false) if usual_text.is_empty() => {
                    self.erased += row_weight * f64::from(variant.rows);
                    &mut self.different
                }
                _ if likeness <= Likeness::Punctuation => &mut self.misspelt,
                _ if !is_isolated => &mut self.different,
                _ if likeness == Likeness::Typo && !is_established[variant.found as usize] => {
                    &mut self.misspelt
                }
                _ if likeness <= Likeness::NearMiss => &mut self.near_misses,
                _ => &mut self.different,
            };
            sort.rows += row_weight * f64::from(variant.rows);
            sort.variants += weight;
        }
        // Where all look like slips, all may as well be meant.
        if second.positions.is_empty() {
            second.positions.extend(judged);
        }
        let keys = (second.positions).chunk_by(|&a, &b| variants[a].group == variants[b].group);
        second.keys =
            ((weight * keys.count() as f64).round() as usize).min(self.departing_keys.len());
        second
    }

    /// The departures that the table's dirt does not explain, blanks aside and blanks alone.
    fn unexplained(&self, Leniency { dirt, noise, .. }: Leniency) -> [Departures; 2] {
        let struck = 2.0 * noise * self.repeats as f64;
        if noise > 0.0
            && self.departing as f64 <= (struck + 2.0 * struck.sqrt()).min(0.6 * self.could_depart)
        {
            return Default::default();
        }
        // Dirt is not all misspellings, and a count varies by its square root.
        let expected = 3.0 * dirt * self.repeats as f64;
        let allowed = expected + 2.0 * expected.sqrt() + if dirt > 0.0 { 1.0 } else { 0.0 };
        let doubtful = self.near_misses.rows + self.blanks.rows;
        if doubtful <= allowed {
            // Among much dirt, two slips now and then meet in one key, and look like a real difference.
            let is_in_the_noise =
                self.different.rows <= 0.1 * (doubtful + self.misspelt.rows).min(expected);
            return [
                if is_in_the_noise {
                    Departures::default()
                } else {
                    self.different
                },
                Departures::default(),
            ];
        }
        let (near, different) = (self.near_misses, self.different);
        [
            Departures {
                rows: near.rows + different.rows,
                variants: near.variants + different.variants,
            },
            self.blanks,
        ]
    }

    /// The departing rows, as a share of those that would depart by chance.
    pub fn departing_share(&self) -> f64 {
        (self.departing as f64 / self.could_depart.max(1.0)).min(1.0)
    }

    /// Whether every departure is explained as dirt.
    pub fn is_only_dirty(&self, leniency: Leniency) -> bool {
        self.unexplained(leniency)
            .iter()
            .all(|departures| departures.rows == 0.0)
    }

    /// The evidence for the dependency in nats, or `None` if the column really varies.
    ///
    /// `repeats` counts the key's repeats in the table that holds it. The flat table's would count
    /// one customer once for each of its orders.
    pub fn evidence(&self, repeats: usize, leniency: Leniency) -> Option<f64> {
        let scale = (repeats as f64 / self.repeats.max(1) as f64).min(1.0);
        let [values, blanks] = self.unexplained(leniency);
        let variants = values.variants + blanks.variants;
        let departing = match self.is_history {
            true => variants,
            false => (scale * (values.rows + blanks.rows)).max(variants),
        };
        if departing == 0.0 {
            return Some(scale * self.surprise.max(0.0));
        }
        let could_depart = scale * self.could_depart;
        let share = if self.is_history {
            leniency.share.max(MOST_VERSIONS)
        } else {
            leniency.share
        };
        let allowed = (share * could_depart).max(if could_depart >= 4.0 { 1.0 } else { 0.0 });
        let is_common = values.rows > leniency.share / RARER_MEASUREMENT * self.could_depart;
        // A value among a key's blanks is no slip: the column is just seldom filled.
        let is_only_sparse = 2.0 * self.erased > values.rows;
        let has_changed = self.has_lasting_change && (self.is_number || self.values <= 2);
        // If most keys have a distinct value and very few have two, the column belongs to the key.
        let is_particular = 2 * self.values > self.filled_keys
            && KEYS_PER_CHANGE * values.variants <= self.values as f64;
        let really_varies = values.rows > 0.0
            && !self.is_history
            && !is_particular
            && (has_changed || is_only_sparse || (self.is_measurement && is_common));
        if departing > allowed || really_varies {
            return None;
        }
        // Each departure could have been any of the repeats, and takes its own row's evidence with it.
        let per_row = self.surprise / self.repeats as f64;
        let cost = departing * (1.0 + (repeats as f64 / departing).ln() + per_row);
        Some((scale * self.surprise - cost).max(0.0))
    }
}

/// Stirling's series, which is within 0.003 from 1 on.
fn ln_factorial(n: f64) -> f64 {
    if n < 2.0 {
        0.0
    } else {
        n * n.ln() - n + 0.5 * (std::f64::consts::TAU * n).ln() + 1.0 / (12.0 * n)
    }
}
