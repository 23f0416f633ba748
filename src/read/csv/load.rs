//! Interning blocks on all threads, as a wavefront.
//!
//! ```text
//! thread 1:  read, scan block 0 | column a | column b | column c | read, scan block 2 | ...
//! thread 2:        read, scan block 1      | column a | column b | column c | ...
//! ```
//!
//! A block stays in one core's cache, and each column has one dictionary, which the blocks use
//! in file order. So nothing is merged afterwards, and codes follow first appearance.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

use super::blocks::Blocks;
use super::masks;
use super::records::{self, Fault, Rules, Tally};
use super::scan::Fields;
use super::turns::{AbandonOnPanic, Turns};
use crate::intern::BytesInterner;
use crate::table::{Codes, Column, MOST_COLUMNS, check_size, text_column};
use crate::text::line_breaks;
use crate::{Error, Result};

/// Columns of a wide table share turns, to keep the cost of taking them small.
const MOST_LANES: usize = 32;

/// The account of the file so far, which the blocks also keep in file order.
struct Ledger {
    line: u64,
    rows: u64,
    tally: Tally,
    error: Option<Error>,
}

struct Loader<'a, 'b> {
    rules: &'a Rules,
    /// With the number of the next block, or `None` after a fault.
    blocks: Mutex<(&'a mut Blocks<'b>, Option<usize>)>,
    ledger: Turns<Ledger>,
    lanes: Vec<Turns<Vec<(BytesInterner, Codes)>>>,
    lane_width: usize,
    abandoned: AtomicBool,
}

/// The unnamed columns of all remaining records.
pub(super) fn load(blocks: &mut Blocks, rules: &Rules) -> Result<(Vec<Column>, Tally)> {
    let lane_width = rules.width.div_ceil(MOST_LANES);
    let lane = |first: usize| {
        Turns::new(
            (first..rules.width.min(first + lane_width))
                .map(|_| Default::default())
                .collect(),
        )
    };
    let lanes: Vec<_> = (0..rules.width).step_by(lane_width).map(lane).collect();
    let workers = if blocks.has_ended() {
        1
    } else {
        rayon::current_num_threads().min(2 * lanes.len())
    };
    let loader = Loader {
        rules,
        ledger: Turns::new(Ledger {
            line: blocks.line(),
            rows: 0,
            tally: Tally::default(),
            error: None,
        }),
        blocks: Mutex::new((blocks, Some(0))),
        lanes,
        lane_width,
        abandoned: AtomicBool::new(false),
    };
    (0..workers)
        .into_par_iter()
        .with_max_len(1)
        .for_each(|_| loader.work().unwrap_or_default());

    let ledger = loader.ledger.into_inner();
    if let Some(error) = ledger.error {
        return Err(error);
    }
    let interned: Vec<_> = loader
        .lanes
        .into_iter()
        .flat_map(Turns::into_inner)
        .collect();
    let columns = interned
        .into_par_iter()
        .map(|(values, codes)| text_column("", values, codes));
    Ok((columns.collect::<Result<_>>()?, ledger.tally))
}

impl Loader<'_, '_> {
    /// Handles blocks until there are no more, or one has a fault.
    fn work(&self) -> Option<()> {
        let _guard = AbandonOnPanic(&self.abandoned);
        let (mut fields, mut spare, mut codes) = (Fields::default(), Fields::default(), Vec::new());
        loop {
            let (number, read) = {
                let (blocks, next) = &mut *self.blocks.lock().ok()?;
                let number = (*next)?;
                let read = blocks.next(&mut fields.text, self.rules.delimiter);
                *next = (read.is_ok() && !fields.text.text().is_empty()).then_some(number + 1);
                (number, read)
            };
            let parsed = read.and_then(|()| self.parse(&mut fields, &mut spare));
            let rows = (fields.count() / self.rules.width) as u64;
            self.ledger.take(number, &self.abandoned, |ledger| {
                ledger.record(parsed, rows)
            })??;
            for (index, lane) in self.lanes.iter().enumerate() {
                lane.take(number, &self.abandoned, |columns| {
                    for (column, (values, all_codes)) in (index * self.lane_width..).zip(columns) {
                        codes.clear();
                        fields.intern_column(column, self.rules.width, values, &mut codes);
                        all_codes.extend(&codes, values.len());
                    }
                })?;
            }
        }
    }

    /// Finds the fields of a block. Returns its number of lines, and its odd rows.
    fn parse(&self, fields: &mut Fields, spare: &mut Fields) -> Result<(u64, Tally), Fault> {
        let (text, rules) = (fields.text.text(), self.rules);
        records::check_text(text)?;
        // Only a huge record makes a huge block. Count its fields before storing them.
        if text.len() > 20 * MOST_COLUMNS {
            check_size(0, masks::fields_in_widest_record(text, rules.delimiter))
                .map_err(|error| Fault::at(text, 0, error))?;
        }
        if fields.scan(rules.delimiter, rules.width) {
            let lines = if fields.has_quotes() {
                line_breaks(fields.text.text())
            } else {
                (fields.count() / rules.width) as u64
            };
            return Ok((lines, Tally::default()));
        }
        let tally = records::parse(fields.text.text(), rules, spare)?;
        std::mem::swap(fields, spare);
        Ok((line_breaks(spare.text.text()), tally))
    }
}

impl Ledger {
    /// Returns `None` if this block or an earlier one has a fault.
    fn record(&mut self, parsed: Result<(u64, Tally), Fault>, rows: u64) -> Option<()> {
        if self.error.is_none() {
            self.error = (parsed.map_err(|fault| fault.into_error(self.line)))
                .and_then(|(lines, tally)| {
                    self.tally.add_block(&tally, self.line);
                    self.line += lines;
                    self.rows += rows;
                    check_size(self.rows, 0)
                })
                .err();
        }
        self.error.is_none().then_some(())
    }
}
