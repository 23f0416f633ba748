//! Tables with more around them than a header.

use super::{assert_reads_as, case, follow_advice};
use crate::harness::{Scratch, parse_csv, project_path};

const TWO_ROWS: &str = "a,b\nx,1\ny,2\n";

#[test]
fn the_reading_that_discards_least_wins() {
    let expected = "id,tags,n,approve,reject\n1,a;b;,5,,\n2,c;d;,6,,\n3,e;f;,7,,\n";
    assert_reads_as(case("mturk.csv"), "", expected, "padded 3 rows");
    assert_reads_as(expected.replace(",,", ""), "", expected, "padded 3 rows");
    let titled = "Prices, 2026\nitem;price\ntea;1,5\njam;2,5\n";
    assert_reads_as(
        titled,
        "",
        "item,price\ntea,\"1,5\"\njam,\"2,5\"\n",
        "above the header",
    );
}

#[test]
fn two_tables() {
    let (people, trips) = (
        "name,city\nAnn,Rome\nBob,Oslo\n",
        "name,trip,cost\nDi,Bern,5\nEd,Linz,6\nFay,Graz,7\n",
    );
    assert_eq!(
        follow_advice(case("two-tables.csv"), "two tables"),
        parse_csv(trips)
    );
    let ages = "name,age\nAnn,30\nBob,40\n";
    let long = format!("a,b\n{}", "1,x\n".repeat(400));
    for (first, second) in [
        (people, trips),
        (trips, people),
        (people, ages),
        ("a,b\n1,2\n3,4\n", "c,d\n5,6\n"),
        (&long, trips),
    ] {
        let text = format!("{first}\n{second}");
        assert_eq!(follow_advice(&text, "two tables"), parse_csv(second));
        let option = format!("--skip-last {}", second.lines().count());
        Scratch::with(&text).run("in.csv").fails_with(&[&option]);
        assert_eq!(Scratch::with(&text).round_trip(&option).1, parse_csv(first));
    }
    let settings = format!("Station,Oslo\nHeight,23\nUnit,mm\n\n{trips}");
    assert_reads_as(settings, "", trips, "above the header");
}

#[test]
fn drawn_tables() {
    assert_reads_as(case("markdown.md"), "", TWO_ROWS, "drawn");
    assert_reads_as(case("psql.txt"), "", TWO_ROWS, "drawn");
    for text in [
        "# Title\n\na | b\n:-- | --:\nx | 1\ny | 2\n",
        "+---+---+\r\n| a | b |\r\n+---+---+\r\n| x | 1 |\r\n| y | 2 |\r\n+---+---+\r\n2 rows in set (0.00 sec)\r\n",
        "a     b\n--- ---\nx     1\ny     2\n\n(2 rows affected)\n",
        "┌───┬───┐\n│ a │ b │\n├───┼───┤\n│ x │ 1 │\n│ y │ 2 │\n└───┴───┘\n",
    ] {
        assert_reads_as(text, "", TWO_ROWS, "drawn");
    }
    assert_reads_as(" a \n---\n x\n y\n(2 rows)\n", "", "a\nx\ny\n", "drawn");
    let odd = "|a|b|\n|-|-|\n|-|-|\n|x\\|y|\"|\n|||\n";
    assert_reads_as(odd, "", "a,b\n-,-\nx|y,\"\"\"\"\n,\n", "drawn");
    let inside = "id,text\n1,\"see\n| a | b |\n|---|---|\n\"\n";
    assert_reads_as(inside, "", inside, "");
}

#[test]
fn rulers_and_counts_of_rows() {
    let square = "a,b\nx,1\nx,2\ny,1\ny,2\n";
    assert_reads_as(case("sqlcmd.csv"), "", square, "ruler").notes("row count");
    assert_reads_as(case("sqlcmd.csv"), "--skip-last 1", square, "ruler");
    assert_reads_as("name,n\n----,-\nx,1\n", "", "name,n\nx,1\n", "ruler");
    assert_reads_as("a|b\nx|1\ny|2\n(2 rows)\n", "", TWO_ROWS, "row count");
    assert_reads_as("a,b\n-,-\nx,y\n", "", "a,b\n-,-\nx,y\n", "");
    let wrapped = " a | b \n---+---\n x | 1+\n   | 2\n(1 row)\n";
    (Scratch::with(wrapped).run("in.csv")).fails_with(&["line 5", "counts 1 row, but has 2"]);
}

#[test]
fn headers_of_several_lines_are_pointed_out() {
    let body = ",min,max\nk,,\nx,1,2\ny,3,4\n";
    let read = format!("column_1,v,v_2\n{body}");
    assert_reads_as(
        case("pandas-two-headers.csv"),
        "",
        &read,
        "lines 2 to 3 look like more of the header",
    );
    let numbered = "column_1,column_2,column_3\nx,1,2\ny,3,4\n";
    assert_reads_as(
        case("pandas-two-headers.csv"),
        "--skip-rows 3 -n",
        numbered,
        "skipped 3 lines",
    );
    let units = "site,year,depth,count\n,,m,\nx,2020,1,2\ny,2021,3,4\n";
    assert_reads_as(units, "", units, "line 2 looks like more of the header");
}

#[test]
fn row_names() {
    let expected = "column_1,a,b\n1,x,u\n2,y,v\n";
    assert_reads_as(case("r-row-names.tsv"), "", expected, "row names");
    assert_reads_as(
        case("r-one-column.tsv"),
        "",
        "column_1,x\ng1,92\ng2,100\n",
        "row names",
    );
    let quoted = "\"a\" \"b\"\n\"1\" \"x\" \"u\"\n\"2\" \"y\" \"v\"\n";
    for text in [quoted, &quoted.replace(' ', ","), "a;b\n1;x;u\n2;y;v\n"] {
        assert_reads_as(text, "", expected, "row names");
    }
    for text in [
        "id,price\n1,2,5\n2,3,5\n",
        "id,name\n1,Li, J\n2,Wu, K\n",
        "a\tb\nx\t1\t2\nx\t3\t4\n",
    ] {
        Scratch::with(text).run("in.csv").fails_with(&["line 2"]);
    }
}

#[test]
fn skip_last_counts_the_rows_that_would_be_read() {
    let (two, keep) = ("a,b\n1,x\n2,y\n", "--keep-empty-rows --skip-last 1");
    assert_reads_as(case("skip-last.csv"), keep, two, "last 1 row");
    assert_reads_as(
        case("skip-last.csv"),
        "--skip-last 1",
        "a,b\n1,x\n",
        "last 1 row",
    );
    assert_reads_as(format!("{two} , \r\n"), "--skip-last 1", two, "last 1 row");
    assert_reads_as("a\r\n1\r\n2\r\n\r\n", keep, "a\n1\n2\n", "last 1 row");
}

#[test]
fn the_first_suggestion_works() {
    for (text, rows) in [
        ("a,b\n1,x\n2\n3,z\n", 3),
        ("a,b\n1,x\n2\n3,z,more\n4,w\n", 2),
        (
            "a,b\n1,x\n2,y\nSource: us\nMade today, by hand, at noon\n",
            2,
        ),
        ("name\nSmith, J\nJones, K\n", 2),
        ("a,b\nx,y,z\np,q,r\n", 1),
        ("a,b;c\nd,e;f\n", 1),
    ] {
        assert_eq!(follow_advice(text, "in.csv").len(), 1 + rows, "{text}");
    }
}

#[test]
fn an_empty_part_has_no_rows() {
    let scratch = Scratch::with("");
    scratch.copy_in(&project_path("tests/cases/read/spark-empty-part"), "parts");
    let run = scratch
        .run("parts -n --json")
        .ok()
        .notes("passed over the empty");
    assert_eq!(run.json()["rows"], 4);
    scratch
        .run("data/shirts.csv in.csv")
        .fails_with(&["in.csv", "empty"]);
}

#[test]
fn fill_down() {
    let text = "id,\"a,b\",c\n1,,\n2,x,p\n3,,\n4, ,q\n5,y,\n";
    let filled = "id,\"a,b\",c\n1,,\n2,x,p\n3,x,p\n4,x,q\n5,y,q\n";
    let run = assert_reads_as(text, "--fill-down a,b,C", filled, "filled 4 blanks");
    assert_eq!(run.json()["options"]["fill_down"][0], "a,b,C");
    (Scratch::with(text).run("in.csv --fill-down idd"))
        .fails_with(&["--fill-down", "did you mean \"id\""]);

    // In Parquet the blanks of a column of numbers are nulls.
    let scratch = Scratch::with("id,n\n1,7\n2,\n3,8\n");
    scratch.run("in.csv --out typed --format parquet").ok();
    scratch
        .run("typed/id_n.parquet --fill-down n --out out")
        .ok();
    scratch.run("verify typed/id_n.parquet out").ok();
    assert_eq!(scratch.run("join out").ok().out, "id,n\n1,7\n2,7\n3,8\n");
}
