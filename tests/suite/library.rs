//! The public API for tables, as a program would use it.

use std::sync::Arc;

use tabdecomp::arrow::array::{ArrayRef, DictionaryArray, Int32Array, RecordBatch, StringArray};
use tabdecomp::{
    Amount, ErrorKind, Fault, Folder, Format, GridOptions, Hint, JoinOptions, Options, Progress,
    Ragged, ReadOptions, Reason, Table, VerifyOptions, WriteOptions, decompose, grid, join, verify,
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

#[test]
fn keys_joins_reasons_and_hints_are_data() {
    let scratch = Scratch::new();
    let table = Table::read(scratch.path("data/customers.csv")).unwrap();
    let whole = decompose(&table, &Options::new()).unwrap();
    let Some(Reason::NeverTogether { pair, .. }) = whole.reason().unwrap() else {
        panic!()
    };
    assert_eq!(
        (&*pair[0].column, pair[0].value.as_deref()),
        ("tier", Some("gold"))
    );
    assert!(matches!(
        whole.hints().unwrap()[..],
        [Hint::Schema { .. }, Hint::FanOut { .. }]
    ));

    let split = decompose(&table, &Options::new().shared(["CUSTOMER"])).unwrap();
    assert_eq!(
        (split.shared(), split.key(2)),
        (&["customer".to_owned()][..], split.shared())
    );
    assert_eq!(split.reason().unwrap(), None);
    assert!(
        split.joins()[1..]
            .iter()
            .all(|link| link.parent == Some(2) && link.from_one)
    );
    let printed = scratch
        .run("data/customers.csv --shared customer --json")
        .ok()
        .out;
    assert_eq!(
        split.manifest(&WriteOptions::new()).to_json() + "\n",
        printed
    );
}

#[test]
fn grid_verify_and_join_need_no_command() {
    let scratch = Scratch::new();
    let panel = Table::read(scratch.path("data/rainfall.csv")).unwrap();
    let found = grid(&panel, &GridOptions::new()).unwrap();
    assert_eq!(
        (
            found.report().missing,
            found.missing(99).unwrap().num_rows()
        ),
        (6, 6)
    );

    let shirts = Table::read(scratch.path("data/shirts.csv")).unwrap();
    decompose(&shirts, &Options::new())
        .unwrap()
        .write(scratch.path("out"), &WriteOptions::new())
        .unwrap();
    let folder = Folder::open(scratch.path("out")).unwrap();
    assert!(
        verify(&shirts, &folder, &VerifyOptions::new())
            .unwrap()
            .matches()
    );
    let faults = verify(&panel, &folder, &VerifyOptions::new())
        .unwrap()
        .faults;
    assert!(matches!(faults[..], [Fault::Columns { .. }]));
    let mut joined = Vec::new();
    folder
        .join_to_writer(&mut joined, &JoinOptions::new())
        .unwrap();
    assert_eq!(joined, scratch.run("join out").ok().out.as_bytes());
}

#[test]
fn a_cancelled_job_fails_and_leaves_nothing() {
    let (scratch, progress) = (Scratch::new(), Progress::new());
    let path = [scratch.path("data/sales.csv")];
    let (reading, options) = (
        ReadOptions::new().progress(&progress),
        Options::new().progress(&progress),
    );
    let table = Table::read_with(&path, &reading).unwrap();
    assert_eq!(Some(progress.stage().done), progress.stage().total);
    let result = decompose(&table, &options).unwrap();

    progress.cancel();
    let errors = [
        Table::read_with(&path, &reading).unwrap_err(),
        decompose(&table, &options).unwrap_err(),
        grid(&table, &GridOptions::new().progress(&progress)).unwrap_err(),
        result
            .write(
                scratch.path("out"),
                &WriteOptions::new().progress(&progress),
            )
            .unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::Cancelled; 4]);
    assert_eq!(scratch.list(""), ["data"]);
}

#[test]
fn errors_name_methods_and_not_flags() {
    let scratch = Scratch::with("a,b\n1,2\n3\n");
    let ragged = Table::read(scratch.path("in.csv")).unwrap_err();
    assert!(ragged.to_command_line_string().contains("--ragged pad"));
    let table = Table::read(scratch.path("data/paper.csv")).unwrap();
    let unknown = decompose(&table, &Options::new().shared(["nope"])).unwrap_err();
    let taken = WriteOptions::new()
        .check(scratch.path("data"), &[])
        .unwrap_err();
    for (error, method) in [
        (ragged, "`ragged(pad)`"),
        (unknown, "`shared`"),
        (taken, "`force`"),
    ] {
        let text = error.to_string();
        assert!(text.contains(method) && !text.contains(" --"), "{text}");
    }
}

#[test]
fn text_in_views_reads_as_it_does_in_offsets() {
    use tabdecomp::arrow::array::{StringViewArray, UInt32Array};
    use tabdecomp::arrow::compute::{concat_batches, take};

    // Taking keeps a few views for each value. Building anew gives each long value a view of its own.
    let mut random = fastrand::Rng::with_seed(1);
    let words = (0..600).map(|number| (number % 300).to_string().repeat(number % 300 % 9));
    let picks = UInt32Array::from_iter_values((0..50_000).map(|row| random.u32(..=row / 100)));
    let shared = take(&StringViewArray::from_iter_values(words), &picks, None).unwrap();
    let text = || {
        shared
            .as_any()
            .downcast_ref::<StringViewArray>()
            .unwrap()
            .iter()
    };
    let apart: ArrayRef = Arc::new(StringViewArray::from_iter(text()));
    let holed = text().map(|value| value.filter(|value| value.len() != 6));
    let holed: ArrayRef = Arc::new(StringViewArray::from_iter(holed));
    let batch =
        RecordBatch::try_from_iter([("a", shared.clone()), ("b", apart), ("c", holed)]).unwrap();

    let table =
        Table::from_batches(batch.schema(), [batch.slice(0, 7), batch.slice(7, 49_993)]).unwrap();
    let again = concat_batches(&table.schema(), &table.to_batches().unwrap()).unwrap();
    assert!(again.columns() == batch.columns());
    let distinct = decompose(&table, &Options::new().select(["a", "b"]).distinct(true)).unwrap();
    let values = std::collections::HashSet::<_>::from_iter(text());
    assert_eq!(distinct.components()[0].num_rows(), values.len());
}
