//! Arrow batches keep what Parquet files keep, on their way through the library.

use std::sync::Arc;

use parquet::basic::ConvertedType;
use tabdecomp::arrow::array::*;
use tabdecomp::arrow::datatypes::{Field, Int8Type, IntervalDayTime, IntervalMonthDayNano, Schema};
use tabdecomp::{Options, ReadOptions, Table, WriteOptions, decompose, join};

use super::{case, open};
use crate::harness::Scratch;

fn table_of(batches: Vec<RecordBatch>) -> Table {
    let schema = batches[0].schema();
    Table::from_batches(schema, batches).unwrap()
}

/// Writes `table` to the folder `name`, and joins it again.
fn through_files(scratch: &Scratch, name: &str, table: &Table) -> tabdecomp::Result<RecordBatch> {
    decompose(table, &Options::new())?
        .write(scratch.path(name), &WriteOptions::new().force(true))?;
    Ok(join(scratch.path(name))?.next().unwrap().unwrap())
}

fn levels(ranks: &[i8], categories: &[&str]) -> RecordBatch {
    let levels = DictionaryArray::<Int8Type>::new(
        ranks.to_vec().into(),
        Arc::new(StringArray::from(categories.to_vec())),
    );
    let field = Field::new("level", levels.data_type().clone(), false).with_dict_is_ordered(true);
    RecordBatch::try_new(Arc::new(Schema::new(vec![field])), vec![Arc::new(levels)]).unwrap()
}

/// The categories of the first column, if they are ordered.
fn order_in(batch: &RecordBatch) -> Option<Vec<&str>> {
    let categories = batch
        .column(0)
        .as_any_dictionary()
        .values()
        .as_string::<i32>();
    (batch.schema().field(0).dict_is_ordered()?).then(|| categories.iter().flatten().collect())
}

#[test]
fn categories_keep_their_order_through_batches_files_and_parts() {
    let scratch = Scratch::new();
    let (early, late) = (
        levels(&[2, 0], &["low", "unused", "high"]),
        levels(&[1], &["high", "top"]),
    );
    let all = Some(vec!["low", "unused", "high", "top"]);
    let table = table_of(vec![early.clone(), late.clone()]);
    let expected = levels(&[2, 0, 3], all.as_ref().unwrap());
    for batch in [
        &table.to_batches().unwrap()[0],
        &through_files(&scratch, "out", &table).unwrap(),
    ] {
        assert_eq!((batch, order_in(batch)), (&expected, all.clone()));
    }

    for (name, batch) in [
        ("early", early),
        ("late", late),
        ("reversed", levels(&[0], &["high", "low"])),
    ] {
        through_files(&scratch, name, &table_of(vec![batch])).unwrap();
    }
    let parts = |names: [&str; 2]| {
        Table::read_with(
            names.map(|name| scratch.path(name).join("level.parquet")),
            &ReadOptions::new(),
        )
        .unwrap()
    };
    assert_eq!(
        order_in(&parts(["late", "early"]).to_batches().unwrap()[0]),
        all
    );
    let contradictory = parts(["early", "reversed"]);
    assert_eq!(order_in(&contradictory.to_batches().unwrap()[0]), None);
    assert!(contradictory.notes()[0].contains("order of the categories of \"level\""));
}

#[test]
fn types_that_parquet_lacks_are_stored_as_their_nearest_and_come_back() {
    let scratch = Scratch::new();
    let span = |nanos| {
        Arc::new(IntervalMonthDayNanoArray::from(vec![
            IntervalMonthDayNano::new(1, 2, nanos),
        ])) as ArrayRef
    };
    let columns: [(ArrayRef, _); 6] = [
        (
            Arc::new(TimestampSecondArray::from(vec![1]).with_timezone("Asia/Tokyo")),
            ConvertedType::TIMESTAMP_MILLIS,
        ),
        (
            Arc::new(Time32SecondArray::from(vec![1])),
            ConvertedType::TIME_MILLIS,
        ),
        (
            Arc::new(Date64Array::from(vec![86_400_000])),
            ConvertedType::DATE,
        ),
        (Arc::new(Date64Array::from(vec![1])), ConvertedType::NONE),
        (span(3_000_000), ConvertedType::INTERVAL),
        (
            Arc::new(IntervalDayTimeArray::from(vec![IntervalDayTime::new(
                1, -2,
            )])),
            ConvertedType::INTERVAL,
        ),
    ];
    for (values, annotation) in columns {
        let batch = RecordBatch::try_from_iter([("v", values)]).unwrap();
        assert_eq!(
            through_files(&scratch, "out", &table_of(vec![batch.clone()])).unwrap(),
            batch
        );
        assert_eq!(
            open(&scratch, "out/v.parquet")
                .parquet_schema()
                .column(0)
                .converted_type(),
            annotation
        );
    }
    let too_fine = table_of(vec![
        RecordBatch::try_from_iter([("span", span(1))]).unwrap(),
    ]);
    let error = through_files(&scratch, "out", &too_fine)
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("\"span\"") && error.contains("whole milliseconds"),
        "{error}"
    );
}

#[test]
fn an_interval_reaches_the_library_whole() {
    let scratch = case("interval.parquet");
    let table = Table::read_with([scratch.path("interval.parquet")], &ReadOptions::new()).unwrap();
    let year = IntervalMonthDayNanoArray::from(vec![IntervalMonthDayNano::new(12, 0, 0)]);
    assert_eq!(*table.to_batches().unwrap()[0].column(1).slice(2, 1), year);
}
