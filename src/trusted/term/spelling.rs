//! Values as text, which errors need as well as reports.

use super::data::Value;
use super::declarations::Declarations;

/// A value in an error is cut short after this many characters.
const LONGEST_BRIEF_TEXT: usize = 400;

/// How a notation writes names and braces.
pub trait Alphabet {
    fn name(&self, name: &str) -> String {
        name.to_owned()
    }

    fn braces(&self, inside: &str) -> String {
        format!("{{{inside}}}")
    }
}

/// The notation of scripts.
pub struct Plain;

impl Alphabet for Plain {}

impl Declarations {
    /// In the plain alphabet, text that parses back to the value.
    pub fn spell(&self, alphabet: &impl Alphabet, value: &Value) -> String {
        match value {
            Value::Bool(truth) => alphabet.name(&truth.to_string()),
            // The negative of the least number is no number.
            Value::Int(i64::MIN) => format!("{} - 1", i64::MIN + 1),
            Value::Int(number) => number.to_string(),
            Value::Address(address) => alphabet.name(self.address_name(*address)),
            Value::Constant(constructor) => alphabet.name(&self.constructors[*constructor as usize].name),
            Value::Record(constructor, fields) => {
                self.spell_call(alphabet, &self.constructors[*constructor as usize].name, fields)
            }
            Value::List(items) => format!("[{}]", self.spell_each(alphabet, items)),
            Value::Set(members) => alphabet.braces(&self.spell_each(alphabet, members)),
            Value::Map(entries) => {
                let entry = |(key, value)| format!("{}: {}", self.spell(alphabet, key), self.spell(alphabet, value));
                let entries: Vec<String> = entries.iter().map(|(key, value)| entry((key, value))).collect();
                alphabet.braces(&entries.join(", "))
            }
        }
    }

    pub fn spell_call(&self, alphabet: &impl Alphabet, name: &str, arguments: &[Value]) -> String {
        if arguments.is_empty() {
            return alphabet.name(name);
        }
        format!("{}({})", alphabet.name(name), self.spell_each(alphabet, arguments))
    }

    fn spell_each(&self, alphabet: &impl Alphabet, values: &[Value]) -> String {
        values.iter().map(|value| self.spell(alphabet, value)).collect::<Vec<String>>().join(", ")
    }

    pub fn brief(&self, value: &Value) -> String {
        cut_short(self.spell(&Plain, value))
    }

    pub fn brief_call(&self, name: &str, arguments: &[Value]) -> String {
        cut_short(self.spell_call(&Plain, name, arguments))
    }
}

fn cut_short(text: String) -> String {
    match text.char_indices().nth(LONGEST_BRIEF_TEXT) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
