//! The commands in the manual and in `--help` run, and print what the manual shows.

use crate::harness::{Folder, root};

/// Whether the lines of `shown` occur in order in `printed`, with `…` standing for any lines.
fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([], rest) => rest.is_empty(),
        (["…", rest @ ..], _) => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        ([line, rest @ ..], [first, others @ ..]) => line == first && matches(rest, others),
        _ => false,
    }
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    let pages = root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in pages
        .chain([root().join("README.md")])
        .filter(|page| page.extension().is_some_and(|extension| extension == "md"))
    {
        let (folder, text) = (Folder::new(), std::fs::read_to_string(&page).unwrap());
        let blocks =
            text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let example = example.replace("\\\n", "");
            let (command, shown) = example.split_once('\n').unwrap_or((&example, ""));
            let arguments = command
                .strip_prefix("cliffedge ")
                .or(command.strip_prefix("cargo run --release -- "))
                .unwrap();
            let printed = folder.run(arguments).expect(0).out;
            let (shown, printed): (Vec<_>, Vec<_>) =
                (shown.trim_end().lines().collect(), printed.lines().collect());
            assert!(
                shown.is_empty() || matches(&shown, &printed),
                "{}: {command}\n{}",
                page.display(),
                printed.join("\n")
            );
            commands += 1;
        }
    }
    assert!(commands > 20);
}

#[test]
fn every_command_has_help_with_an_example_that_runs() {
    let folder = Folder::new();
    let overview = folder.run("--help").expect(0).out;
    let listed = overview.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let commands: Vec<_> = listed
        .lines()
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() >= 17);
    for command in commands {
        let help = folder.run(&format!("{command} --help")).expect(0).out;
        let example = help
            .split("Example:\n")
            .nth(1)
            .unwrap()
            .split("\n\n")
            .next()
            .unwrap()
            .trim()
            .strip_prefix("cliffedge ")
            .unwrap();
        assert!(example.starts_with(command));
        // That one needs the paper's models, which are not ours to ship.
        folder.run(example).expect(if command == "reproduce" { 2 } else { 0 });
        assert!(folder.run("completions zsh").out.contains(command));
    }
}
