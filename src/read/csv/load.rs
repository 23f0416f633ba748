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

use super::advice::Place;
use super::block_order::{AbandonOnPanic, Turns};
use super::blocks::Blocks;
use super::dialect::Dialect;
use super::fault::Fault;
use super::rules::Rules;
use super::scan::Fields;
use super::tally::Tally;
use super::{masks, parse, records};
use crate::table::{Column, MOST_COLUMNS, TextBuilder, check_size};
use crate::text::line_breaks;
use crate::{Error, Result};

/// Columns of a wide table share turns, to keep the cost of taking them small.
const MOST_LANES: usize = 32;

/// Names a dialect that reads a troubled block better, if there is one.
pub(super) type Referee<'a> = &'a (dyn Fn(&[u8]) -> Option<Dialect> + Sync);

pub(super) enum Stop {
    Failed(Error),
    /// This line shows that the file is in another dialect.
    Rival(Dialect, u64),
}

/// A block's number of lines, and its odd rows.
type Parsed = Result<(u64, Tally), Fault>;

/// The account of the file so far, which the blocks also keep in file order.
struct Ledger {
    line: u64,
    rows: u64,
    tally: Tally,
    has_doubled_quotes: bool,
    stop: Option<Stop>,
}

struct Loader<'a, 'b> {
    rules: &'a Rules,
    referee: Referee<'a>,
    /// With the number of the next block, or `None` after a fault.
    blocks: Mutex<(&'a mut Blocks<'b>, Option<usize>)>,
    ledger: Turns<Ledger>,
    lanes: Vec<Turns<Vec<TextBuilder>>>,
    lane_width: usize,
    abandoned: AtomicBool,
}

/// The unnamed columns of all remaining records.
pub(super) fn load(
    blocks: &mut Blocks,
    rules: &Rules,
    referee: Referee,
) -> Result<(Vec<Column>, Tally), Stop> {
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
        referee,
        ledger: Turns::new(Ledger {
            line: blocks.line(),
            rows: 0,
            tally: Tally::default(),
            has_doubled_quotes: false,
            stop: None,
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
    if let Some(stop) = ledger.stop {
        return Err(stop);
    }
    let builders = loader.lanes.into_iter().flat_map(Turns::into_inner);
    let columns = TextBuilder::finish_all(builders.collect()).map_err(Stop::Failed)?;
    Ok((columns, ledger.tally))
}

impl Loader<'_, '_> {
    /// Handles blocks until there are no more, or one has a fault.
    fn work(&self) -> Option<()> {
        let _guard = AbandonOnPanic(&self.abandoned);
        let (mut fields, mut spare) = (Fields::default(), Fields::default());
        loop {
            let (number, read, place) = {
                let (blocks, next) = &mut *self.blocks.lock().ok()?;
                let number = (*next)?;
                let read = blocks.next(&mut fields.text, self.rules);
                *next = (read.is_ok() && !fields.text.text().is_empty()).then_some(number + 1);
                let place = Place {
                    is_first: number == 0,
                    is_last: blocks.has_ended(),
                    ends_in_open_line: blocks.ends_in_open_line,
                };
                (number, read, place)
            };
            let mut is_regular = false;
            let parsed =
                read.and_then(|()| self.parse(&mut fields, &mut spare, place, &mut is_regular));
            let doubt = match &parsed {
                Ok((_, tally)) => tally.first_doubt(),
                Err(fault) => fault.lines_into_block(),
            };
            let rival = doubt.and_then(|line| Some(((self.referee)(fields.text.text())?, line)));
            if !is_regular {
                std::mem::swap(&mut fields, &mut spare);
            }
            self.ledger.take(number, &self.abandoned, |ledger| {
                ledger.record(parsed, rival, &fields, self.rules.width)
            })??;
            for (index, lane) in self.lanes.iter().enumerate() {
                lane.take(number, &self.abandoned, |columns| {
                    for (column, builder) in (index * self.lane_width..).zip(columns) {
                        fields.intern_column(column, self.rules.width, builder);
                    }
                })?;
            }
        }
    }

    /// Finds the fields of a block: in place if it `is_regular`, else in `spare`.
    fn parse(
        &self,
        fields: &mut Fields,
        spare: &mut Fields,
        place: Place,
        is_regular: &mut bool,
    ) -> Parsed {
        let (text, rules) = (fields.text.text(), self.rules);
        records::check_text(text)?;
        // Only a huge record makes a huge block. Count its fields before storing them.
        if text.len() > 20 * MOST_COLUMNS {
            check_size(0, masks::fields_in_widest_record(text, rules.delimiter))
                .map_err(|error| Fault::at(text, 0, error))?;
        }
        *is_regular = !rules.asides_may_fit() && fields.scan(rules.delimiter, rules.width);
        let text = fields.text.text();
        if !*is_regular {
            return Ok((line_breaks(text), parse::parse(text, rules, place, spare)?));
        }
        let rows = (fields.count() / rules.width) as u64;
        let lines = if fields.has_quotes() {
            line_breaks(text)
        } else {
            rows
        };
        let mut tally = Tally::default();
        if lines > rows && rules.doubts_quotes {
            for (start, record) in fields.records(rules.width) {
                tally.add_quoted(record, rules, || line_breaks(&text[..start]));
                if tally.has_wrapped_value {
                    break;
                }
            }
        }
        Ok((lines, tally))
    }
}

impl Ledger {
    /// Returns `None` if this block or an earlier one stops the reading.
    fn record(
        &mut self,
        parsed: Parsed,
        rival: Option<(Dialect, u64)>,
        fields: &Fields,
        width: usize,
    ) -> Option<()> {
        if self.stop.is_some() {
            return None;
        }
        let quotes_have_purpose = self.has_doubled_quotes || self.tally.has_wrapped_value;
        let rival =
            rival.filter(|(dialect, _)| dialect.quote == Some(b'"') || !quotes_have_purpose);
        self.stop = match (rival, parsed) {
            (Some((dialect, lines)), _) => Some(Stop::Rival(dialect, self.line + lines)),
            (None, Err(fault)) => Some(Stop::Failed(fault.into_error(self.line))),
            (None, Ok((lines, tally))) => {
                self.tally.add_block(tally, self.line);
                self.has_doubled_quotes |= fields.has_doubled_quotes();
                self.line += lines;
                self.rows += (fields.count() / width) as u64;
                check_size(self.rows, 0).err().map(Stop::Failed)
            }
        };
        self.stop.is_none().then_some(())
    }
}
