//! From the bytes that editors save to clean text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Text without a byte-order mark and with `\n` for every line ending; `None` for a binary file.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let text = match (utf32(bytes), Encoding::for_bom(bytes)) {
        (Some(text), _) => text,
        (None, Some((encoding, mark))) if encoding == UTF_8 => utf8_or_windows(&bytes[mark..]),
        (None, Some((encoding, mark))) => encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned(),
        (None, None) => match unmarked_utf16(bytes) {
            Some(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
            None => utf8_or_windows(bytes),
        },
    };
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    let controls = text.chars().filter(|character| character.is_control() && !character.is_whitespace()).count();
    if text.contains('\0') || controls > 4 + text.len() / 50 {
        return None;
    }
    Some(
        text.replace("\r\n", "\n")
            .replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
            .replace(['\x0b', '\x0c'], " "),
    )
}

/// Decided byte by byte, since a Windows-1252 comment may be pasted into a UTF-8 file.
fn utf8_or_windows(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let unit: fn([u8; 4]) -> u32 = match bytes {
        [0xff, 0xfe, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff, ..] => u32::from_be_bytes,
        _ => return None,
    };
    bytes[4..].as_chunks::<4>().0.iter().map(|&chunk| char::from_u32(unit(chunk))).collect()
}

/// A script is mostly ASCII, so in UTF-16 most of every second byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |offset: usize| bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let (more, fewer) = (even.max(odd), even.min(odd));
    let has_zeros_on_one_side = more > bytes.len() / 8 && fewer <= more / 8;
    if !bytes.len().is_multiple_of(2) || !has_zeros_on_one_side {
        return None;
    }
    Some(if odd > even { UTF_16LE } else { UTF_16BE })
}
