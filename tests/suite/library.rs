//! The public API for tables, as a program would use it.

use std::sync::Arc;

use tabdecomp::arrow::array::{ArrayRef, DictionaryArray, Int32Array, RecordBatch, StringArray};
use tabdecomp::{
    Amount, ErrorKind, Format, Options, Ragged, ReadOptions, Table, WriteOptions, decompose, join,
};

use crate::harness::Scratch;
use crate::parquet_files::three_of_every_type;

fn batch(columns: Vec<(&str, ArrayRef)>) -> RecordBatch {
    RecordBatch::try_from_iter(columns).unwrap()
}

#[test]
fn sliced_batches_of_every_type_come_back_unchanged() {
    for values in three_of_every_type() {
        let whole = batch(vec![("value", values)]);
        let table = Table::from_batches(
            whole.schema(),
            [whole.slice(0, 1), whole.slice(1, 0), whole.slice(1, 2)],
        )
        .unwrap();
        assert_eq!(table.to_batches().unwrap(), [whole]);
    }
}

#[test]
fn dictionaries_compare_by_value() {
    let entries = Arc::new(StringArray::from(vec![
        Some("unused"),
        Some("x"),
        Some("x"),
        None,
    ]));
    let keys = Int32Array::from(vec![Some(1), Some(2), Some(3), None]);
    let batch = batch(vec![
        ("d", Arc::new(DictionaryArray::new(keys, entries))),
        ("n", Arc::new(Int32Array::from(vec![1, 2, 1, 2]))),
    ]);
    let result = decompose(
        &Table::from_batches(batch.schema(), [batch]).unwrap(),
        &Options::new(),
    )
    .unwrap();
    assert_eq!(
        result
            .components()
            .iter()
            .map(Table::num_rows)
            .collect::<Vec<_>>(),
        [2, 2]
    );
}

#[test]
fn read_decompose_write_and_join() {
    let scratch = Scratch::with("1:x\n1:y\n2:x\n2:y\nbroken\n");
    let reading = ReadOptions::new().delimiter(b':').no_headers(true);
    let error = Table::read_with([scratch.path("in.csv")], &reading).unwrap_err();
    assert_eq!(
        (error.kind(), error.line(), error.path()),
        (ErrorKind::Input, Some(5), Some(&*scratch.path("in.csv")))
    );

    let table = Table::read_with([scratch.path("in.csv")], &reading.ragged(Ragged::Skip)).unwrap();
    assert_eq!(table.notes().len(), 1);
    let result = decompose(&table, &Options::new()).unwrap();
    result
        .write(
            scratch.path("out"),
            &WriteOptions::new().format(Format::Parquet),
        )
        .unwrap();
    assert_eq!(
        result
            .write(scratch.path("out"), &WriteOptions::new())
            .unwrap_err()
            .kind(),
        ErrorKind::Output
    );
    assert_eq!(
        join(scratch.path("out"))
            .unwrap()
            .map(|batch| batch.unwrap().num_rows())
            .sum::<usize>(),
        4
    );
    scratch.run("verify in.csv out").ok();
}

#[test]
fn misuse_is_an_error() {
    let (numbers, text): (ArrayRef, ArrayRef) = (
        Arc::new(Int32Array::from(vec![1])),
        Arc::new(StringArray::from(vec!["1"])),
    );
    let (good, other) = (
        batch(vec![("a", numbers.clone())]),
        batch(vec![("a", text.clone())]),
    );
    let twice = batch(vec![("a", numbers), ("a", text)]);
    assert_eq!(
        Table::from_batches(good.schema(), [other])
            .unwrap_err()
            .kind(),
        ErrorKind::Input
    );
    assert_eq!(
        Table::from_batches(twice.schema(), [twice])
            .unwrap_err()
            .kind(),
        ErrorKind::Input
    );
    let table = Table::from_batches(good.schema(), [good]).unwrap();
    for options in [
        Options::new().shared(["b"]),
        Options::new().auto(true).max_defect(Amount::Count(1)),
    ] {
        assert_eq!(
            decompose(&table, &options).unwrap_err().kind(),
            ErrorKind::Usage
        );
    }
}
