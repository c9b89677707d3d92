//! The first and the last line of a certificate: its version, and a checksum of all before it.
//!
//! The checksum tells a damaged file from a wrong proof. Soundness does not rest on it.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub const MOST_BYTES: usize = 1 << 30;
const FORMAT: &str = "rcnt-certificate";
const VERSION: u64 = 3;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Trailer {
    sha256: String,
}

/// `records` are whole lines.
pub fn seal(records: &str) -> String {
    let mut text = format!("{{\"format\":\"{FORMAT}\",\"version\":{VERSION}}}\n{records}");
    let checksum = checksum(text.lines());
    text.push_str(&format!("{{\"sha256\":\"{checksum}\"}}\n"));
    text
}

/// The version, and the lines of the records.
pub fn open(bytes: &[u8]) -> Result<(u64, Vec<&str>), String> {
    const FOREIGN: &str = "this file is not an rcnt certificate";
    // A file may be cut inside a character, and its version must be read first.
    let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let lines: Vec<&str> = text.trim_start_matches('\u{feff}').trim_end().lines().collect();
    let header: Header = serde_json::from_str(lines.first().ok_or("the certificate is empty")?).map_err(|_| FOREIGN)?;
    if header.format != FORMAT {
        return Err(FOREIGN.to_owned());
    }
    if !(1..=VERSION).contains(&header.version) {
        let advice =
            if header.version > VERSION { "it was written by a newer rcnt" } else { "there never was such a version" };
        return Err(format!(
            "the certificate has format version {}, and this rcnt reads versions 1 to {VERSION}: {advice}",
            header.version
        ));
    }
    let (last, sealed) = lines.split_last().ok_or(FOREIGN)?;
    let trailer: Trailer = serde_json::from_str(last)
        .map_err(|_| "the certificate is cut short or damaged: it does not end with its checksum")?;
    if trailer.sha256 != checksum(sealed.iter().copied()) || text.len() != bytes.len() {
        return Err("the certificate has been altered: its checksum does not match".to_owned());
    }
    Ok((header.version, sealed.iter().copied().skip(1).collect()))
}

/// Over lines, so that it survives a change of line endings.
fn checksum<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let mut hasher = Sha256::new();
    for line in lines {
        hasher.update(line);
        hasher.update("\n");
    }
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
