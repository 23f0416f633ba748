//! `--decisions` outranks the verdicts.

use crate::harness::Scratch;

/// The orders with their two slips, and the `conflicts.csv` of a first run as `d.csv`, with one edit.
fn decided(old: &str, new: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in.csv", scratch.read("data/orders.csv"));
    assert_eq!(scratch.normalized("").repaired_rows(), 2);
    scratch.write("d.csv", scratch.read("out/conflicts.csv"));
    scratch.edit("d.csv", old, new);
    scratch
}

#[test]
fn a_slip_can_be_kept_and_the_decision_lasts() {
    let scratch = decided("22,false,true", "22,false,FALSE");
    for _ in 0..2 {
        let run = scratch.normalized("--decisions d.csv");
        assert_eq!(run.repaired_rows(), 1);
        assert!(
            scratch
                .run("join out --repaired")
                .ok()
                .out
                .contains("Bo Prak")
        );
        scratch.write("d.csv", scratch.read("out/conflicts.csv"));
    }
}

#[test]
fn the_usual_value_can_be_the_odd_one_or_a_new_one() {
    for name in ["Bo Prak", "Bo Parke"] {
        let scratch = decided(",Bo Park,", &format!(",{name},"));
        for _ in 0..2 {
            assert_eq!(
                scratch.normalized("--decisions d.csv").table("customer")["rows"],
                6
            );
            assert!(
                scratch
                    .read("out/customer.csv")
                    .contains(&format!("C2,{name},"))
            );
            scratch.write("d.csv", scratch.read("out/conflicts.csv"));
        }
    }
}

#[test]
fn decisions_outrank_no_repair() {
    let scratch = decided("22,false,true", "22,false,no");
    assert_eq!(scratch.normalized("--no-repair").repaired_rows(), 0);
    assert_eq!(
        scratch
            .normalized("--no-repair --decisions d.csv")
            .repaired_rows(),
        1
    );
}

#[test]
fn an_idle_entry_gets_a_note_and_a_malformed_one_an_error() {
    decided(",C2,", ",C77,")
        .normalized("--decisions d.csv")
        .notes("d.csv: nothing in the table matches line 2");
    let run = |scratch: Scratch| scratch.run("normalize in.csv --decisions d.csv");
    run(decided("22,false,true", "22,false,maybe")).fails_with(&[
        "d.csv, line 2",
        "\"maybe\"",
        "true or false",
    ]);
    run(decided("repaired", "done")).fails_with(&["d.csv, line 1", "\"repaired\""]);
    run(decided(",product,Wool rug,", ",price,cheap,")).fails_with(&["d.csv, line 3", "\"cheap\""]);
}
