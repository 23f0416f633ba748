//! Files whose rows leave out their empty last fields, and damaged ones that look like them.

use super::{assert_reads_as, case, follow_advice};
use crate::harness::{Scratch, parse_csv};

const PADDED: &str = "id,title,year,note,source\n1,Alder,2001,,\n2,Birch,2002,reissue,\n\
    3,Cedar,2003,reissue,archive\n4,Damson,2004,,\n5,Elm,2005,,\n";

fn sample() -> String {
    String::from_utf8(case("short-rows.tsv")).unwrap()
}

#[test]
fn common_short_rows_are_padded() {
    for text in [
        sample(),
        sample().replace('\t', ","),
        sample().replace('\t', ";").replace('\n', "\r\n"),
        sample().replace("3\tCedar", "# a comment\n3\tCedar"),
        sample().replace("4\tDamson", "\n4\tDamson"),
    ] {
        assert_reads_as(text, "", PADDED, "padded 4 rows (the first on line 2)");
    }
    for title in ["# Exported today\n", "Tree report\t\t\t\t\n\n"] {
        assert_reads_as(title.to_owned() + &sample(), "", PADDED, "above the header");
    }
    let two_columns = "word\tnote\nash\nelm\trare\nfir\noak\told\n";
    assert_reads_as(
        two_columns,
        "",
        "word,note\nash,\nelm,rare\nfir,\noak,old\n",
        "padded 2 rows",
    );
    (Scratch::with(sample()).run("in.csv --ragged error")).fails_with(&["line 2", "3 fields"]);
}

#[test]
fn a_long_row_or_a_cut_end_is_still_an_error() {
    let cut = sample().replace("2005\n", "20");
    assert_eq!(
        follow_advice(&cut, "cut short"),
        parse_csv(&PADDED.replace("2005", "20"))
    );
    let many = sample() + &"6\tFir\t2006\n7\tGum\t2007\tx\ty\n".repeat(30_000);
    (Scratch::with(&many).run("in.csv").ok()).notes("padded 30,004 rows");
    for (end, cause) in [("8\tHaz", "cut short"), ("8\ta\t1\tb\tc\td\n", "6 fields")] {
        (Scratch::with(many.clone() + end).run("in.csv")).fails_with(&["line 60007", cause]);
    }
    (Scratch::with(sample() + "6\ta\t1\tb\tc\td\n").run("in.csv")).fails_with(&["line 2"]);
}

#[test]
fn damage_is_not_taken_for_a_habit() {
    let rows = |count| "Ann,30,Rome\n".repeat(count);
    for body in [
        // Rare.
        format!("Bo,4\n{0}Cy,5\nDi,6\n{0}", rows(20)),
        // Footers.
        format!("{}Total,90\nMean,30\nMost,30\n", rows(4)),
        format!("{}\nTotal,30\nMean,30\nMost,30\n", rows(1)),
        // Headings.
        format!("Europe\n{0}Asia\n{0}", rows(2)),
        // A line break without quotes.
        format!("{0}Bo,4\n0,Oslo\n{0}", rows(1)),
        // A field is missing in the middle.
        format!("Bo,Oslo\n{0}Cy,Bern\n{0}", rows(1)),
    ] {
        (Scratch::with(format!("name,age,city\n{body}")).run("in.csv"))
            .fails_with(&["but the table has 3"]);
    }
    (Scratch::with("Staff, Leeds, May\nname,city\nAnn,Rome\nBo,Oslo\nCy,Bern\n").run("in.csv"))
        .fails_with(&["line 2"]);
}
