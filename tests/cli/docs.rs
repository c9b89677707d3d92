//! The scripts, excerpts, commands and links in the documentation are real.
//!
//! A block tagged `rcnt` is a script that checks. One tagged `rcnt from FILE` is a part of that file. One
//! tagged `console` holds commands with their output, where `...` stands for any lines.

use crate::{files_in, piped, rcnt, read};
use std::path::Path;

fn pages() -> Vec<String> {
    files_in("docs").into_iter().filter(|file| file.ends_with(".md")).chain(["README.md".to_owned()]).collect()
}

/// Each fenced block of each page, with its tag.
fn blocks() -> Vec<(String, String)> {
    let of_page = |page: String| -> Vec<(String, String)> {
        let split = |block: &str| block.split_once('\n').map(|(tag, text)| (tag.to_owned(), format!("{text}\n")));
        read(page).split("\n```").skip(1).step_by(2).filter_map(split).collect()
    };
    pages().into_iter().flat_map(of_page).collect()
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
    for (tag, text) in blocks() {
        if tag == "rcnt" {
            assert_eq!(piped(&["check", "-"], &text).expect(0, "proved").err, "");
        } else if let Some(file) = tag.strip_prefix("rcnt from ") {
            assert!(read(file).contains(&text), "{file} does not hold\n{text}");
        }
        seen += usize::from(tag.starts_with("rcnt"));
    }
    assert!(seen > 5);
}

#[test]
fn commands_print_what_is_shown() {
    let transcripts: String = blocks().into_iter().filter(|(tag, _)| tag == "console").map(|(_, text)| text).collect();
    assert!(transcripts.matches("$ rcnt ").count() > 5);
    for entry in transcripts.split("$ rcnt ").skip(1) {
        let (command, shown) = entry.split_once('\n').unwrap();
        let printed = rcnt(&words(command)).all();
        let (pattern, lines): (Vec<&str>, Vec<&str>) = (shown.lines().collect(), printed.trim_end().lines().collect());
        assert!(matches(&pattern, &lines), "rcnt {command}\n{printed}");
    }
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(&page);
        for link in read(&page).split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.starts_with("https:") || link.is_empty() || folder.with_file_name(link).exists(),
                "{page}: {link}"
            );
        }
    }
}
