//! Tests of the `rcnt` binary, as users run it.

mod cases;
mod certificates;
mod commands;
mod data;
mod diagnostics;
mod docs;
mod edges;
mod editor;
mod errors;
mod explanations;
mod exports;
mod faults;
#[cfg(unix)]
mod files;
mod growth;
mod hunt;
mod induction;
mod input_forms;
mod laws;
mod linear;
mod lossy;
#[cfg(target_os = "linux")]
mod memory;
mod modelling;
mod moving;
mod page;
mod proofs;
mod properties;
mod protocols;
mod recursion;
mod simulator;
mod sizes;
#[cfg(target_os = "linux")]
mod terminal;
mod written;

use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const HEADER: &str = "locations A, B, C;\nmessages m, n(Loc);\nactions a, b;\n";

#[derive(Debug, PartialEq)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("not JSON: {self:?}"))
    }

    fn statuses(&self) -> Vec<String> {
        self.json()["lemmas"]
            .as_array()
            .unwrap()
            .iter()
            .map(|lemma| lemma["status"].as_str().unwrap().to_owned())
            .collect()
    }

    fn all(&self) -> String {
        format!("{}{}", self.out, self.err)
    }

    #[track_caller]
    fn expect(self, status: i32, text: &str) -> Run {
        assert!(
            self.status == status && self.all().contains(text),
            "wanted {status} and {text:?}, got {}:\n{}",
            self.status,
            self.all()
        );
        self
    }
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rcnt"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("COLUMNS").env_remove("NO_COLOR");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    // The command may refuse its arguments without reading.
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().expect("no signal ends it"), out: text(output.stdout), err: text(output.stderr) }
}

fn rcnt(arguments: &[&str]) -> Run {
    piped(arguments, "")
}

fn piped(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(&mut command(arguments), input.as_ref())
}

/// Checks `HEADER` followed by `items`.
fn check(items: &str, options: &[&str]) -> Run {
    piped(&[&["check", "-"], options].concat(), format!("{HEADER}{items}"))
}

/// The derivations in the output of `--explain`, without the lines of the verdicts.
fn fragments(shown: &str) -> String {
    let mut is_in_derivation = false;
    let mut kept = String::new();
    for line in shown.lines() {
        is_in_derivation = line.starts_with("    ") && (is_in_derivation || !line.starts_with("     "));
        if is_in_derivation {
            kept += &format!("{line}\n");
        }
    }
    kept
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// The files directly in a folder of the repository, with paths relative to its root.
fn files_in(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let entries = entries.map(Result::unwrap).filter(|entry| entry.path().is_file());
    let mut files: Vec<String> = entries.map(|entry| format!("{folder}/{}", entry.file_name().display())).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for (name, text) in files {
            std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            std::fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn rcnt(&self, arguments: &[&str]) -> Run {
        finish(command(arguments).current_dir(self.0.path()), b"")
    }

    /// Runs a line of `sh`, in which `rcnt` is the binary under test.
    #[cfg(unix)]
    fn shell(&self, line: &str) -> Run {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("rcnt() {{ \"$0\" \"$@\"; }}; {line}"), env!("CARGO_BIN_EXE_rcnt")]);
        shell.current_dir(self.0.path()).env_remove("COLUMNS");
        finish(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), b"")
    }
}
