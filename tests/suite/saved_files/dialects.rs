//! Quotes, escapes and comments, as other programs write them.

use super::{assert_reads_as, case, follow_advice};
use crate::harness::{Scratch, parse_csv, project_path};

/// Enough rows to push what follows past the sample and the first block.
fn filler(delimiter: char) -> String {
    format!(
        "id{delimiter}item\n{}",
        format!("0{delimiter}plain text\n").repeat(50_000)
    )
}

#[test]
fn quotes_are_data_among_tabs() {
    let heroes = "id,title\n1,\"\"\"Heroes\"\n2,Low\n";
    let all = format!("{heroes}3,\"Single 12\"\"\"\n4,Tonight\n");
    assert_reads_as(case("tsv-bare-quotes.tsv"), "", &all, "quotes are data");
    assert_reads_as(case("tsv-open-quote.tsv"), "", heroes, "quotes are data");
    let weird = "id,name\n1,\"\"\"Weird Al\"\" Y\"\n";
    assert_reads_as("id|name\n1|\"Weird Al\" Y\n", "", weird, "quotes are data");
    let joined = "id,title\n1,\"Heroes\n2\tLow\n3\tSingle 12\"\n4,Tonight\n";
    assert_reads_as(case("tsv-bare-quotes.tsv"), "--quote \" -d tab", joined, "");
}

#[test]
fn among_commas_such_quotes_are_pointed_out() {
    let text = "id,title\n1,\"Heroes\n2,Low\n3,Single 12\"\n";
    assert_reads_as(text, "", text, "--quote none");
    let rows = follow_advice("id,title\n1,\"Heroes\n2,Low\n", "never closed");
    assert_eq!(rows, parse_csv("id,title\n1,\"\"\"Heroes\"\n2,Low\n"));
}

#[test]
fn ordinary_quoting_is_left_alone() {
    for text in [
        "a,b\n\"C:\\a\\\",x\n\"C:\\b\\\",\"D:\\\"\n",
        "a,b\n1,\"{\"\"k\"\":\"\"x\\\"\"y\"\"}\"\n2,\\\\server\n",
        "a,b\n't Hooft,'80s\nx,the dogs'\n",
        "a,b\n1,\"x, \"\"y\"\"\"\n2, z\n",
    ] {
        assert_reads_as(text, "", text, "");
    }
    for text in [
        "a,b\n1,\"x\ny\"\n2,z\n",
        "a,b\n\"x\ny\",1\n",
        "\"a\",\"b\"\n1,\"x\ny\"\n",
    ] {
        let run = assert_reads_as(text.replace(',', "\t"), "", text, "delimiter");
        assert_eq!(run.err.lines().count(), 1, "{}", run.err);
    }
}

#[test]
fn backslashes_escape() {
    let note = "a backslash escapes";
    assert_reads_as(
        case("mysql-backslash.csv"),
        "",
        "id,item\n1,\"5\"\" nail\"\n2,bolt\n",
        note,
    );
    assert_reads_as(
        case("mysql-backslash-end.csv"),
        "",
        "id,item\n1,\"nail 5\"\"\"\n2,bolt\n3,nut\n",
        note,
    );
    assert_reads_as(
        "a,b\n\"x\\\",y\",\\N\n\"C:\\\\\",1\n",
        "",
        "a,b\n\"x\"\",y\",\\N\nC:\\,1\n",
        note,
    );
    assert_reads_as(
        "a\tb\n1\tx\\\ny\n2\tp\\\tq\n",
        "",
        "a,b\n1,\"x\ny\"\n2,p\tq\n",
        note,
    );
    assert_reads_as(
        "a,b\nx^,y,\"^\"^^\"\n",
        "--escape ^",
        "a,b\n\"x,y\",\"\"\"^\"\n",
        "",
    );
    let mixed = "a,b\n\"C:\\a\\\",1\n\"5\\\" nail\",2\n";
    assert_eq!(follow_advice(mixed, "backslash").len(), 3);
}

#[test]
fn the_parts_of_a_table_share_their_escapes() {
    let scratch = Scratch::new();
    scratch.copy_in(&project_path("tests/cases/read/spark-escapes"), "parts");
    scratch.write("parts/part-00001.csv", "k,v\n4,\"a,\\\\b\"\n5,\\\\host\n");
    scratch
        .run("parts --out out")
        .ok()
        .notes("a backslash escapes");
    let expected =
        "k,v\n1,\"say \"\"hi\"\"\"\n2,\"27\"\" monitor\"\n3,plain\n4,\"a,\\b\"\n5,\\\\host\n";
    assert_eq!(
        parse_csv(&scratch.run("join out").ok().out),
        parse_csv(expected)
    );
}

#[test]
fn spaces_before_quotes_and_single_quotes() {
    let expected = "name,city\nAnn,\"Paris, TX\"\nBob,Rome\n";
    assert_reads_as(
        case("comma-space.csv"),
        "",
        expected,
        "spaces after a delimiter",
    );
    assert_reads_as(
        "\"a\", \"b\"\n\"x\", 1\n",
        "",
        "a,b\nx,1\n",
        "spaces after a delimiter",
    );
    assert_reads_as(
        "name,city\nAnn,'Paris, TX'\nBob,Rome\n",
        "",
        expected,
        "single quotes",
    );
    assert_reads_as(
        "'a', 'b'\n'it''s', '\"'\n",
        "",
        "a,b\nit's,\"\"\"\"\n",
        "single quotes",
    );
    assert_reads_as(
        "name,city\nAnn,~Paris, TX~\nBob,Rome\n",
        "--quote ~",
        expected,
        "",
    );
    assert_reads_as("a, b\n1, x\n", "", "a,b\n1, x\n", "--trim");
}

#[test]
fn a_dialect_may_show_only_far_down() {
    for (delimiter, rows, expected, note) in [
        (
            ',',
            "1,\"5\\\" nail\"\n",
            "1,\"5\"\" nail\"\n",
            "a backslash escapes",
        ),
        (
            '\t',
            "1\t\"a\n2\tb\"\n",
            "1,\"\"\"a\"\n2,\"b\"\"\"\n",
            "quotes are data",
        ),
        (
            '\t',
            "1\t\"a\n2\tb\n",
            "1,\"\"\"a\"\n2,b\n",
            "quotes are data",
        ),
        (',', "# a,\"open\n1,x\n", "1,x\n", "comment"),
    ] {
        let (run, read) = Scratch::with(filler(delimiter) + rows).round_trip("");
        assert!(read == parse_csv(&(filler(',') + expected)), "{rows}");
        assert!(run.err.contains(note), "{}", run.err);
    }
}

#[test]
fn a_long_pipe_names_the_option_that_it_needed() {
    let text = filler(',') + &"0,plain text\n".repeat(300_000) + "1,\"5\\\" nail\"\n";
    let scratch = Scratch::new();
    (scratch.pipe("-", text.as_bytes())).fails_with(&["line 350002", "give --escape '\\'"]);
    scratch
        .pipe("- --escape \\", text.as_bytes())
        .ok()
        .says("350,001 rows");
}

#[test]
fn comments_among_the_rows() {
    let clean = "a,b\n1,x\n2,y\n";
    let note = "2 comments (the first on line 3)";
    assert_reads_as("a,b\n1,x\n# one\n2,y\n#two,three,four\n", "", clean, note);
    assert_reads_as("a,b\n1,x\n#3,\"z\n2,y\n#\n", "--comment #", clean, note);
    assert_reads_as(
        "%top\na\n%x\n1\n\"%y\"\n",
        "--comment %",
        "a\n1\n%y\n",
        "1 comment (line 3)",
    );
    assert_reads_as(
        "a,b\n1,x\n2,y\n3,z\n#\n",
        "--comment # --skip-last 1",
        clean,
        "last 1 row",
    );
    assert_eq!(
        follow_advice("a,b\n1,x\n% note\n2,y\n", "line 3"),
        parse_csv(clean)
    );
    (Scratch::with("a,b\n#\n1,x\n2\n").run("in.csv --comment #")).fails_with(&["line 4"]);
    (Scratch::with("a,b\n1,x\n# note\n2,y\n").run("in.csv --comment none")).fails_with(&["line 3"]);
}

#[test]
fn what_can_be_a_row_is_no_comment() {
    let colours = "code,name\n#f00,red\n#0f0,green\n";
    assert_reads_as(colours, "", colours, "");
    (Scratch::with(format!("{colours}#00f\n#fff,white\n")).run("in.csv")).fails_with(&["line 4"]);
    let fitting = "a,b\n1,x\n# well, no\n2,y\n";
    assert_reads_as(fitting, "", fitting, "--comment '#'");
}
