//! The README and the docs stay true.

use crate::harness::{Scratch, project_path};

fn pages() -> Vec<String> {
    let docs = std::fs::read_dir(project_path("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    docs.chain([project_path("README.md")])
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

/// Runs each `$ command` of each `console` block, and compares what it prints.
#[cfg(unix)]
#[test]
fn every_example_prints_what_is_shown() {
    let mut examples = 0;
    for page in pages() {
        let scratch = Scratch::new();
        for block in page.split("```console").skip(1) {
            for example in block.split("\n```").next().unwrap().split("\n$ ").skip(1) {
                let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                assert_eq!(
                    scratch
                        .shell(&format!("exec 2>&1; {command}"))
                        .out
                        .trim_end(),
                    shown.trim_end(),
                    "$ {command}"
                );
                examples += 1;
            }
        }
    }
    assert!(examples >= 8, "only {examples} examples were found");
}

#[test]
fn every_command_and_option_is_in_the_reference() {
    let scratch = Scratch::new();
    let reference = std::fs::read_to_string(project_path("docs/commands.md")).unwrap();
    let help = scratch.run("--help").ok().out;
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| !line.is_empty())
        .filter(|line| !line.starts_with("   "));
    let commands: Vec<&str> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&command| command != "help")
        .collect();
    assert!(commands.contains(&"grid"));
    for command in commands.into_iter().chain([""]) {
        assert!(
            reference.contains(&format!("tabdecomp {command}")),
            "{command} is undocumented"
        );
        let help = scratch.run(&format!("{command} --help")).ok().out;
        for option in help
            .split(|c: char| !c.is_ascii_lowercase() && c != '-')
            .filter(|word| word.starts_with("--"))
        {
            assert!(
                reference.contains(option),
                "{option} of {command:?} is undocumented"
            );
        }
    }
}

#[test]
fn the_short_help_has_the_common_options_and_points_to_the_rest() {
    let scratch = Scratch::new();
    for command in ["", "grid", "cover", "verify"] {
        let short = scratch
            .run(&format!("{command} -h"))
            .ok()
            .says("--help lists every option");
        assert!(short.out.contains("--delimiter") && !short.out.contains("--ragged"));
        scratch
            .run(&format!("{command} --help"))
            .ok()
            .says("--ragged");
    }
    scratch.run("--ragged pad -h").ok().says("--auto");
}
