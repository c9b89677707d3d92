//! A node of a breaking state, with only the values that matter.

use crate::report::print::Printer;
use crate::search::induction::breaking::FieldPath;
use crate::trusted::term::{Family, Op, Term, Value};

#[derive(Default)]
pub struct Excerpt {
    pub text: String,
    /// The values that it has, as a formula would read them.
    pub fields: Vec<String>,
}

impl Excerpt {
    /// A process that is no call is shown whole, as is one without `paths`.
    pub fn of_node(printer: &Printer<'_>, address: &str, process: Term, paths: Option<&[FieldPath]>) -> Excerpt {
        let (terms, mut excerpt) = (printer.terms(), Excerpt::default());
        let text = match (terms.op(process), paths) {
            (Op::Name(name), Some(paths)) if !terms.signature.name_instance(name).arguments.is_empty() => {
                let call = terms.signature.name_instance(name);
                let paths: Vec<&[usize]> = paths.iter().map(Vec::as_slice).collect();
                excerpt.call(printer, address, &terms.signature.definitions[call.family].1, &call.arguments, &paths)
            }
            _ => printer.term(process),
        };
        Excerpt { text: format!("{address}: {text}"), ..excerpt }
    }

    fn call(
        &mut self,
        printer: &Printer<'_>,
        owner: &str,
        family: &Family,
        values: &[Value],
        paths: &[&[usize]],
    ) -> String {
        let mut shown = Vec::new();
        for (position, (name, value)) in family.names.iter().flatten().zip(values).enumerate() {
            let inner: Vec<&[usize]> = paths.iter().filter_map(|path| path.strip_prefix(&[position])).collect();
            let field = format!("{owner}.{name}");
            let text = match (inner.first(), value) {
                (None, _) => continue,
                (Some([_, ..]), Value::Record(constructor, fields)) => {
                    let family = &printer.terms().signature.constructors[*constructor as usize];
                    self.call(printer, &field, family, fields, &inner)
                }
                _ => {
                    self.fields.push(field);
                    printer.value(value)
                }
            };
            shown.push(format!("{name}: {text}"));
        }
        if shown.len() < values.len() {
            shown.push("..".to_owned());
        }
        format!("{}({})", family.name, shown.join(", "))
    }
}
