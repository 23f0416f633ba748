//! Finds the tables behind a flat file, and prints their keys and joins.
//!
//! `cargo run --example split -- data/sales.csv`

use tabdecomp::{Options, Table, decompose};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("name a CSV or Parquet file")?;
    let result = decompose(&Table::read(path)?, &Options::new().auto(true))?;
    for link in result.joins() {
        let table = &result.components()[link.part];
        println!(
            "table {}: {:?}, {} rows",
            link.part,
            table.column_names(),
            table.num_rows()
        );
        println!("  key {:?}", result.key(link.part));
        if let Some(parent) = link.parent {
            println!("  joins table {parent} on {:?}", link.on);
        }
    }
    Ok(())
}
