//! The Language Server Protocol, as far as `lsp-server` and `lsp-types` leave it to a server.

pub mod capabilities;
pub mod client;
pub mod frames;
pub mod lines;
pub mod process;
pub mod uri;

use lsp_server::{ErrorCode, ResponseError};

pub type Reply<T> = Result<T, ResponseError>;

pub fn refusal(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

pub fn parameters<T: serde::de::DeserializeOwned>(json: serde_json::Value) -> Reply<T> {
    serde_json::from_value(json).map_err(|error| refusal(ErrorCode::InvalidParams, format!("bad parameters: {error}")))
}
