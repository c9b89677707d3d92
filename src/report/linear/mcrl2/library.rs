//! The functions that mCRL2 lacks, written once for all sorts.
//!
//! `S` is the sort that a function works on. `T` is that of its items, members or keys, and `V` that of a map's values.
//! Each calls itself only on the tail of a list, so that rewriting ends even where a variable has no value yet.

use super::{Export, Pending};
use crate::report::linear::layout::{Doc, text};
use crate::search::linear::Variable;
use crate::trusted::term::{FxIndexMap, Shape, Sort};

/// A name, a signature, and equations.
const FUNCTIONS: [(&str, &str, &[&str]); 17] = [
    ("as", "S -> S", &["as(s) = s"]),
    ("least", "S # S -> S", &["least(s, t) = if(s < t, s, t)"]),
    ("greatest", "S # S -> S", &["greatest(s, t) = if(s < t, t, s)"]),
    ("remainder", "S # S -> S", &["remainder(s, t) = s mod Int2Pos(abs(t))"]),
    ("item", "S # Int # T -> T", &["item(s, i, x) = if(0 <= i && i < #s, s . Int2Nat(i), x)"]),
    (
        "insert",
        "S # T -> S",
        &["insert([], x) = [x]", "insert(y |> s, x) = if(x < y, x |> y |> s, y |> if(x == y, s, insert(s, x)))"],
    ),
    ("union", "S # S -> S", &["union(s, []) = s", "union(s, x |> t) = union(insert(s, x), t)"]),
    ("minus", "S # S -> S", &["minus([], t) = []", "minus(x |> s, t) = if(x in t, [], [x]) ++ minus(s, t)"]),
    ("meet", "S # S -> S", &["meet([], t) = []", "meet(x |> s, t) = if(x in t, [x], []) ++ meet(s, t)"]),
    ("keys", "S -> List(T)", &["keys([]) = []", "keys(entry(x, v) |> s) = x |> keys(s)"]),
    ("has", "S # T -> Bool", &["has([], x) = false", "has(entry(y, v) |> s, x) = x == y || has(s, x)"]),
    ("get", "S # T -> V", &["get(entry(y, v) |> s, x) = if(x == y, v, get(s, x))"]),
    ("find", "S # T # V -> V", &["find([], x, w) = w", "find(entry(y, v) |> s, x, w) = if(x == y, v, find(s, x, w))"]),
    (
        "put",
        "S # T # V -> S",
        &[
            "put([], x, w) = [entry(x, w)]",
            "put(entry(y, v) |> s, x, w) =\n      if(x == y, entry(x, w) |> s,\n         \
             if(x < y, entry(x, w) |> entry(y, v) |> s, entry(y, v) |> put(s, x, w)))",
        ],
    ),
    ("merge", "S # S -> S", &["merge(s, []) = s", "merge(s, entry(x, v) |> t) = merge(put(s, x, v), t)"]),
    (
        "without",
        "S # List(T) -> S",
        &["without([], k) = []", "without(entry(x, v) |> s, k) = if(x in k, [], [entry(x, v)]) ++ without(s, k)"],
    ),
    (
        "only",
        "S # List(T) -> S",
        &["only([], k) = []", "only(entry(x, v) |> s, k) = if(x in k, [entry(x, v)], []) ++ only(s, k)"],
    ),
];

impl Export<'_> {
    /// The name of one of these functions, for a sort.
    pub(super) fn library(&mut self, word: &'static str, sort: &Sort) -> String {
        self.helper(word, sort, Pending::Library(word, sort.clone()))
    }

    pub(super) fn define_from_library(&mut self, name: &str, word: &str, sort: &Sort) {
        let (_, signature, equations) = FUNCTIONS.iter().find(|(own, ..)| *own == word).expect("it is in the library");
        let mut variables = FxIndexMap::default();
        let signature = self.instance(signature, sort, &mut variables);
        let equations: Vec<Doc> = equations.iter().map(|own| text(self.instance(own, sort, &mut variables))).collect();
        self.write_equations(name, text(signature), &variables.into_values().collect::<Vec<_>>(), equations);
    }

    /// The text with each of its words made to fit the sort.
    fn instance(&mut self, text: &'static str, sort: &Sort, variables: &mut FxIndexMap<&str, Variable>) -> String {
        let (part, value) = match &*sort.shape {
            Shape::List(part, _) | Shape::Set(part) => (part, part),
            Shape::Map(key, value) => (key, value),
            _ => (sort, sort),
        };
        let mut out = String::new();
        for piece in text.split_inclusive(|next: char| !next.is_alphanumeric()) {
            let word = piece.trim_end_matches(|last: char| !last.is_alphanumeric());
            let of_variable = match word {
                "s" | "t" => Some(sort.clone()),
                "x" | "y" => Some(part.clone()),
                "v" | "w" => Some(value.clone()),
                "i" => Some(Sort::int()),
                "k" => Some(Sort::unbounded_list(part.clone())),
                _ => None,
            };
            out += &match (word, of_variable) {
                (_, Some(own)) if !variables.contains_key(word) => {
                    self.names.bind(variables.entry(word).or_insert(Variable::new(word, &own)))
                }
                (_, Some(_)) => self.names.of(&variables[word]).to_owned(),
                ("S", _) => self.sort(sort),
                ("T", _) => self.sort(part),
                ("V", _) => self.sort(value),
                ("entry", _) => self.entry(sort),
                _ if FUNCTIONS.iter().any(|(own, ..)| *own == word) => self.library(word, sort),
                _ => word.to_owned(),
            };
            out += &piece[word.len()..];
        }
        out
    }
}
