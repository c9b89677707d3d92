//! The scripts, excerpts, commands and links in the documentation are real.
//!
//! | Tag of a block | Meaning |
//! |---|---|
//! | `rcnt` | A script that checks |
//! | `rcnt from FILE` | A part of that file of the repository |
//! | `rcnt in FILE` | What the reader of the page adds to a file of their own |
//! | `diff FILE` | A change to that file: the text after `-` becomes the text after `+` |
//! | `console` | Commands with their output, where `...` stands for any lines |

use crate::{Folder, files_in, piped, rcnt, read};
use std::collections::BTreeMap;
use std::path::Path;

fn pages() -> Vec<String> {
    files_in("docs").into_iter().filter(|file| file.ends_with(".md")).chain(["README.md".to_owned()]).collect()
}

/// Each fenced block of a page, with its tag.
fn blocks(page: &str) -> Vec<(String, String)> {
    let split = |block: &str| block.split_once('\n').map(|(tag, text)| (tag.to_owned(), format!("{text}\n")));
    read(page).split("\n```").skip(1).step_by(2).filter_map(split).collect()
}

fn matches(pattern: &[&str], lines: &[&str]) -> bool {
    match pattern.split_first() {
        None => lines.is_empty(),
        Some((&"...", rest)) => (0..=lines.len()).any(|skipped| matches(rest, &lines[skipped..])),
        Some((first, rest)) => lines.first() == Some(first) && matches(rest, &lines[1..]),
    }
}

fn words(command: &str) -> Vec<&str> {
    let parts = command.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .collect()
}

#[test]
fn scripts_check_and_excerpts_are_real() {
    let mut seen = 0;
    for (tag, text) in pages().iter().flat_map(|page| blocks(page)) {
        if tag == "rcnt" {
            assert_eq!(piped(&["check", "-"], &text).expect(0, "proved").err, "");
        } else if let Some(file) = tag.strip_prefix("rcnt from ") {
            assert!(read(file).contains(&text), "{file} does not hold\n{text}");
        }
        seen += usize::from(tag.starts_with("rcnt"));
    }
    assert!(seen > 5);
}

fn patched(script: &str, diff: &str) -> String {
    let side = |sign| diff.lines().filter_map(|line| line.strip_prefix(sign)).collect::<Vec<&str>>().join("\n");
    let (old, new) = (side("- "), side("+ "));
    assert_eq!(script.matches(&old).count(), 1, "{old:?} must stand once in\n{script}");
    script.replace(&old, &new)
}

/// Runs a command beside the reader's own file if it names one, and otherwise in the repository.
fn check_command(command: &str, shown: &str, own_files: &BTreeMap<String, String>) {
    let words = words(command);
    let run = match words.iter().find_map(|word| own_files.get_key_value(*word)) {
        Some((name, script)) => Folder::with(&[(name, script)]).rcnt(&words),
        None => rcnt(&words),
    };
    let printed = run.all();
    let (pattern, lines): (Vec<&str>, Vec<&str>) = (shown.lines().collect(), printed.trim_end().lines().collect());
    assert!(matches(&pattern, &lines), "rcnt {command}\n{printed}");
}

#[test]
fn commands_print_what_is_shown() {
    let mut seen = 0;
    for page in pages() {
        let mut own_files: BTreeMap<String, String> = BTreeMap::new();
        for (tag, text) in blocks(&page) {
            if let Some(name) = tag.strip_prefix("rcnt in ") {
                own_files.entry(name.to_owned()).or_default().push_str(&text);
            } else if let Some(name) = tag.strip_prefix("diff ") {
                own_files.insert(name.to_owned(), patched(&own_files[name], &text));
            } else if tag == "console" {
                for entry in text.split("$ rcnt ").skip(1) {
                    let (command, shown) = entry.split_once('\n').unwrap();
                    check_command(command, shown, &own_files);
                    seen += 1;
                }
            }
        }
    }
    assert!(seen > 5);
}

/// The name by which a link leads to a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_')).collect()
}

#[test]
fn links_lead_to_files_and_headings() {
    for page in pages() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(&page);
        let text = read(&page);
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, wanted) = link.split_once('#').map_or((link, None), |(file, wanted)| (file, Some(wanted)));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{page}: {link}");
            if let Some(wanted) = wanted {
                let is_there = read(target).lines().any(|line| line.starts_with('#') && anchor(line) == wanted);
                assert!(is_there, "{page}: {link}");
            }
        }
    }
}
