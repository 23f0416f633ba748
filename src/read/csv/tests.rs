//! The parallel reader against the `csv` crate, with blocks far smaller than a record.

use super::*;

fn load_rows(
    text: &[u8],
    rules: &Rules,
    block_bytes: usize,
) -> Result<(Vec<Vec<String>>, Vec<String>), String> {
    let mut stream = text;
    let (columns, tally) = load::load(&mut Blocks::new(&mut stream, block_bytes), rules)
        .map_err(|error| error.to_string())?;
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
        delimiter: b',',
        width,
        ragged: Ragged::Skip,
        keep_empty_rows: width > 1,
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
        blocks.footer_records = 3;
        let (columns, _) = load::load(
            &mut blocks,
            &Rules {
                ragged: Ragged::Error,
                ..rules(2)
            },
        )
        .unwrap();
        assert_eq!((columns[0].codes().len(), blocks.dropped_records), (19, 3));
    }
}
