//! Output loses nothing of the user's, and links lead where they should.

use crate::{Folder, command, read};
use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;

const SCRIPT: &str = "actions a; net N = ({}, a).0; lemma l: N = N;\n";
const STATS: &str = "{\"states\": 2, \"transitions\": 1}\n";
const WRITE_STATS: &str = "rcnt normalize s.rcnt N --format stats";

fn folder() -> Folder {
    Folder::with(&[("s.rcnt", SCRIPT), ("log", "old\n"), ("sub/other", "")])
}

fn names(folder: &Folder) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().display().to_string()).collect();
    names.sort();
    names
}

#[test]
fn open_descriptors_are_written_through() {
    for target in ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/5 5>> log", "link >> log", "log >> log"] {
        let folder = folder();
        symlink("/dev/stdout", folder.path("link")).unwrap();
        folder.shell(&format!("{WRITE_STATS} -o {target}")).expect(0, "");
        assert_eq!(read(folder.path("log")), format!("old\n{STATS}"), "{target}");
    }
    let folder = folder();
    folder.shell(&format!("{{ echo before >&5; {WRITE_STATS} -o /dev/fd/5; echo after >&5; }} 5> log")).expect(0, "");
    assert_eq!(read(folder.path("log")), format!("before\n{STATS}after\n"));
    assert_eq!(folder.shell(&format!("{WRITE_STATS} -o /dev/stdout")).out, STATS);
    assert_eq!(folder.shell(&format!("mkfifo pipe; {WRITE_STATS} -o pipe & cat pipe")).out, STATS);
    folder.shell(&format!("{WRITE_STATS} -o /dev/fd/9 9>&-")).expect(2, "not open");
    folder.shell("rcnt check s.rcnt -o /dev/null --certificate /dev/null").expect(0, "");
}

#[test]
fn an_input_is_spared_under_any_name() {
    let folder = folder();
    std::fs::write(folder.path("top.rcnt"), "import \"s.rcnt\";").unwrap();
    std::fs::hard_link(folder.path("s.rcnt"), folder.path("hard")).unwrap();
    symlink("s.rcnt", folder.path("soft")).unwrap();
    for line in [
        "rcnt check s.rcnt -o hard",
        "rcnt check s.rcnt -o soft",
        "rcnt check soft -o sub/../s.rcnt",
        "rcnt check top.rcnt -o s.rcnt",
        "rcnt check top.rcnt --certificate s.rcnt",
        "rcnt check - -o s.rcnt < s.rcnt",
        "rcnt check - --certificate s.rcnt < s.rcnt",
        "rcnt check /dev/stdin -o s.rcnt < s.rcnt",
        "cat s.rcnt | rcnt check - -o s.rcnt",
        "rcnt expand - N -o s.rcnt < s.rcnt",
        "rcnt normalize top.rcnt N -o /dev/stdout >> s.rcnt",
        "rcnt verify s.rcnt log -o log",
        "rcnt verify s.rcnt - -o log < log",
    ] {
        folder.shell(line).expect(2, "not overwritten");
        assert_eq!([read(folder.path("s.rcnt")), read(folder.path("log"))], [SCRIPT, "old\n"], "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_script_whose_name_is_not_utf8_is_spared() {
    let folder = folder();
    let path = folder.path("").join(OsStr::from_bytes(b"caf\xe9"));
    std::fs::write(&path, SCRIPT).unwrap();
    for (before, after) in [("check", &["-o"][..]), ("check", &["--certificate"]), ("normalize", &["N", "-o"])] {
        crate::finish(command(&[before]).arg(&path).args(after).arg(&path), b"").expect(2, "not overwritten");
        assert_eq!(read(&path), SCRIPT);
    }
}

#[test]
fn the_imports_of_a_script_with_errors_are_spared() {
    for (top, library) in [
        ("import \"library\"; lemma l: Unknown = 0;", SCRIPT),
        ("import \"library\";", "no script at all"),
        ("import \"library\";", "\0\0\0\u{1}binary"),
        ("import library;", SCRIPT),
        ("actions b import \"library\"", SCRIPT),
        ("import \"misspelt\";", SCRIPT),
    ] {
        let folder = Folder::with(&[("top.rcnt", top), ("library", library), ("good.rcnt", SCRIPT)]);
        folder.shell("rcnt check top.rcnt --format json -o library").expect(2, "not overwritten");
        folder.shell("rcnt check good.rcnt top.rcnt -o library").expect(2, "not overwritten");
        assert_eq!(read(folder.path("library")), library);
        // A report of the errors still replaces an earlier one.
        folder.shell("rcnt check good.rcnt --format json -o report").expect(0, "");
        folder.shell("rcnt check top.rcnt --format json -o report").expect(2, "");
        assert!(read(folder.path("report")).contains("\"severity\": \"error\""));
    }
}

#[test]
fn the_result_and_the_certificate_go_to_different_files() {
    let folder = folder();
    symlink("new", folder.path("dangling")).unwrap();
    std::fs::hard_link(folder.path("log"), folder.path("hard")).unwrap();
    for options in [
        "-o new --certificate sub/../new",
        "-o dangling --certificate new",
        "-o log --certificate hard",
        "--certificate log >> log",
        "-o /dev/stdout --certificate log >> log",
    ] {
        folder.shell(&format!("rcnt check s.rcnt {options}")).expect(2, "are the same file");
    }
    assert_eq!(read(folder.path("log")), "old\n");
    assert_eq!(names(&folder), ["dangling", "hard", "log", "s.rcnt", "sub"]);
}

#[test]
fn links_and_permissions_are_kept() {
    let folder = folder();
    for (link, target) in [("first", "sub/second"), ("sub/second", "../new"), ("soft", "log"), ("cycle", "cycle")] {
        symlink(target, folder.path(link)).unwrap();
    }
    std::fs::set_permissions(folder.path("log"), PermissionsExt::from_mode(0o640)).unwrap();
    for (link, file) in [("first", "new"), ("soft", "log")] {
        folder.shell(&format!("{WRITE_STATS} -o {link}")).expect(0, "");
        assert!(folder.path(link).is_symlink());
        assert_eq!(read(folder.path(file)), STATS);
    }
    assert_eq!(folder.path("log").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    for (target, reason) in [("cycle", "form a cycle"), ("sub", "is a folder"), ("absent/", "exist"), ("log/", "exist")]
    {
        folder.shell(&format!("{WRITE_STATS} -o {target}")).expect(2, reason);
    }
    assert_eq!(names(&folder), ["cycle", "first", "log", "new", "s.rcnt", "soft", "sub"]);
}

#[test]
fn a_signal_leaves_nothing_behind() {
    // The complaints fill the pipe, so the command cannot end before the signal. By the first, it has begun its result.
    let lemmas: String =
        (0..2000).map(|index| format!("lemma l{index}: ({{}}, a).0 = ({{}}, a).0 + 0 | 0 by T2;\n")).collect();
    let folder = Folder::with(&[("s.rcnt", &format!("actions a; lemma first: 0 = 0;\n{lemmas}")), ("log", "old\n")]);
    for (name, number) in [("TERM", 15), ("KILL", 9)] {
        let mut command = command(&["check", "s.rcnt", "-o", "log", "--certificate", "new"]);
        let mut child = command.current_dir(folder.path("")).spawn().unwrap();
        let mut complaints = BufReader::new(child.stderr.take().unwrap());
        assert!(complaints.read_line(&mut String::new()).unwrap() > 0);
        folder.shell(&format!("kill -{name} {}", child.id())).expect(0, "");
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!(read(folder.path("log")), "old\n");
        assert_eq!(names(&folder), ["log", "s.rcnt"]);
    }
}

#[test]
fn a_linked_script_imports_from_its_real_folder() {
    let folder = Folder::with(&[
        ("real/library.rcnt", "import \"part.rcnt\"; lemma l: N = 0;"),
        ("real/part.rcnt", "net N = 0;"),
        ("part.rcnt", "actions a; net N = ({}, a).0;"),
        ("link_first.rcnt", "import \"link.rcnt\"; import \"real/library.rcnt\";"),
        ("link_last.rcnt", "import \"real/library.rcnt\"; import \"link.rcnt\";"),
    ]);
    symlink("real/library.rcnt", folder.path("link.rcnt")).unwrap();
    for script in ["link_first.rcnt", "link_last.rcnt", "link.rcnt"] {
        folder.rcnt(&["check", script]).expect(0, "1 lemma: 1 proved");
    }
}
