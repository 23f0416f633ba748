//! Lists the combinations that a panel lacks, and gives up after a minute.
//!
//! `cargo run --example gaps -- data/rainfall.csv`

use std::time::Duration;

use tabdecomp::{GridOptions, Progress, ReadOptions, Table, grid};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("name a CSV or Parquet file")?;
    let progress = Progress::new();
    let timer = progress.clone();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs(60));
        timer.cancel();
    });

    let table = Table::read_with([path], &ReadOptions::new().progress(&progress))?;
    let missing = grid(&table, &GridOptions::new().progress(&progress))?.missing(100)?;
    for row in 0..missing.num_rows() {
        let columns = 0..missing.column_names().len();
        let values: Vec<_> = columns
            .map(|column| missing.value_text(row, column).unwrap_or_default())
            .collect();
        println!("{values:?}");
    }
    Ok(())
}
