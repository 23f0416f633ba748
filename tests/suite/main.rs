//! The tests by behaviour, in one binary so that it links once.

mod harness;
mod model;

mod auto;
mod bad_input;
mod child_tables;
mod cover;
mod defect;
mod exports;
mod formulas;
mod fuzz;
mod grid;
mod library;
mod manual;
mod normalize;
mod output_folder;
mod parquet_files;
mod parts;
mod product;
mod rebuild;
mod roles;
mod saved_files;
mod schema_file;
mod several_files;
mod split_command;
mod terminal;
