//! Reading a line of the dialogue.

use super::all_links;
use crate::support::diagnostic::Diagnostic;
use crate::support::wording::{closest, grouped};
use crate::trusted::syntax::lexer::{Lexer, Token};
use crate::trusted::term::{Address, Declarations, Link};
use std::path::PathBuf;
use unicode_normalization::UnicodeNormalization;

pub const MOST_RANDOM_STEPS: usize = 1_000_000;

/// Each form, with what it does.
pub const COMMANDS: [(&str, &str); 13] = [
    ("NUMBER", "Take that step"),
    ("steps", "List all possible steps"),
    ("back [N]", "Go back one move, or N"),
    ("next [N]", "Go forward along the lemma's run, or redo what `back` undid"),
    ("raise LINKS", "Bring links up: `A -> B`, `A - B` for both ways, several with commas, or `all`"),
    ("cut LINKS", "Take links down"),
    ("show [NODE]", "Show a node, or all nodes and the links"),
    ("eval EXPRESSION", "Evaluate an expression, or a formula without step operators"),
    ("receive MESSAGE", "List the ways in which this message can come from outside"),
    ("random [N]", "Take one step at random, or N"),
    ("run", "Print the run so far"),
    ("save FILE", "Write the run so far to FILE.json or FILE.html"),
    ("quit", "Leave; so does the end of the input"),
];

pub enum Command {
    /// An empty line, or a comment.
    Nothing,
    Take(usize),
    Steps,
    Back(usize),
    Next(usize),
    SetLinks {
        links: Vec<Link>,
        up: bool,
    },
    Show(Option<Address>),
    Evaluate(String),
    Receive(String),
    Random(usize),
    Run,
    Save(PathBuf),
    Help,
    Quit,
}

type Parsed<T> = Result<T, Diagnostic>;

impl Command {
    pub fn parse(line: &str, declarations: &Declarations) -> Parsed<Command> {
        let line = line.trim_start_matches('\u{feff}').trim();
        let (word, rest) = line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
        let alone = |command: Command| match rest {
            "" => Ok(command),
            _ => Err(Diagnostic::error(format!("nothing may follow `{word}`"))),
        };
        let required = |what: &str| match rest {
            "" => Err(Diagnostic::error(format!("`{word}` needs {what}"))),
            _ => Ok(rest.to_owned()),
        };
        match word {
            _ if word.is_empty() || word.starts_with("//") => Ok(Command::Nothing),
            _ if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                alone(Command::Take(word.parse().unwrap_or(usize::MAX)))
            }
            "steps" => alone(Command::Steps),
            "back" => count(word, rest).map(Command::Back),
            "next" => count(word, rest).map(Command::Next),
            "random" => count(word, rest).map(Command::Random),
            "raise" | "cut" => Ok(Command::SetLinks { links: links(rest, declarations)?, up: word == "raise" }),
            "show" if rest.is_empty() => Ok(Command::Show(None)),
            "show" => Ok(Command::Show(Some(address(&rest.nfc().collect::<String>(), declarations)?))),
            "eval" => required("an expression").map(Command::Evaluate),
            "receive" => required("a message").map(Command::Receive),
            "run" => alone(Command::Run),
            "save" => required("the name of a file").map(|name| Command::Save(name.into())),
            "help" | "?" => Ok(Command::Help),
            "quit" | "exit" => alone(Command::Quit),
            _ => {
                let known = COMMANDS.iter().skip(1).filter_map(|(form, _)| form.split(' ').next()).chain(["help"]);
                let error = Diagnostic::error(format!("there is no command `{word}`")).help("`help` lists them");
                Err(error.did_you_mean(closest(word, known)))
            }
        }
    }
}

fn count(command: &str, text: &str) -> Parsed<usize> {
    match text.parse() {
        _ if text.is_empty() => Ok(1),
        Ok(count @ 1..=MOST_RANDOM_STEPS) => Ok(count),
        _ => Err(Diagnostic::error(format!("`{command}` takes a number from 1 to {}", grouped(MOST_RANDOM_STEPS)))),
    }
}

fn links(text: &str, declarations: &Declarations) -> Parsed<Vec<Link>> {
    if text == "all" {
        return Ok(all_links(declarations));
    }
    let tokens: Vec<Token> = Lexer::new(text, &mut Default::default()).map(|(_, token, _)| token).collect();
    let mut links = Vec::new();
    for link in tokens.split(|token| *token == Token::Fixed(",")) {
        let (from, to, is_two_way) = match link {
            [Token::Name(from), Token::Arrow(arrow), Token::Name(to)] if arrow.up && !arrow.multi_hop => {
                (from, to, false)
            }
            [Token::Name(from), Token::Fixed("-"), Token::Name(to)] => (from, to, true),
            _ => {
                let help = "write `A -> B` for one way, `A - B` for both, or `all`; put commas between links";
                return Err(Diagnostic::error("expected a link").help(help));
            }
        };
        let (from, to) = (address(from, declarations)?, address(to, declarations)?);
        links.push(Link { from, to });
        links.extend(is_two_way.then_some(Link { from: to, to: from }));
    }
    Ok(links)
}

fn address(name: &str, declarations: &Declarations) -> Parsed<Address> {
    let addresses = declarations.known_addresses();
    let names: Vec<&str> = addresses.iter().map(|&address| declarations.address_name(address)).collect();
    let Some(index) = names.iter().position(|own| *own == name) else {
        let error = Diagnostic::error(format!("there is no location `{name}`"));
        let error =
            if names.is_empty() { error } else { error.note(format!("the locations are {}", names.join(", "))) };
        return Err(error.did_you_mean(closest(name, names)));
    };
    Ok(addresses[index])
}
