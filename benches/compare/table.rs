//! The Markdown report. Each row is printed as soon as it is known, so it also shows progress.

use std::fs;
use std::num::NonZero;
use std::process::Command;
use std::thread;
use std::time::Duration;

pub fn print_header() {
    let cpu: String = cpu_model().unwrap_or_else(|| format!("unknown {}", std::env::consts::ARCH));
    let cores: usize = thread::available_parallelism().map_or(1, NonZero::get);
    println!("CPU: {cpu}. Cores: {cores}. Times are wall times, and medians where there are several runs.\n");
    println!("| Group | Job | Time | Runs | Peak memory | Result |");
    println!("|---|---|--:|--:|--:|---|");
}

pub fn print_row(group: &str, job: &str, time: &str, runs: usize, peak_bytes: u64, result: &str) {
    let job: String = job.replace('|', "\\|");
    println!("| {group} | {job} | {time} | {runs} | {} MB | {result} |", count(peak_bytes.div_ceil(1_000_000)));
}

pub fn time(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ ..0.1 => format!("{:.1} ms", seconds * 1e3),
        seconds @ ..1.0 => format!("{:.0} ms", seconds * 1e3),
        seconds @ ..10.0 => format!("{seconds:.2} s"),
        seconds => format!("{seconds:.1} s"),
    }
}

/// A number with commas between the thousands.
pub fn count(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", count(number / 1000), number % 1000) }
}

/// Linux names the model in a file, and macOS through a command.
fn cpu_model() -> Option<String> {
    let model: String = match fs::read_to_string("/proc/cpuinfo") {
        Ok(info) => info.lines().find(|line| line.starts_with("model name"))?.split_once(':')?.1.to_owned(),
        Err(_) => {
            let output = Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]).output().ok()?;
            String::from_utf8(output.stdout).ok()?
        }
    };
    Some(model.trim().to_owned()).filter(|model| !model.is_empty())
}
