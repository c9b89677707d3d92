//! The simulator on a pseudo-terminal, signals, and a reader that leaves.

use crate::{Folder, command};
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

/// Only there so that output that never comes does not hang the run.
const PATIENCE: Duration = Duration::from_secs(300);
const MODEL: &str = "locations A; actions a; proc P(n: Nat) = a.P(n + 1); net N = [[P(0)]]@A;
    fun twice(s: set(Nat), n: Nat): Bool = n == 0 or s + {n} == s and twice(s, n - 1) and twice(s, n - 1);";

/// A command under `script`, which gives it a terminal.
struct Terminal {
    child: Child,
    shown: Receiver<u8>,
    folder: Folder,
}

impl Terminal {
    fn simulator() -> Terminal {
        let folder = Folder::with(&[("s.rcnt", MODEL)]);
        let mut command = Command::new("script");
        // The tests may themselves run with signals ignored.
        let line = "exec env --default-signal \"$RCNT\" simulate s.rcnt N";
        command.args(["-qefc", line, "/dev/null"]).current_dir(folder.path(""));
        command.env("RCNT", env!("CARGO_BIN_EXE_rcnt")).env("TERM", "xterm").env("SHELL", "/bin/sh");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("`script` is installed");
        let (output, (sender, shown)) = (std::io::BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || output.bytes().map_while(Result::ok).for_each(|byte| _ = sender.send(byte)));
        let mut terminal = Terminal { child, shown, folder };
        terminal.wait_for("> ");
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.child.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
    }

    #[track_caller]
    fn wait_for(&mut self, text: &str) {
        let mut shown = Vec::new();
        while !shown.ends_with(text.as_bytes()) {
            let Ok(byte) = self.shown.recv_timeout(PATIENCE) else {
                panic!("no {text:?} after {:?}", String::from_utf8_lossy(&shown))
            };
            shown.push(byte);
        }
    }

    /// A Ctrl-C that comes before the command has begun does nothing to it, so it is pressed until it works.
    fn interrupt(&mut self) {
        let (mut shown, start) = (Vec::new(), Instant::now());
        while !String::from_utf8_lossy(&shown).contains("stopped; the run has") {
            assert!(start.elapsed() < PATIENCE && self.child.try_wait().unwrap().is_none(), "Ctrl-C did not stop it");
            std::thread::sleep(Duration::from_millis(200));
            self.press("\x03");
            std::thread::sleep(Duration::from_millis(200));
            shown.extend(self.shown.try_iter());
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn all_pasted_lines_run() {
    for keys in ["1\r1\r1\reval A.n + 1000\r", "\x1b[200~1\n1\n1\neval A.n + 1000\n\x1b[201~\r"] {
        let mut terminal = Terminal::simulator();
        terminal.press(keys);
        terminal.wait_for("1003");
    }
    let mut terminal = Terminal::simulator();
    terminal.press("\x1b[200~1\n7\n1\n1\x1b[201~\r");
    terminal.wait_for("2 more lines of the paste did not run");
}

#[test]
fn ctrl_c_stops_a_long_command_and_keeps_the_run() {
    let mut terminal = Terminal::simulator();
    terminal.press("1\r1\reval twice({x for x: 0..999}, 60)\r");
    terminal.wait_for("60)");
    terminal.interrupt();
    terminal.press("save run.json\r");
    terminal.wait_for("Saved 2 moves");
    assert!(terminal.folder.path("run.json").exists());

    terminal.press("random 1000000\r");
    terminal.wait_for("random 1000000");
    terminal.interrupt();
    terminal.press("back 1000000\reval A.n + 1000 + 1\r");
    terminal.wait_for("1001");
}

#[test]
fn a_signal_that_was_ignored_stays_so_after_a_file_is_saved() {
    let folder = Folder::with(&[("s.rcnt", MODEL)]);
    for (ignored, status) in [("HUP,INT", 0), ("INT", 129)] {
        let line = format!(
            "rm -f in out; mkfifo in out;
             env --default-signal --ignore-signal={ignored} \"$0\" simulate s.rcnt N < in > out & exec 3> in 4< out;
             echo 'save run.json' >&3; while read -r line <&4 && [ \"${{line#Saved}}\" = \"$line\" ]; do :; done;
             kill -INT $!; kill -HUP $!; exec 3>&-; wait $!"
        );
        folder.shell(&line).expect(status, "");
    }
}

#[test]
fn work_ends_when_its_reader_has_left_unless_it_writes_a_certificate() {
    let endless = "actions a(Nat); net G(n: Nat) = sum i: 0..99 . ({}, a(i)).G((n + 1) % 1000000000);
        lemma first: 0 = 0; lemma long: G(0) = G(1);";
    let folder = Folder::with(&[("s.rcnt", endless)]);
    let run = |options: &[&str]| {
        let mut child =
            command(&[&["check", "s.rcnt"], options].concat()).current_dir(folder.path("")).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 6]).unwrap();
        let output = child.wait_with_output().unwrap();
        (output.status.code(), output.stderr.is_empty())
    };
    assert_eq!(run(&[]), (Some(141), true));
    assert_eq!(run(&["--certificate", "c", "--max-states", "20000"]), (Some(3), false));
    assert!(folder.path("c").exists());
}

#[test]
fn a_simulation_that_loses_its_reader_does_not_pass_for_complete() {
    let line = "yes 1 | { rcnt simulate s.rcnt N; echo $? >&2; } | head -n 1";
    assert_eq!(
        Folder::with(&[("s.rcnt", MODEL)]).shell(line).err.lines().find(|line| !line.contains("yes")),
        Some("141")
    );
}
