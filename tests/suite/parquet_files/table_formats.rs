//! Folders that keep stale files beside the live ones are refused, from wherever they are entered.

use super::{numbers, write_plain};
use crate::harness::Scratch;

fn table_with(marker: &str) -> Scratch {
    let scratch = Scratch::new();
    write_plain(
        &scratch,
        "lake/table/data/p=1/0.parquet",
        vec![("n", numbers(&[1]))],
    );
    scratch.write(&format!("lake/table/{marker}"), "");
    scratch
}

#[test]
fn a_marker_above_or_below_the_folder_refuses_it() {
    for (marker, name, reader) in [
        ("_delta_log/0.json", "Delta Lake", "delta_scan"),
        ("metadata/v1.metadata.json", "Iceberg", "iceberg_scan"),
        (
            "metadata/00002-ab.gz.metadata.json",
            "Iceberg",
            "iceberg_scan",
        ),
        (".hoodie/hoodie.properties", "Hudi", "hudi format"),
        ("_spark_metadata/0", "Spark stream", "spark.read"),
    ] {
        let scratch = table_with(marker);
        for folder in [
            "lake",
            "lake/table",
            "lake/table/data",
            "lake/table/data/p=1",
        ] {
            scratch.run(folder).fails_with(&[name, reader]);
        }
        scratch
            .run("lake/table/data/p=1/0.parquet")
            .ok()
            .notes(name);
    }
}

#[cfg(unix)]
#[test]
fn neither_a_link_nor_the_current_folder_hides_the_table() {
    let scratch = table_with("_delta_log/0.json");
    scratch
        .shell("cd lake/table/data && tabdecomp .")
        .fails_with(&["Delta Lake"]);
    scratch
        .shell("mkdir view && ln -s ../lake/table/data view/x && tabdecomp view")
        .fails_with(&["Delta Lake"]);
    scratch
        .shell("cd lake/table && cp data/p=1/0.parquet . && tabdecomp 0.parquet")
        .ok()
        .notes("Delta Lake");
}

#[test]
fn a_folder_that_is_merely_called_metadata_is_no_marker() {
    table_with("metadata/survey.metadata.json")
        .run("lake/table/data")
        .ok();
}
