//! Reading messages. The reader of `lsp-server` gives up at the first malformed one, and allocates whatever length a
//! header states.

use super::refusal;
use crate::support::limits::FILE_BYTES;
use lsp_server::{ErrorCode, Message, ResponseError};
use serde_json::Value;
use std::io::{self, BufRead, Read};

/// JSON escapes make a text longer than its file.
const MOST_BYTES: u64 = 2 * FILE_BYTES as u64;
const LONGEST_HEADER: u64 = 1 << 16;

/// What could not be read as a message, with the id to answer it by, which may be null.
pub struct Malformed {
    pub id: Value,
    pub error: ResponseError,
}

/// The next message. The end of the input is an error.
pub fn read(input: &mut impl BufRead) -> io::Result<Result<Message, Malformed>> {
    let unreadable = |message: &str| Malformed { id: Value::Null, error: refusal(ErrorCode::ParseError, message) };
    let Some(length) = content_length(input)? else {
        return Ok(Err(unreadable("a message needs a `Content-Length` header with a number")));
    };
    if length > MOST_BYTES {
        return Ok(Err(unreadable(&format!("a message may have at most {} MiB", MOST_BYTES >> 20))));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok(match serde_json::from_slice(&body) {
        Ok(json) => message(json),
        Err(error) => Err(unreadable(&format!("the message is not JSON: {error}"))),
    })
}

fn content_length(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if line.trim().is_empty() {
            if has_header {
                return Ok(length);
            }
            continue;
        }
        has_header = true;
        // After a bad header, the body that was not read stands before the next one.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        }
    }
}

fn message(json: Value) -> Result<Message, Malformed> {
    let id = json.get("id").filter(|id| id.is_number() || id.is_string()).cloned();
    let invalid = |id: Option<Value>, message: &str| Malformed {
        id: id.unwrap_or_default(),
        error: refusal(ErrorCode::InvalidRequest, message),
    };
    match serde_json::from_value(json) {
        Ok(Message::Notification(_)) if id.is_some() => Err(invalid(id, "an id is a string or a 32-bit integer")),
        Ok(message) => Ok(message),
        Err(_) => Err(invalid(id, "this is no request, response or notification")),
    }
}
