//! JSON numbers that a reader with 64-bit floating point, such as JavaScript, would round.

use serde_json::{Map, Value as Json};

const LARGEST_EXACT: u64 = (1 << 53) - 1;

/// The fields that hold such a number, again, with each such number as a string.
pub fn fields<const N: usize>(fields: [(&str, &Json); N]) -> Map<String, Json> {
    let rounded = fields.into_iter().filter(|(_, value)| would_be_rounded(value));
    rounded.map(|(name, value)| (name.to_owned(), exact(value))).collect()
}

/// The same for a field that holds values by name.
pub fn named(field: &str, values: &Map<String, Json>) -> Map<String, Json> {
    if values.values().any(would_be_rounded) { fields([(field, &Json::Object(values.clone()))]) } else { Map::new() }
}

fn would_be_rounded(value: &Json) -> bool {
    match value {
        Json::Number(number) => number.as_i64().is_some_and(|number| number.unsigned_abs() > LARGEST_EXACT),
        Json::Array(items) => items.iter().any(would_be_rounded),
        Json::Object(fields) => fields.values().any(would_be_rounded),
        _ => false,
    }
}

fn exact(value: &Json) -> Json {
    match value {
        Json::Number(number) if would_be_rounded(value) => Json::String(number.to_string()),
        Json::Array(items) => items.iter().map(exact).collect(),
        Json::Object(fields) => fields.iter().map(|(name, own)| (name.clone(), exact(own))).collect(),
        _ => value.clone(),
    }
}
