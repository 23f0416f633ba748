//! Parquet keeps its types, and conversions lose nothing.

mod library;
mod pages;
mod parts;
mod table_formats;
mod types;

use std::fs::File;
use std::sync::Arc;

use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::basic::{Compression, Type as PhysicalType};
use parquet::data_type::{Int96, Int96Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use tabdecomp::arrow::array::*;
use tabdecomp::arrow::compute::{cast, concat_batches, take};
use tabdecomp::arrow::datatypes::{DataType, Field, Int8Type, Int32Type};

use crate::harness::{Scratch, project_path};

/// A scratch folder with a copy of the file or folder `name` from `tests/cases/parquet`.
fn case(name: &str) -> Scratch {
    fn copy(scratch: &Scratch, name: &str) {
        let path = project_path("tests/cases/parquet").join(name);
        match path.read_dir() {
            Ok(entries) => entries.for_each(|entry| {
                copy(
                    scratch,
                    &format!("{name}/{}", entry.unwrap().file_name().display()),
                )
            }),
            Err(_) => scratch.write(name, std::fs::read(path).unwrap()),
        }
    }
    let scratch = Scratch::new();
    copy(&scratch, name);
    scratch
}

/// Splits `input` into `out`, verifies that, and joins it to `back.parquet`. Returns the rows as CSV.
#[track_caller]
fn round_trip(scratch: &Scratch, input: &str) -> String {
    scratch.run(&format!("{input} --out out --force")).ok();
    scratch.run(&format!("verify {input} out")).ok();
    scratch.run("join out --out back.parquet --force").ok();
    scratch.run("join out").ok().out
}

fn metadata(scratch: &Scratch, name: &str, key: &str) -> Option<String> {
    open(scratch, name).schema().metadata().get(key).cloned()
}

fn write(
    scratch: &Scratch,
    name: &str,
    columns: Vec<(&str, ArrayRef)>,
    compression: Compression,
) -> RecordBatch {
    let with_nullable =
        |(name, array): (_, ArrayRef)| (name, Arc::clone(&array), array.is_nullable());
    let batch =
        RecordBatch::try_from_iter_with_nullable(columns.into_iter().map(with_nullable)).unwrap();
    let properties = WriterProperties::builder()
        .set_compression(compression)
        .set_max_row_group_row_count(Some(4))
        .build();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    scratch.write(name, writer.into_inner().unwrap());
    batch
}

fn write_plain(scratch: &Scratch, name: &str, columns: Vec<(&str, ArrayRef)>) {
    write(scratch, name, columns, Compression::UNCOMPRESSED);
}

fn open(scratch: &Scratch, name: &str) -> ParquetRecordBatchReaderBuilder<File> {
    ParquetRecordBatchReaderBuilder::try_new(File::open(scratch.path(name)).unwrap()).unwrap()
}

fn read(scratch: &Scratch, name: &str) -> RecordBatch {
    let reader = open(scratch, name);
    let schema = Arc::clone(reader.schema());
    concat_batches(
        &schema,
        &reader
            .build()
            .unwrap()
            .map(Result::unwrap)
            .collect::<Vec<_>>(),
    )
    .unwrap()
}

fn numbers(values: &[i32]) -> ArrayRef {
    Arc::new(Int32Array::from(values.to_vec()))
}

/// Three different values of each type.
pub fn three_of_every_type() -> Vec<ArrayRef> {
    let text: ArrayRef = Arc::new(StringArray::from(vec![
        Some(""),
        None,
        Some("a value longer than a key"),
    ]));
    let whole: ArrayRef = Arc::new(Int64Array::from(vec![Some(0), None, Some(100)]));
    let mut map = MapBuilder::new(None, StringBuilder::new(), Int32Builder::new());
    map.keys().append_value("k");
    map.values().append_null();
    [true, false, true]
        .into_iter()
        .for_each(|is_valid| map.append(is_valid).unwrap());
    let field = Arc::new(Field::new("x", DataType::Float64, true));
    let mut arrays: Vec<ArrayRef> = vec![
        Arc::new(Float64Array::from(vec![0.0, -0.0, f64::NAN])),
        Arc::new(Float32Array::from(vec![
            f32::NAN,
            f32::from_bits(0x7fc0_0001),
            f32::INFINITY,
        ])),
        Arc::new(BooleanArray::from(vec![Some(true), None, Some(false)])),
        Arc::new(
            TimestampMicrosecondArray::from(vec![Some(0), None, Some(1)])
                .with_timezone("Asia/Tokyo"),
        ),
        Arc::new(BinaryArray::from(vec![
            Some(&b"\xff\0"[..]),
            None,
            Some(b""),
        ])),
        Arc::new(
            FixedSizeBinaryArray::try_from_sparse_iter_with_size(
                [Some(b"ab"), None, Some(b"\0\0")].into_iter(),
                2,
            )
            .unwrap(),
        ),
        Arc::new(
            [Some("b"), None, Some("a")]
                .into_iter()
                .collect::<DictionaryArray<Int8Type>>(),
        ),
        Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>([
            Some(vec![]),
            None,
            Some(vec![None]),
        ])),
        Arc::new(StructArray::from(vec![(
            field,
            Arc::new(Float64Array::from(vec![Some(0.0), Some(-0.0), None])) as ArrayRef,
        )])),
        Arc::new(map.finish()),
    ];
    arrays.extend(
        [DataType::Utf8, DataType::LargeUtf8, DataType::Utf8View]
            .map(|target| cast(&text, &target).unwrap()),
    );
    let decimals = [
        DataType::Decimal128(6, 2),
        DataType::Decimal128(15, 2),
        DataType::Decimal128(38, 9),
        DataType::Decimal256(50, 1),
    ];
    let others = [
        DataType::Int8,
        DataType::UInt16,
        DataType::UInt64,
        DataType::Date32,
        DataType::Float16,
    ];
    arrays.extend(
        decimals
            .iter()
            .chain(&others)
            .map(|target| cast(&whole, target).unwrap()),
    );
    arrays
}

#[test]
fn every_type_survives_as_a_factor_and_as_a_shared_column() {
    let codecs = [
        Compression::SNAPPY,
        Compression::GZIP(Default::default()),
        Compression::BROTLI(Default::default()),
        Compression::LZ4_RAW,
        Compression::LZ4,
        Compression::ZSTD(Default::default()),
    ];
    for (values, codec) in three_of_every_type()
        .into_iter()
        .zip(codecs.into_iter().cycle())
    {
        let scratch = Scratch::new();
        let column = take(&values, &UInt32Array::from(vec![0, 0, 1, 1, 2, 2]), None).unwrap();
        let batch = write(
            &scratch,
            "in.parquet",
            vec![
                ("value", column),
                ("n", numbers(&[1, 2, 1, 2, 1, 2])),
                ("one", numbers(&[7; 6])),
            ],
            codec,
        );
        for (options, expected) in [
            ("", &["value:3", "n:2", "one:1"][..]),
            ("--shared value", &["value,n:6", "value,one:3"]),
        ] {
            let run = scratch
                .run(&format!("in.parquet --out out --force --json {options}"))
                .ok();
            assert_eq!(run.components(), expected, "{}", values.data_type());
            scratch.run("verify in.parquet out").ok();
            scratch.run("join out --out back.parquet --force").ok();
            assert_eq!(read(&scratch, "back.parquet"), batch);
        }
        scratch.run("in.parquet").ok().says("3 × 2 × 1");
        assert!(matches!(
            open(&scratch, "back.parquet")
                .metadata()
                .row_group(0)
                .column(0)
                .compression(),
            Compression::ZSTD(_)
        ));
    }
}

#[test]
fn csv_gets_a_type_only_where_every_value_prints_back() {
    let columns = [
        ("-5", "", DataType::Int64),
        ("00601", "7", DataType::Utf8),
        ("1.50", "22.83", DataType::Decimal128(18, 2)),
        ("1.5", "2.25", DataType::Float64),
        ("1.0", "1", DataType::Utf8),
        ("-0", "1", DataType::Utf8),
        ("true", "false", DataType::Boolean),
        ("TRUE", "false", DataType::Utf8),
        ("2024-02-29", "1999-01-01", DataType::Date32),
        ("2024-2-9", "1999-01-01", DataType::Utf8),
        ("99999999999999999999", "1", DataType::Utf8),
    ];
    let line = |cell: &dyn Fn(usize) -> String| {
        (0..columns.len()).map(cell).collect::<Vec<_>>().join(",") + "\n"
    };
    let text = line(&|index| format!("c{index}"))
        + &line(&|index| columns[index].0.into())
        + &line(&|index| columns[index].1.into());
    let scratch = Scratch::with(&text);
    let (run, rows) = scratch.round_trip("--format parquet");
    assert_eq!(rows, crate::harness::parse_csv(&text));
    let written = read(
        &scratch,
        &format!(
            "out/{}",
            run.json()["components"][0]["file"].as_str().unwrap()
        ),
    );
    assert!(
        written
            .columns()
            .iter()
            .map(|column| column.data_type())
            .eq(columns.iter().map(|column| &column.2)),
        "{}",
        written.schema()
    );
}

#[test]
fn a_conversion_that_would_merge_values_is_refused() {
    let nans: ArrayRef = Arc::new(Float64Array::from(vec![f64::NAN, -f64::NAN]));
    for column in [
        Arc::new(StringArray::from(vec![Some(""), None])) as ArrayRef,
        nans,
    ] {
        let scratch = Scratch::new();
        write_plain(
            &scratch,
            "in.parquet",
            vec![("n", numbers(&[1, 2])), ("remark", column)],
        );
        scratch
            .run("in.parquet --format csv --out out")
            .fails_with(&["\"remark\"", "--format parquet"]);
        assert_eq!(scratch.list(""), ["data", "in.parquet"]);
        scratch.run("in.parquet --out out").ok();
        scratch.run("join out").fails_with(&["\"remark\""]);
        scratch
            .run("in.parquet --ignore remark --format csv --out text")
            .ok()
            .notes("CSV holds no types");
        scratch.run("verify in.parquet text").ok();
    }
}

#[test]
fn a_key_that_sql_cannot_match_is_pointed_out() {
    let scratch = Scratch::new();
    let key: ArrayRef = Arc::new(Float64Array::from(vec![f64::NAN, f64::NAN, -f64::NAN]));
    write_plain(
        &scratch,
        "in.parquet",
        vec![
            ("key", key),
            ("a", numbers(&[1, 1, 2])),
            ("b", numbers(&[1, 2, 3])),
        ],
    );
    scratch
        .run("in.parquet --shared key")
        .ok()
        .notes("not rebuild.sql");

    let zeros: ArrayRef = Arc::new(Float64Array::from(
        [[0.0, -0.0, 1.0]; 3].concat()[1..].to_vec(),
    ));
    write_plain(
        &scratch,
        "in.parquet",
        vec![("x", zeros), ("n", numbers(&[1, 1, 2, 2, 2, 3, 3, 3]))],
    );
    scratch
        .run("in.parquet --max-defect 1")
        .ok()
        .notes("not rebuild.sql");
}

#[test]
fn parts_agree_on_null_columns_and_dictionary_keys() {
    let scratch = Scratch::new();
    for (part, remark) in [
        Arc::new(NullArray::new(100)) as ArrayRef,
        numbers(&[7; 100]),
    ]
    .into_iter()
    .enumerate()
    {
        let names: Vec<String> = (0..100).map(|row| format!("{part}-{row}")).collect();
        let names: DictionaryArray<Int8Type> = names.iter().map(String::as_str).collect();
        write_plain(
            &scratch,
            &format!("parts/{part}.parquet"),
            vec![("name", Arc::new(names)), ("remark", remark)],
        );
    }
    scratch.run("parts --out parts/out").ok();
    scratch
        .run("verify parts parts/out")
        .ok()
        .notes("passed over \"out\"");
    let written = read(&scratch, "parts/out/name_remark.parquet");
    assert_eq!(written.column(0).as_dictionary::<Int32Type>().len(), 200);
    assert_eq!(
        written.column(1).as_primitive::<Int32Type>().null_count(),
        100
    );
}

#[test]
fn a_hive_folder_is_one_table() {
    let scratch = Scratch::new();
    for folder in [
        "year=2025/city=S%C3%A3o%20Paulo",
        "year=2025/city=__HIVE_DEFAULT_PARTITION__",
        "year=2026/city=S%C3%A3o%20Paulo",
        "year=2026/city=__HIVE_DEFAULT_PARTITION__",
    ] {
        write_plain(
            &scratch,
            &format!("run=1/{folder}/part-0.parquet"),
            vec![("n", numbers(&[1, 2, 3]))],
        );
    }
    for ignored in ["_SUCCESS", ".part-0.parquet.crc", "_temporary/0/junk"] {
        scratch.write(&format!("run=1/{ignored}"), "junk");
    }
    assert_eq!(
        scratch.run("run=1 --out out --json").ok().components(),
        ["n:3", "year:2", "city:2"]
    );
    assert_eq!(
        read(&scratch, "out/year.parquet").column(0).as_ref(),
        &Int64Array::from(vec![2025, 2026])
    );
    assert_eq!(
        read(&scratch, "out/city.parquet").column(0).as_ref(),
        &StringArray::from(vec![Some("São Paulo"), None])
    );

    write_plain(
        &scratch,
        "run=1/year=2026/city=Lima/odd.parquet",
        vec![("n", Arc::new(Int64Array::from(vec![1])))],
    );
    scratch
        .run("run=1")
        .fails_with(&["odd.parquet", "part-0.parquet", "Int64", "Int32"]);
}

fn write_int96(scratch: &Scratch, name: &str, days_and_nanos: &[(u32, u32)]) {
    let schema = Arc::new(parse_message_type("message m { required int96 at; }").unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    let values: Vec<Int96> = days_and_nanos
        .iter()
        .map(|&(day, nanos)| Int96::from(vec![nanos, 0, day]))
        .collect();
    column
        .typed::<Int96Type>()
        .write_batch(&values, None, None)
        .unwrap();
    column.close().unwrap();
    group.close().unwrap();
    scratch.write(name, writer.into_inner().unwrap());
}

#[test]
fn int96_keeps_its_type_and_never_wraps() {
    const EPOCH: u32 = 2_440_588;
    const YEAR_9999: u32 = 5_373_484;
    let scratch = Scratch::new();
    write_int96(&scratch, "near.parquet", &[(EPOCH - 1, 1)]);
    scratch.run("near.parquet --out near").ok();
    assert_eq!(
        scratch.run("join near").ok().out,
        "at\n1969-12-31T00:00:00.000000001\n"
    );

    write_int96(&scratch, "parts/1.parquet", &[(EPOCH, 1000)]);
    write_int96(&scratch, "parts/2.parquet", &[(YEAR_9999, 0)]);
    scratch.run("parts --out far").ok().notes("microseconds");
    assert_eq!(
        scratch.run("join far").ok().out,
        "at\n1970-01-01T00:00:00.000001\n9999-12-31T00:00:00\n"
    );
    assert_eq!(
        open(&scratch, "far/at.parquet")
            .parquet_schema()
            .column(0)
            .physical_type(),
        PhysicalType::INT96
    );
    scratch
        .run("parts near.parquet")
        .fails_with(&["both nanoseconds and years"]);
}

#[test]
fn empty_piped_and_truncated_files() {
    let scratch = Scratch::new();
    write_plain(&scratch, "empty.parquet", vec![("n", numbers(&[]))]);
    scratch.run("empty.parquet --out out").ok();
    scratch.run("join out --out back.parquet").ok();
    assert_eq!(
        read(&scratch, "back.parquet"),
        read(&scratch, "empty.parquet")
    );

    write_plain(
        &scratch,
        "in.parquet",
        vec![("a", numbers(&[1, 1, 2, 2])), ("b", numbers(&[1, 2, 1, 2]))],
    );
    let bytes = std::fs::read(scratch.path("in.parquet")).unwrap();
    assert_eq!(
        scratch.pipe("- --json", &bytes).ok().components(),
        ["a:2", "b:2"]
    );
    for length in [3, 50, bytes.len() - 1] {
        scratch.write("cut.parquet", &bytes[..length]);
        scratch
            .run("cut.parquet")
            .fails_with(&["cut.parquet", "Parquet", "copy the file again"]);
    }
}

#[test]
fn a_load_script_that_cannot_be_exact_stops_only_a_run_that_asks_for_it() {
    let scratch = Scratch::new();
    let keys = Float64Array::from(vec![f64::NAN, f64::from_bits(f64::NAN.to_bits() + 1)]);
    let names = StringArray::from(vec!["a", "b"]);
    let columns: Vec<(_, ArrayRef)> = vec![("k", Arc::new(keys)), ("name", Arc::new(names))];
    write_plain(&scratch, "in.parquet", columns);
    scratch.write("s.toml", "[tables.t]\nkey = [\"k\"]\nrest = true");
    let split = "in.parquet --schema s.toml --out o";
    let asked = scratch.run(&format!("{split} --dialect duckdb"));
    asked.fails_with(&["load.sql", "NaN", "--ignore"]);
    scratch.run(split).ok().notes("there is no load.sql");
    assert!(!scratch.path("o/load.sql").exists());
    assert!(!scratch.read("o/manifest.json").contains("\"load.sql\""));
    scratch.run("verify in.parquet o").ok();
}

#[test]
fn a_time_in_a_folder_name_is_compared_as_a_time() {
    let has_note = |second: &str| {
        let scratch = Scratch::new();
        for (name, hours) in [("01", 1), (second, 2)] {
            let folder = format!("t/at=1970-01-01%20{name}%3A00%3A00.000000");
            std::fs::create_dir_all(scratch.path(&folder)).unwrap();
            let times = Arc::new(TimestampMillisecondArray::from(vec![hours * 3_600_000]));
            write_plain(
                &scratch,
                &format!("{folder}/0.parquet"),
                vec![("at", times)],
            );
        }
        scratch.run("t").ok().err.contains("differs")
    };
    assert!(!has_note("02"));
    assert!(has_note("03"));
}
