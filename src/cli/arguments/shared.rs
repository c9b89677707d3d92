//! The options that several commands have.

use crate::report::derivation::chain::Detail;
use crate::support::limits::DEFAULT_STATES;
use crate::support::memory;
use clap::{Args, ValueEnum};
use unicode_normalization::UnicodeNormalization;

#[derive(Args)]
pub struct Size {
    /// Give up after N states
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STATES as u32, value_parser = clap::value_parser!(u32).range(1..=1 << 30))]
    pub max_states: u32,

    /// Use up to N threads; the output is the same for any N [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Args)]
pub struct Memory {
    /// Give up at this much memory, such as 500M or 2G [default: half of what is available]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub max_memory: Option<usize>,
}

#[derive(Args)]
pub struct Constants {
    /// Give a `const` of the script another value, as in `--set Room=4`; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub values: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() && !value.trim().is_empty() => {
            Ok((name.trim().nfc().collect(), value.to_owned()))
        }
        _ => Err("write a name, `=` and a value, as in Room=4".to_owned()),
    }
}

/// Units are powers of 1024, however they are spelt.
fn bytes(text: &str) -> Result<usize, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[number.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let (Some(number), Some(shift)) = (number.trim().parse::<f64>().ok().filter(|number| number.is_finite()), shift)
    else {
        return Err("write a number and one of the units K, M, G and T, as in 500M or 1.5G".to_owned());
    };
    match (number * (1u64 << shift) as f64) as usize {
        bytes if bytes < memory::LEAST => Err(format!("the least is {}M; mind the unit", memory::LEAST >> 20)),
        bytes => Ok(bytes),
    }
}

#[derive(Args)]
pub struct Search {
    /// Stop at the first failure of a claim with `|=` or `<=`, without counting the topologies that fail
    #[arg(long)]
    pub first: bool,

    /// Seek the failure of each formula in random runs alone, with up to MOVES moves [default: 1000000]
    #[arg(long, value_name = "MOVES", num_args = 0..=1, require_equals = true, value_parser = clap::value_parser!(u64).range(1..=1 << 48))]
    pub hunt: Option<Option<u64>>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Explain {
    /// Each node is expanded once, and steps of one kind are one line
    Brief,
    /// One axiom a step, with what it was applied to
    Full,
}

impl From<Explain> for Detail {
    fn from(explain: Explain) -> Detail {
        match explain {
            Explain::Brief => Detail::Brief,
            Explain::Full => Detail::Full,
        }
    }
}

/// `--topology` leaves all other links down, so it may be written as after `under`: `only {A - B}`.
pub fn links_up(text: &str) -> Result<String, std::convert::Infallible> {
    let links = text.trim_start().strip_prefix("only").map(str::trim_start);
    Ok(links.filter(|links| links.starts_with('{')).unwrap_or(text).to_owned())
}
