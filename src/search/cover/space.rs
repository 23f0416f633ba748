//! Distinct rows as points, with an axis for each factor, and the questions that a search asks of them.
//!
//! A point's key is the sum of a scrambled term for each coordinate, so a step along an axis costs
//! two additions and a lookup, and nothing is dense. Two points with one key could mislead the
//! search, but not the certificate.
//!
//! Values that occur with exactly the same others are twins. Some best union keeps twins together,
//! so the first of them stands for all, and the rows of the others are left out.

use std::cell::OnceCell;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use crate::factor::volume;
use crate::poly::field::scramble;
use crate::search::work::Work;
use crate::table::{Grouping, Members};

/// A block: for each axis, some values in increasing order.
pub(super) type Sets = Vec<Vec<u32>>;

struct Axis {
    tuples: Arc<Grouping>,
    terms: Vec<u64>,
    /// The values that stand for their twins.
    values: Vec<u32>,
    twins: Members,
    /// For each value, at least the number of its points.
    counts: Vec<u32>,
    points_by_value: OnceCell<Members>,
}

impl Axis {
    fn new(tuples: &Arc<Grouping>, terms: Vec<u64>, rows: &[u32], keys: &[u64]) -> Self {
        let (mut digests, mut counts) = (vec![0_u64; terms.len()], vec![0; terms.len()]);
        for (&row, key) in rows.iter().zip(keys) {
            let value = tuples.codes().get(row as usize) as usize;
            digests[value] = digests[value].wrapping_add(scramble(key.wrapping_sub(terms[value])));
            counts[value] += 1;
        }
        let mut firsts = HashMap::default();
        let pairs: Vec<(u32, u32)> = (0..terms.len() as u32)
            .filter(|&value| counts[value as usize] > 0)
            .map(|value| {
                (
                    *firsts.entry(digests[value as usize]).or_insert(value),
                    value,
                )
            })
            .collect();
        let standing = pairs.iter().filter(|(first, value)| first == value);
        Self {
            tuples: Arc::clone(tuples),
            values: standing.map(|pair| pair.0).collect(),
            twins: Members::new(terms.len(), pairs.iter().copied()),
            points_by_value: OnceCell::new(),
            terms,
            counts,
        }
    }

    fn value_in(&self, row: u32) -> u32 {
        self.tuples.codes().get(row as usize)
    }
}

pub(super) struct Space {
    axes: Vec<Axis>,
    /// Each point's row in the table.
    rows: Vec<u32>,
    keys: Vec<u64>,
    points: HashMap<u64, u32>,
}

impl Space {
    /// `rows` must be distinct, and at least one.
    pub fn new(factors: &[Arc<Grouping>], rows: &[u32]) -> Self {
        let mut keys = vec![0_u64; rows.len()];
        let mut all_terms = Vec::new();
        for (axis, tuples) in (0_u64..).zip(factors) {
            let values = 0..tuples.count() as u64;
            let terms: Vec<u64> = values.map(|value| scramble(axis << 32 | value)).collect();
            for (key, &row) in keys.iter_mut().zip(rows) {
                *key = key.wrapping_add(terms[tuples.codes().get(row as usize) as usize]);
            }
            all_terms.push(terms);
        }
        let axes: Vec<Axis> = (factors.par_iter().zip(all_terms))
            .map(|(tuples, terms)| Axis::new(tuples, terms, rows, &keys))
            .collect();
        let with_twins = axes
            .iter()
            .filter(|axis| axis.values.len() < axis.twins.total());
        let with_twins: Vec<&Axis> = with_twins.collect();
        let stands = |row| {
            (with_twins.iter()).all(|axis| !axis.twins.of(axis.value_in(row) as usize).is_empty())
        };
        let (rows, keys): (Vec<u32>, Vec<u64>) = (rows.iter().copied().zip(keys))
            .filter(|&(row, _)| stands(row))
            .unzip();
        Self {
            points: keys.iter().copied().zip(0..).collect(),
            axes,
            rows,
            keys,
        }
    }

    /// The number of points.
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// The number of axes.
    pub fn width(&self) -> usize {
        self.axes.len()
    }

    pub fn value(&self, point: u32, axis: usize) -> u32 {
        self.axes[axis].value_in(self.rows[point as usize])
    }

    fn term(&self, axis: usize, value: u32) -> u64 {
        self.axes[axis].terms[value as usize]
    }

    /// What the points on one line along `axis` have in common.
    pub fn line_key(&self, point: u32, axis: usize) -> u64 {
        self.keys[point as usize].wrapping_sub(self.term(axis, self.value(point, axis)))
    }

    fn find(&self, line_key: u64, axis: usize, value: u32) -> Option<u32> {
        let key = line_key.wrapping_add(self.term(axis, value));
        self.points.get(&key).copied()
    }

    /// The smallest block around `points`. It need not lie within the table.
    pub fn hull(&self, points: &[u32]) -> Sets {
        let set = |axis| {
            let values = points.iter().map(|&point| self.value(point, axis));
            let mut set = Vec::from_iter(values.collect::<foldhash::HashSet<_>>());
            set.sort_unstable();
            set
        };
        (0..self.width()).map(set).collect()
    }

    /// A block with each value's twins put back.
    pub fn with_twins(&self, sets: &Sets) -> Sets {
        let widened = |(axis, set): (&Axis, &Vec<u32>)| {
            let twins = set.iter().flat_map(|&value| axis.twins.of(value as usize));
            let mut set: Vec<u32> = twins.copied().collect();
            set.sort_unstable();
            set
        };
        self.axes.iter().zip(sets).map(widened).collect()
    }

    /// The values along `axis` of the points that agree with `point` on all other axes.
    pub fn line(&self, point: u32, axis: usize, work: &mut Work) -> Vec<u32> {
        let (key, values) = (self.line_key(point, axis), &self.axes[axis].values);
        let count = |other: usize| self.axes[other].counts[self.value(point, other) as usize];
        let others = (0..self.width()).filter(|&other| other != axis);
        // Either try every value, or go through the points of the rarest other coordinate.
        let Some(rarest) = (others.min_by_key(|&other| count(other)))
            .filter(|&other| (count(other) as usize) < values.len())
        else {
            work.charge(values.len() as u64);
            let is_there = |&value: &u32| self.find(key, axis, value).is_some();
            return values.iter().copied().filter(is_there).collect();
        };
        work.charge(count(rarest).into());
        let by_value = self.axes[rarest].points_by_value.get_or_init(|| {
            let points = 0..self.size() as u32;
            let pairs = points.map(|point| (self.value(point, rarest), point));
            Members::new(self.axes[rarest].terms.len(), pairs)
        });
        let mut line: Vec<u32> = (by_value.of(self.value(point, rarest) as usize).iter())
            .filter(|&&other| self.line_key(other, axis) == key)
            .map(|&other| self.value(other, axis))
            .collect();
        line.sort_unstable();
        line
    }

    /// The keys of a block's lines along `axis`.
    pub fn section(&self, sets: &Sets, axis: usize, work: &mut Work) -> Vec<u64> {
        let mut keys = vec![0_u64];
        for other in (0..self.width()).filter(|&other| other != axis) {
            let mut longer = Vec::with_capacity(keys.len() * sets[other].len());
            for &value in &sets[other] {
                let term = self.term(other, value);
                longer.extend(keys.iter().map(|key| key.wrapping_add(term)));
            }
            work.charge(4 + longer.len() as u64 / 8);
            keys = longer;
        }
        keys
    }

    /// Whether every line of a section has a point at `value`.
    pub fn fits(&self, section: &[u64], axis: usize, value: u32, work: &mut Work) -> bool {
        let gap = (section.iter()).position(|&key| self.find(key, axis, value).is_none());
        work.charge(gap.unwrap_or(section.len()) as u64 + 1);
        gap.is_none()
    }

    /// The points of a block, if it lies within the table.
    pub fn points_in(&self, sets: &Sets, work: &mut Work) -> Option<Vec<u32>> {
        if volume(sets) > self.size() as u64 {
            return None;
        }
        let axis = (0..self.width()).max_by_key(|&axis| sets[axis].len())?;
        let section = self.section(sets, axis, work);
        let mut points = Vec::new();
        for &value in &sets[axis] {
            work.charge(section.len() as u64);
            for &key in &section {
                points.push(self.find(key, axis, value)?);
            }
        }
        Some(points)
    }

    /// False only if no block within the table holds both points.
    pub fn may_share(&self, a: u32, b: u32, work: &mut Work) -> bool {
        const MOST_CORNERS: usize = 256;
        let mut corners = vec![self.keys[a as usize]];
        for axis in 0..self.width() {
            let [from, to] = [a, b].map(|point| self.value(point, axis));
            if from == to {
                continue;
            }
            let step = self.term(axis, to).wrapping_sub(self.term(axis, from));
            // Past the limit, only single steps away from `a` are tried.
            let known = if corners.len() < MOST_CORNERS {
                corners.len()
            } else {
                1
            };
            work.charge(known as u64);
            for index in 0..known {
                let corner = corners[index].wrapping_add(step);
                if !self.points.contains_key(&corner) {
                    return false;
                }
                corners.push(corner);
            }
        }
        true
    }
}
