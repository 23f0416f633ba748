//! The parallel reader against the `csv` crate, with blocks far smaller than a record.

use super::blocks::Blocks;
use super::dialect::Dialect;
use super::load::{Stop, load};
use super::rewrite::Rewritten;
use super::rules::Rules;
use super::table::BLOCK_BYTES;
use crate::Ragged;

fn load_rows(
    text: &[u8],
    rules: &Rules,
    block_bytes: usize,
) -> Result<(Vec<Vec<String>>, Vec<String>), String> {
    let mut stream = text;
    let (columns, tally) = load(&mut Blocks::new(&mut stream, block_bytes), rules, &|_| None)
        .map_err(|stop| match stop {
            // The advice depends on how much of the file the block shows.
            Stop::Failed(error) => error.to_string().lines().take(1).collect::<String>(),
            Stop::Rival(..) => unreachable!(),
        })?;
    let row = |row| {
        columns
            .iter()
            .map(|column| column.dictionary().show(column.codes().get(row)).unwrap())
            .collect()
    };
    Ok((
        (0..columns[0].codes().len()).map(row).collect(),
        tally.notes(rules.ragged),
    ))
}

fn sequential_rows(text: &[u8], width: usize) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .from_reader(text);
    let records = reader
        .records()
        .map(Result::unwrap)
        .filter(|record| record.len() == width);
    records
        .map(|record| record.iter().map(String::from).collect())
        .collect()
}

fn rules(width: usize) -> Rules {
    Rules {
        ragged: Ragged::Skip,
        keep_empty_rows: width > 1,
        doubts_quotes: true,
        ..Rules::exact(b',', width)
    }
}

fn pieces(random: &mut fastrand::Rng, choices: &[&str], most: usize) -> String {
    (0..random.usize(..=most))
        .map(|_| choices[random.usize(..choices.len())])
        .collect()
}

fn on_four_threads(test: impl FnOnce() + Send) {
    rayon::ThreadPoolBuilder::new()
        .num_threads(4)
        .build()
        .unwrap()
        .install(test);
}

#[test]
fn well_formed_text_reads_as_the_csv_crate_reads_it() {
    on_four_threads(|| {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..150 {
            let width = random.usize(1..5);
            let mut text = String::new();
            for _ in 0..random.usize(..40) {
                let field = |random: &mut fastrand::Rng| match random.u8(..3) {
                    0 => format!(
                        "\"{}\"",
                        pieces(
                            random,
                            &[
                                "a",
                                "\"\"",
                                ",",
                                "\n",
                                "\r\n",
                                "\r",
                                "é",
                                "sixteen bytes or so"
                            ],
                            6
                        )
                    ),
                    1 => format!("b{}", pieces(random, &["\"", "c", " ", "\u{feff}"], 4)),
                    _ => pieces(random, &["x", "y"], 2),
                };
                text += &(0..width)
                    .map(|_| field(&mut random))
                    .collect::<Vec<_>>()
                    .join(",");
                text += ["\n", "\r\n", "\r", "\n", "\n\n"][random.usize(..5)];
            }
            let text = if random.bool() {
                text.trim_end_matches(['\n', '\r'])
            } else {
                &text
            };
            let expected = sequential_rows(text.as_bytes(), width);
            for block_bytes in [1, 7, 64, 200, BLOCK_BYTES] {
                assert_eq!(
                    load_rows(text.as_bytes(), &rules(width), block_bytes)
                        .unwrap()
                        .0,
                    expected,
                    "{text:?} in blocks of {block_bytes}"
                );
            }
        }
    });
}

#[test]
fn any_text_gives_the_same_rows_notes_or_error_at_every_block_size() {
    on_four_threads(|| {
        let mut random = fastrand::Rng::with_seed(2);
        let (mut accepted, mut refused) = (0, 0);
        for _ in 0..600 {
            let text = pieces(
                &mut random,
                &[
                    "a", "bc", ",", ",", "\"", "\"\"", "\",\"", "\n", "\n", "\r\n", "\r",
                ],
                60,
            );
            let rules = rules(random.usize(1..4));
            let whole = load_rows(text.as_bytes(), &rules, BLOCK_BYTES);
            for block_bytes in [1, 5, 33] {
                assert_eq!(
                    load_rows(text.as_bytes(), &rules, block_bytes),
                    whole,
                    "{text:?} in blocks of {block_bytes}"
                );
            }
            match whole {
                Ok((rows, _)) => {
                    assert_eq!(
                        rows,
                        sequential_rows(text.as_bytes(), rules.width),
                        "{text:?}"
                    );
                    accepted += 1;
                }
                Err(error) => {
                    assert!(error.contains("never closed"), "{error}");
                    refused += 1;
                }
            }
        }
        assert!(
            accepted > 100 && refused > 100,
            "{accepted} accepted, {refused} refused"
        );
    });
}

#[test]
fn a_footer_is_held_back_across_blocks() {
    let text = format!(
        "{}\r\n\"Total\r\nof all\"\r\n,\r\nSource,here,there\r\n\r\n",
        "1,\"x\"\r\n".repeat(20)
    );
    for block_bytes in [1, 9, 40, BLOCK_BYTES] {
        let mut stream = text.as_bytes();
        let mut blocks = Blocks::new(&mut stream, block_bytes);
        let rules = Rules {
            skip_last: 3,
            keep_empty_rows: false,
            ..Rules::exact(b',', 2)
        };
        let (columns, _) = load(&mut blocks, &rules, &|_| None).ok().unwrap();
        assert_eq!((columns[0].codes().len(), blocks.dropped_records), (19, 3));
    }
}

#[test]
fn other_dialects_read_back_what_the_csv_crate_writes() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..60 {
        let quote = [b'"', b'\''][round % 2];
        let escape = (round % 3 > 0).then_some(b'\\');
        // Long enough, now and then, for records to straddle the rewriter's chunks.
        let rows: Vec<Vec<String>> = (0..if round < 3 { 30_000 } else { 20 })
            .map(|_| {
                let choices = ["a", "\"", "'", ",", "\n", "\r\n", "é", " "];
                (0..3)
                    .map(|_| format!("x{}", pieces(&mut random, &choices, 5)))
                    .collect()
            })
            .collect();
        let mut writer = csv::WriterBuilder::new()
            .quote(quote)
            .double_quote(escape.is_none())
            .from_writer(Vec::new());
        rows.iter()
            .for_each(|row| writer.write_record(row).unwrap());
        let text = writer.into_inner().unwrap();
        let dialect = Dialect {
            quote: Some(quote),
            escape,
            ..Dialect::ORDINARY
        };
        let mut ordinary = Vec::new();
        std::io::copy(
            &mut Rewritten::new(&text[..], 1, b',', dialect),
            &mut ordinary,
        )
        .unwrap();
        assert_eq!(sequential_rows(&ordinary, 3), rows);
    }
}
